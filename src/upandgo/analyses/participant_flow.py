"""Counts the people at each stage from listed to analysed, as STROBE asks."""

from typing import Any

import numpy as np
import pandas as pd

from upandgo.analyses.frames import ResultRows, grouped
from upandgo.analyses.notes import Notes, people
from upandgo.analyses.paired import visit_setting
from upandgo.analyses.panels import PERSON, STRATUM, Frames
from upandgo.schemas.study import Study

_GROUP = ["cohort", "site"]


def run(frames: Frames, study: Study, notes: Notes) -> dict[str, ResultRows]:
    recorded, baseline = frames["recorded"], visit_setting(frames, "baseline_visit")
    if recorded.empty:
        return {"participant_flow": [], "participant_outcomes": []}
    known = frames["listed"].sort_values(PERSON, ignore_index=True)
    order = dict(frames["visits"][["visit", "visit_order"]].itertuples(index=False))
    # A site that has sent nothing may owe any test. One that has sent others does not do this one.
    silent = set(known["site"]) - set(recorded["site"])
    flow, outcomes = [], []
    for where, visits in grouped(recorded, STRATUM):
        if where["test_condition"] not in study.conditions:
            continue
        listed = known[known["site"].isin(silent | set(visits["site"]))]
        _note_unlisted(where, listed, visits, notes)
        if listed.empty:
            continue
        listed = _with_outcomes(listed, visits, baseline, order)
        outcomes.append(listed.assign(**where))
        flow.append(_count(listed, visits, order).assign(**where))
        _note_lost_baselines(where, listed, baseline, notes)
    return {"participant_flow": flow, "participant_outcomes": outcomes}


def _with_outcomes(
    listed: pd.DataFrame, visits: pd.DataFrame, baseline: str | None, order: dict[str, int]
) -> pd.DataFrame:
    """Give each person the visit that should stand for them, the one that does, and an outcome."""
    visits = visits.sort_values("visit_order", kind="stable")
    firsts, measured = visits.drop_duplicates(PERSON), visits[visits["measured"]]
    chosen = measured if baseline is None else measured[measured["visit"] == baseline]
    person = pd.MultiIndex.from_frame(listed[PERSON])

    def first_of(rows: pd.DataFrame, column: str) -> pd.Series:
        found = rows.drop_duplicates(PERSON).set_index(PERSON)[column].reindex(person)
        return found.set_axis(listed.index)

    # With no stated baseline, it is the visit at which most of a site's people start, unless the
    # person has an earlier recording.
    usual = firsts.groupby("site")["visit_order"].agg(lambda own: own.mode().min())
    own_first = first_of(firsts, "visit_order")
    due = np.fmin(listed["site"].map(usual).fillna(firsts["visit_order"].mode().min()), own_first)
    listed = listed.assign(
        due_visit=baseline or due.map({place: visit for visit, place in order.items()}),
        baseline=first_of(chosen, "visit"),
    )
    outcomes = {
        "not_recorded": own_first.isna(),
        "not_measured": first_of(measured, "visit").isna(),
        "no_cohort": listed["cohort"].isna(),
        "baseline_lost": listed["baseline"].isna(),
        "baseline_replaced": listed["baseline"] != listed["due_visit"],
    }
    outcome = np.select(list(outcomes.values()), list(outcomes), "analysed")
    return listed.assign(
        outcome=outcome, reason=first_of(firsts, "error_title").where(outcome == "not_measured")
    )


def _count(listed: pd.DataFrame, visits: pd.DataFrame, order: dict[str, int]) -> pd.DataFrame:
    """Count each cohort of each site at each visit that the site has recorded or owes."""
    owed = listed[["site", "due_visit"]].rename(columns={"due_visit": "visit"})
    held = pd.concat([visits[["site", "visit"]], owed]).drop_duplicates()
    rows = listed.merge(held, on="site").merge(
        visits[[*PERSON, "visit", "measured"]], "left", [*PERSON, "visit"]
    )
    measured = rows["measured"].eq(True).fillna(False)
    usable = measured & rows["cohort"].notna()
    lost = rows["outcome"].isin(["baseline_lost", "baseline_replaced"])
    counts = {
        "n_listed": True,
        "n_recorded": rows["measured"].notna(),
        "n_measured": measured,
        "n_analysed": usable & (rows["visit"].map(order) >= rows["baseline"].map(order)),
        "n_baseline": usable & (rows["visit"] == rows["baseline"]),
        "n_baseline_lost": lost & (rows["visit"] == rows["due_visit"]),
    }
    by_visit = rows.assign(**counts).groupby([*_GROUP, "visit"], dropna=False, as_index=False)
    return by_visit[list(counts)].sum()


def _note_unlisted(
    where: dict[str, Any], listed: pd.DataFrame, visits: pd.DataFrame, notes: Notes
) -> None:
    """Report the ids that only files give. Such an id may be a mistyped one, and not a person."""
    ids = visits[PERSON].drop_duplicates().merge(listed[PERSON], "left", indicator=True)
    if n := int((ids["_merge"] == "left_only").sum()):
        notes.add(
            where,
            f"The counts of people leave out {n} {'id that has' if n == 1 else 'ids that have'} "
            "recordings but no usable row in a participants table. The sites' pages name the "
            "files.",
        )


def _note_lost_baselines(
    where: dict[str, Any], listed: pd.DataFrame, baseline: str | None, notes: Notes
) -> None:
    lost = listed[listed["outcome"].isin(["baseline_lost", "baseline_replaced"])]
    for cohort, own in grouped(lost, ["cohort"]):
        who = f"In {cohort['cohort']}, {people(len(own))} had no measured trial at"
        notes.add(
            where | cohort,
            f"{who} the baseline visit, {baseline}. They are left out of the comparisons of "
            "cohorts, and no other visit takes its place."
            if baseline
            else f"{who} the baseline, so a later visit is used for them in the comparisons of "
            "cohorts. To leave them out, set `baseline_visit` in the study's settings.",
        )
