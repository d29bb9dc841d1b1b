"""Tests the change within people between two occasions: two visits, or two conditions."""

import numpy as np
import pandas as pd

from upandgo.analyses.losses import Losses, missing_warnings, note_uneven_losses
from upandgo.analyses.notes import MIN_GROUP_SIZE, Notes, people
from upandgo.analyses.panels import Frames, Matrix, Panel, count_known
from upandgo.analyses.ranks import median_interval, signed_rank_p
from upandgo.analyses.significance import p_value_columns
from upandgo.schemas.study import Study


def visit_setting(frames: Frames, name: str) -> str | None:
    """Return the study's `baseline_visit` or `visit_order_note`, as the warehouse has it."""
    return next(iter(frames["visit_settings"][name].dropna()), None)


def percent_change(first: Matrix, second: Matrix) -> Matrix:
    """Return the change as a percentage of the first value; NaN where that is not positive."""
    return 100 * (second - first) / np.where(first > 0, first, np.nan)


def paired_test(
    first: Panel, second: Panel, names: tuple[str, str], what: str, study: Study, notes: Notes
) -> list[pd.DataFrame]:
    """Run Wilcoxon's test on each column of two panels that have the same people and columns.

    `names` are the two occasions, and `what` names the test in notes. The result has the `where`
    and the columns of `second`. It is an empty list if there are too few people.
    """
    where = second.where
    if len(second) < MIN_GROUP_SIZE:
        needed = f"{people(len(second))} had both, and {MIN_GROUP_SIZE} are needed"
        notes.add(where, f"No {what}: {needed}.")
        return []
    change = second.values - first.values
    enough = count_known(change) >= MIN_GROUP_SIZE
    usable = enough & (np.abs(change) > 0).any(axis=0)
    too_few = f"fewer than {MIN_GROUP_SIZE} people have both values"
    notes.left_out(where, second.columns[~enough], what, too_few)
    notes.left_out(where, second.columns[enough & ~usable], what, "nobody's value changed")

    first, second, change = first.of_columns(usable), second.of_columns(usable), change[:, usable]
    everyone = np.ones(len(second), bool)
    warnings = missing_warnings(
        {name: Losses.of(own, everyone) for name, own in zip(names, (first, second), strict=True)}
    )
    note_uneven_losses(notes, second, warnings, f"{names[0]} and {names[1]} ({where['cohort']})")
    base = np.where(np.isnan(change), np.nan, first.values)
    percent = np.where((base <= 0).any(axis=0), np.nan, percent_change(base, second.values))
    lower, upper = median_interval(percent)
    changes = pd.DataFrame(change)
    p_values = np.array([signed_rank_p(column[~np.isnan(column)]) for column in change.T])
    table = second.results(
        n=changes.count(),
        base_median=pd.DataFrame(base).median(),
        median_change=changes.median(),
        mean_change=changes.mean(),
        effect_size=changes.mean() / changes.std().where(lambda sd: sd > 1e-9),
        percent_change=pd.DataFrame(percent).median(),
        percent_change_lower=lower,
        percent_change_upper=upper,
        **p_value_columns(p_values, second.is_primary(study)),
        missing_warning=warnings,
    )
    return [table]
