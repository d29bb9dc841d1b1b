"""Which groups of people are large enough to compare, and the Kruskal-Wallis test across them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from upandgo.analyses.losses import Losses, missing_warnings
from upandgo.analyses.notes import MIN_GROUP_SIZE, Notes, people
from upandgo.analyses.panels import Matrix, Panel, count_known, varies
from upandgo.analyses.ranks import RankedGroups
from upandgo.analyses.significance import p_value_columns
from upandgo.schemas.study import Study


@dataclass(frozen=True)
class GroupTest:
    """The columns that could be tested, each group's values of them, and a result for each."""

    panel: Panel
    groups: list[Matrix]
    ranked: RankedGroups
    results: pd.DataFrame


def across_groups(panel: Panel, factor: str, levels: list[str], notes: Notes) -> GroupTest:
    """Test each feature across those levels of `factor` in which enough people have it."""
    groups = [panel.values[(panel.rows[factor] == level).to_numpy()] for level in levels]
    sizes = np.array([count_known(group) for group in groups])
    large = sizes >= MIN_GROUP_SIZE
    groups = [np.where(keep, group, np.nan) for group, keep in zip(groups, large, strict=True)]
    enough = large.sum(axis=0) >= 2
    testable = enough & varies(np.vstack(groups))

    what = f"test across {factor}s"
    too_few = f"fewer than two {factor}s have {MIN_GROUP_SIZE} people with a value"
    notes.left_out(panel.where, panel.columns[~enough], what, too_few)
    notes.left_out(panel.where, panel.columns[enough & ~testable], what, "the values are constant")
    for level, size in zip(levels, sizes, strict=True):
        # A group that never walked a path is not missing from that path's features.
        expected = (size > 0) | panel.columns["path_m"].isna().to_numpy()
        notes.left_out(
            panel.where,
            panel.columns[testable & expected & (size < MIN_GROUP_SIZE)],
            f"place for {level} in the {what}",
            f"fewer than {MIN_GROUP_SIZE} of its people have a value",
        )

    panel, groups = panel.of_columns(testable), [group[:, testable] for group in groups]
    ranked = RankedGroups(groups)
    statistic, p_values = ranked.kruskal_wallis()
    results = panel.results(
        n=ranked.n,
        n_groups=ranked.n_groups,
        statistic=statistic,
        effect_size=statistic / (ranked.n - 1),
        **p_value_columns(p_values),
        missing_warning=missing_warnings(
            {level: Losses.of(panel, panel.rows[factor] == level) for level in levels}
        ),
    )
    return GroupTest(panel, groups, ranked, results)


def against_reference(
    panel: Panel, study: Study, notes: Notes, what: str, minimum: int
) -> Iterator[Panel]:
    """Yield each cohort together with the reference cohort, where both have `minimum` people."""
    reference, sizes = study.reference_cohort, panel.rows["cohort"].value_counts()
    others = [cohort for cohort in panel.cohort_codes(study) if cohort != reference]
    if not others:
        notes.add(
            panel.where,
            f"No {what}: only the reference cohort, {reference}, has done this test with this "
            "placement.",
        )
    for cohort in others:
        n, n_reference = sizes[cohort], sizes.get(reference, 0)
        if min(n, n_reference) >= minimum:
            yield panel.of_rows(
                panel.rows["cohort"].isin([cohort, reference]),
                cohort=cohort,
                reference_cohort=reference,
            )
        else:
            notes.add(
                panel.where | {"cohort": cohort},
                f"No {what} for {cohort}: it has {people(n)} and {reference} has "
                f"{people(n_reference)}, and each needs {minimum}.",
            )


def is_member(pair: Panel) -> NDArray[np.bool_]:
    """Say which rows of a pair are of its cohort, and not of the reference cohort."""
    return (pair.rows["cohort"] == pair.where["cohort"]).to_numpy(bool)


def site_numbers(panel: Panel) -> NDArray[np.intp]:
    return pd.factorize(panel.rows["site"], sort=True)[0]


def n_at_shared_sites(member: NDArray[np.bool_], sites: NDArray[np.intp]) -> int:
    """Count each cohort's people at the sites that have both cohorts, and return the fewer."""
    shared = np.isin(sites, np.intersect1d(sites[member], sites[~member]))
    return int(min((shared & member).sum(), (shared & ~member).sum()))
