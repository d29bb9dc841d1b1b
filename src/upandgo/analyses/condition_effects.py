"""Compares conditions within people and visits, such as dual task with single task."""

from dataclasses import replace
from itertools import combinations

import pandas as pd

from upandgo.analyses.frames import ResultRows
from upandgo.analyses.notes import MIN_GROUP_SIZE, Notes, people
from upandgo.analyses.paired import paired_test, visit_setting
from upandgo.analyses.panels import PERSON, STRATUM, Frames, Panel, visit_panels
from upandgo.schemas.study import Study

_SAME_TEST = [column for column in STRATUM if column != "test_condition"]


def run(frames: Frames, study: Study, notes: Notes) -> dict[str, ResultRows]:
    effects: list[pd.DataFrame] = []
    if frames["recordings"]["test_condition"].nunique() < 2:
        return {"condition_effects": effects}
    order = {name: place for place, name in enumerate(study.conditions)}
    panels = sorted(visit_panels(frames), key=lambda p: order[p.where["test_condition"]])
    baseline = visit_setting(frames, "baseline_visit")
    for base, other in combinations(panels, 2):
        if all(base.where[column] == other.where[column] for column in _SAME_TEST):
            for cohort in other.cohorts(study):
                effects += _compare(base, cohort, baseline, study, notes)
    return {"condition_effects": effects}


def _compare(
    base: Panel, other: Panel, baseline: str | None, study: Study, notes: Notes
) -> list[pd.DataFrame]:
    names = base.where["test_condition"], other.where["test_condition"]
    what = f"comparison of {names[1]} with {names[0]} in {other.where['cohort']}"
    keys = [*PERSON, "visit", "visit_order"]
    both = pd.merge(
        *(panel.rows[keys].reset_index(names="row") for panel in (base, other)), on=keys
    )
    # Each person counts once, at their first visit with both conditions.
    pairs = both.sort_values("visit_order", kind="stable").drop_duplicates(PERSON)
    if pairs.empty:
        return []
    if (at_baseline := both["visit"] == baseline).sum() >= MIN_GROUP_SIZE:
        if n_lost := len(pairs) - at_baseline.sum():
            notes.add(
                other.where,
                f"The {what} leaves out {people(n_lost)} who had both conditions only at another "
                f"visit than {baseline}.",
            )
        pairs = both[at_baseline]

    second = other.take(pairs["row_y"], base_condition=names[0])
    first = base.take(pairs["row_x"])
    # A feature that one condition never has still belongs in the notes on what was left out.
    labels = [
        pd.MultiIndex.from_frame(p.columns[["feature", "path_m"]].fillna(""))
        for p in (first, second)
    ]
    aligned = pd.DataFrame(first.values, columns=labels[0]).reindex(columns=labels[1])
    first = replace(first, columns=second.columns, values=aligned.to_numpy(float))
    known = (first.counts > 0) | (second.counts > 0)
    return paired_test(first.of_columns(known), second.of_columns(known), names, what, study, notes)
