"""Warns where the groups that a result compares lack a value unequally often.

A value is seldom missing by chance: the slowest people have no speed, and the fastest turns clip.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from upandgo.analyses.notes import Notes, feature_list
from upandgo.analyses.panels import Panel

# A larger gap between two shares is worth a warning, even where chance could give it.
MAX_SHARE_GAP = 0.1
# A smaller gap is worth one where chance would seldom give it.
_GAP_P_VALUE = 0.01


class Losses(NamedTuple):
    """For each feature, the people of one group who lack it, and those who should have it."""

    n_missing: NDArray[np.int64]
    n_expected: NDArray[np.int64]

    @classmethod
    def of(cls, panel: Panel, chosen: ArrayLike) -> "Losses":
        rows = np.asarray(chosen, bool)
        expected = panel.expected[rows]
        return cls((expected & np.isnan(panel.values[rows])).sum(axis=0), expected.sum(axis=0))


def missing_warnings(groups: Mapping[str, Losses]) -> list[str | None]:
    """Return a sentence for each feature that one group lacks more often than the others."""
    names = list(groups)
    missing, expected = np.array(list(groups.values())).swapaxes(0, 1)
    missing_elsewhere, elsewhere = missing.sum(axis=0) - missing, expected.sum(axis=0) - expected
    with np.errstate(divide="ignore", invalid="ignore"):
        gap = missing / expected - missing_elsewhere / elsewhere
        share = missing.sum(axis=0) / expected.sum(axis=0)
        z = gap / np.sqrt(share * (1 - share) * (1 / expected + 1 / elsewhere))
    unlikely = len(names) * special.ndtr(-z) < _GAP_P_VALUE
    uneven = (missing > 1) & ((gap.round(9) >= MAX_SHARE_GAP) | unlikely)

    warnings: list[str | None] = [None] * missing.shape[1]
    for column in np.flatnonzero(uneven.any(axis=0)):
        worst = int(np.argmax(np.where(uneven[:, column], gap[:, column], -1)))
        others = names[1 - worst] if len(names) == 2 else "the others"
        warnings[column] = (
            f"The value is missing for {missing[worst, column]} of {expected[worst, column]} "
            f"({names[worst]}) and for {missing_elsewhere[worst, column]} of "
            f"{elsewhere[worst, column]} ({others})."
        )
    return warnings


def note_uneven_losses(notes: Notes, panel: Panel, warnings: list[str | None], groups: str) -> None:
    """Add one note that names the features with a warning, if there are any."""
    uneven = np.array([warning is not None for warning in warnings], bool)
    if uneven.any():
        notes.add(
            panel.where,
            f"The share of missing values differs between {groups} for "
            f"{feature_list(panel.columns[uneven])}. These results describe only the people who "
            "have a value, and may be biased.",
        )
