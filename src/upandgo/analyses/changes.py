"""Change between visits, and the retest reliability that it is judged against."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from upandgo.analyses.frames import ResultRows, grouped
from upandgo.analyses.notes import MIN_GROUP_SIZE, Notes, people
from upandgo.analyses.panels import PERSON, Frames, Matrix, Panel, count_known, visit_panels
from upandgo.analyses.ranks import signed_rank_p
from upandgo.analyses.reliability import repeatability
from upandgo.analyses.significance import p_value_columns
from upandgo.schemas.study import Study


def run(frames: Frames, study: Study, notes: Notes) -> dict[str, ResultRows]:
    retests, by_person, by_cohort = [], [], []
    if frames["recordings"].empty and len(frames["people"]):
        notes.add({}, "No change between visits: nobody has a measured trial at a second visit.")
    for panel in visit_panels(frames):
        for cohort in panel.cohorts(study):
            retest = _retest(cohort, study, notes)
            retests += retest
            cohort = _with_mdc(cohort, retest, study, notes)
            for where, pairs in _visit_pairs(cohort.rows):
                later = Panel(
                    cohort.where | where, pairs, cohort.columns, cohort.values[pairs.index]
                )
                first = cohort.values[pairs["first_row"]]
                by_person.append(_person_changes(later, first))
                by_cohort += _cohort_change(later, later.values - first, notes)
    return {"retest_reliability": retests, "visit_changes": by_person, "cohort_changes": by_cohort}


def _retest(cohort: Panel, study: Study, notes: Notes) -> list[pd.DataFrame]:
    if (visits := study.statistics.retest_visits) is None:
        return []
    rows = cohort.rows.reset_index(names="row")
    first, second = (rows[rows["visit"] == visit] for visit in visits)
    both = first.merge(second, on=PERSON)
    return repeatability(
        cohort,
        cohort.values[both["row_x"]],
        cohort.values[both["row_y"]],
        "retest",
        f"a measured trial at both {visits[0]} and {visits[1]}",
        notes,
    )


def _with_mdc(cohort: Panel, retest: list[pd.DataFrame], study: Study, notes: Notes) -> Panel:
    """Give each column the MDC from the settings or, failing that, from the retest visits."""
    columns = cohort.columns
    given = columns["feature"].map(study.statistics.mdc95).astype(float)
    mdc95 = given
    for table in retest:
        mdc95 = given.fillna(columns.merge(table, "left", ["feature", "path_m"])["mdc95"])
    if mdc95.isna().all():
        notes.add(
            cohort.where,
            f"No change in {cohort.where['cohort']} is judged against an MDC: the within-session "
            "one leaves out day-to-day variation, and there is none from `retest_visits` or "
            "`mdc95` under `statistics` in the study's settings.",
        )
    source = given.notna().map({True: "settings", False: "retest"}).where(mdc95.notna())
    columns = columns.assign(mdc95=mdc95, mdc_source=source)
    return Panel(cohort.where, cohort.rows, columns, cohort.values)


def _visit_pairs(visits: pd.DataFrame) -> Iterator[tuple[dict[str, str], pd.DataFrame]]:
    """Yield the rows of later visits, each with the row of that person's first."""
    first_row = visits.groupby(PERSON)["visit_order"].transform("idxmin").astype(int)
    visits = visits.assign(first_row=first_row, first_visit=visits["visit"].to_numpy()[first_row])
    return grouped(visits[visits.index != first_row], ["first_visit", "visit"])


def _person_changes(later: Panel, first: Matrix) -> pd.DataFrame:
    rows, columns = np.nonzero(~np.isnan(later.values - first))
    table = later.results().iloc[columns].reset_index(drop=True)
    table = table.join(later.rows[PERSON].iloc[rows].reset_index(drop=True))
    table["first_value"], table["value"] = first[rows, columns], later.values[rows, columns]
    table["change"] = table["value"] - table["first_value"]
    exceeds = (table["change"].abs() > table["mdc95"]).astype("boolean")
    return table.assign(exceeds_mdc=exceeds.where(table["mdc95"].notna()))


def _cohort_change(later: Panel, change: Matrix, notes: Notes) -> list[pd.DataFrame]:
    where = later.where
    what = (
        f"test of change in {where['cohort']} from visit {where['first_visit']} to {where['visit']}"
    )
    if len(later) < MIN_GROUP_SIZE:
        notes.add(
            where,
            f"No {what}: {people(len(later))} had both, and {MIN_GROUP_SIZE} are needed.",
        )
        return []
    n = count_known(change)
    enough = n >= MIN_GROUP_SIZE
    usable = enough & (np.abs(change) > 0).any(axis=0)
    too_few = f"fewer than {MIN_GROUP_SIZE} people have both values"
    notes.left_out(where, later.columns[~enough], what, too_few)
    notes.left_out(where, later.columns[enough & ~usable], what, "nobody's value changed")

    later, change = later.of_columns(usable), change[:, usable]
    changes, mdc95 = pd.DataFrame(change), later.columns["mdc95"].to_numpy(float)
    p_values = np.array([signed_rank_p(column[~np.isnan(column)]) for column in change.T])
    table = later.results(
        n=n[usable],
        median_change=changes.median(),
        mean_change=changes.mean(),
        effect_size=changes.mean() / changes.std().where(lambda sd: sd > 1e-9),
        n_increased=np.where(np.isnan(mdc95), np.nan, (change > mdc95).sum(axis=0)),
        n_decreased=np.where(np.isnan(mdc95), np.nan, (change < -mdc95).sum(axis=0)),
        **p_value_columns(p_values),
    )
    return [table]
