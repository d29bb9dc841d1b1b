"""Measures change between visits, and the retest reliability that it is judged against."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from upandgo.analyses.frames import ResultRows, conform, grouped
from upandgo.analyses.notes import Notes, people
from upandgo.analyses.paired import paired_test, percent_change, visit_setting
from upandgo.analyses.panels import PERSON, STRATUM, Frames, Matrix, Panel, visit_panels
from upandgo.analyses.reliability import repeatability
from upandgo.analyses.tables.change import VISIT_CHANGES
from upandgo.schemas.study import Study

_COLUMN = ["feature", "path_m"]


def run(frames: Frames, study: Study, notes: Notes) -> dict[str, ResultRows]:
    baseline, order = (visit_setting(frames, n) for n in ("baseline_visit", "visit_order_note"))
    retests, limits, by_person, by_cohort = [], [], [], []
    visits = frames["recordings"].drop_duplicates([*PERSON, *STRATUM, "visit"])
    if len(visits) and not visits.duplicated([*PERSON, *STRATUM]).any():
        notes.add({}, "No change between visits: nobody has a measured trial at a second visit.")
    elif len(visits) and order:
        notes.add({}, order)

    for panel in visit_panels(frames):
        for cohort in panel.cohorts(study):
            has_followup = cohort.rows.duplicated(PERSON).any()
            retest = _retest(cohort, study, notes) if has_followup else []
            retests += retest
            cohort = _with_mdc(cohort, retest, study)
            limits.append(cohort.results().dropna(subset="mdc95"))
            if has_followup and limits[-1].empty:
                _note_no_mdc(cohort, notes)
            for first, later in _visit_pairs(cohort, baseline, notes):
                later = replace(later, where=later.where | {"visit_order_note": order})
                direction = _direction_beyond_mdc(first.values, later)
                by_person.append(_person_changes(first.values, later, direction))
                by_cohort += _cohort_change(first, later, direction, study, notes)
    return {
        "retest_reliability": retests,
        "detectable_changes": limits,
        "visit_changes": by_person,
        "cohort_changes": by_cohort,
    }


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


def _with_mdc(cohort: Panel, retest: list[pd.DataFrame], study: Study) -> Panel:
    """Give each column the MDC from the settings or, failing that, from the retest visits."""
    given = cohort.columns["feature"].map(study.statistics.mdc95).astype(float)
    columns = cohort.columns.assign(mdc95=given, mdc95_percent=np.nan)
    for table in retest:
        found = cohort.columns.merge(table, "left", _COLUMN)
        columns["mdc95"] = given.fillna(found["mdc95"])
        columns["mdc95_percent"] = found["mdc95_percent"].where(given.isna())
    source = given.notna().map({True: "settings", False: "retest"})
    return replace(
        cohort, columns=columns.assign(mdc_source=source.where(columns["mdc95"].notna()))
    )


def _note_no_mdc(cohort: Panel, notes: Notes) -> None:
    notes.add(
        cohort.where,
        f"No change in {cohort.where['cohort']} is judged against an MDC: the within-session "
        "one leaves out day-to-day variation, and there is none from `retest_visits` or "
        "`mdc95` under `statistics` in the study's settings.",
    )


def _visit_pairs(
    cohort: Panel, baseline: str | None, notes: Notes
) -> Iterator[tuple[Panel, Panel]]:
    """Yield the same people's baselines and later visits, for each pair of visits."""
    visits = cohort.rows.reset_index(names="row")
    firsts = visits if baseline is None else visits[visits["visit"] == baseline]
    firsts = firsts.sort_values("visit_order").drop_duplicates(PERSON)
    firsts = firsts.set_index(PERSON)[["row", "visit", "visit_order"]].add_prefix("first_")
    pairs = visits.join(firsts, on=PERSON, how="inner")
    if n_lost := len(visits.drop_duplicates(PERSON)) - len(firsts):
        notes.add(
            cohort.where,
            f"The changes from {baseline} in {cohort.where['cohort']} leave out {people(n_lost)} "
            "with no measured trial at that visit.",
        )
    later = pairs[pairs["visit_order"] > pairs["first_visit_order"]]
    for where, own in grouped(later, ["first_visit", "visit"]):
        first, second = (cohort.take(own[column], **where) for column in ("first_row", "row"))
        known = first.counts + second.counts > 0
        yield first.of_columns(known), second.of_columns(known)


def _direction_beyond_mdc(first: Matrix, later: Panel) -> Matrix:
    """Return 1 for a rise beyond the MDC, -1 for such a fall, 0 for neither, NaN with no MDC."""
    mdc95, percent = (later.columns[name].to_numpy(float) for name in ("mdc95", "mdc95_percent"))
    change, smaller = later.values - first, np.minimum(later.values, first)
    limit = np.where(~np.isnan(percent) & (smaller > 0), smaller * percent / 100, mdc95)
    return np.where(np.isnan(limit + change), np.nan, np.sign(change) * (np.abs(change) > limit))


def _person_changes(first: Matrix, later: Panel, direction: Matrix) -> pd.DataFrame:
    rows, columns = np.nonzero(~np.isnan(later.values - first))
    before, after, moved = (values[rows, columns] for values in (first, later.values, direction))
    table = later.results().iloc[columns].reset_index(drop=True)
    table = table.join(later.rows[PERSON].iloc[rows].reset_index(drop=True)).assign(
        first_value=before,
        value=after,
        change=after - before,
        percent_change=percent_change(before, after),
        exceeds_mdc=pd.arrays.BooleanArray(moved != 0, np.isnan(moved)),
    )
    # This is the largest table by far, and takes less memory in its final types.
    return conform(table, VISIT_CHANGES)


def _cohort_change(
    first: Panel, later: Panel, direction: Matrix, study: Study, notes: Notes
) -> list[pd.DataFrame]:
    visits = later.where["first_visit"], later.where["visit"]
    what = f"test of change in {later.where['cohort']} from visit {visits[0]} to {visits[1]}"
    has_mdc = later.columns["mdc95"].notna()
    columns = later.columns.assign(
        n_increased=np.where(has_mdc, (direction > 0).sum(axis=0), np.nan),
        n_decreased=np.where(has_mdc, (direction < 0).sum(axis=0), np.nan),
    )
    return paired_test(first, replace(later, columns=columns), visits, what, study, notes)
