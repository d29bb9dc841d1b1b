"""Finds the cohorts that are confounded with site, device or path."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from upandgo.analyses.frames import ResultRows, grouped
from upandgo.analyses.notes import Notes, listed
from upandgo.analyses.panels import STRATUM, Frames
from upandgo.schemas.study import Study

# Below this, most of one cohort was measured where, or with what, the other hardly was.
MIN_OVERLAP = 0.25
# Below this, a site that differs by one SD shifts a cohort's mean by more than a quarter of one.
BALANCED_OVERLAP = 0.75


def run(frames: Frames, study: Study, notes: Notes) -> dict[str, ResultRows]:
    reference = study.reference_cohort
    return {
        "confounds": [
            where | {"cohort": cohort, "reference_cohort": reference} | confound
            for where, people in grouped(frames["people"], STRATUM)
            for cohort in study.cohorts
            if cohort != reference
            for confound in _confounds(people, cohort, reference)
        ]
    }


def confounded_with(people: pd.DataFrame, cohort: str, other: str) -> dict[str, str | None]:
    """Return the two columns that name the factors with which two cohorts are confounded."""
    found = list(_confounds(people, cohort, other))
    return {
        column: listed([c["factor"] for c in found if (c["degree"] == "partial") == partly]) or None
        for column, partly in (("confounded_with", False), ("partly_confounded_with", True))
    }


def overlap_of(levels: pd.Series, other_levels: pd.Series) -> float:
    """Sum, over the levels of a category, the smaller of two groups' shares."""
    own, others = (group.value_counts(normalize=True) for group in (levels, other_levels))
    return float(sum(min(share, others.get(level, 0)) for level, share in own.sort_index().items()))


def _confounds(people: pd.DataFrame, cohort: str, other: str) -> Iterator[dict[str, Any]]:
    for factor in ("site", "device", "path"):
        own, others = (people[factor][people["cohort"] == c].dropna() for c in (cohort, other))
        if own.empty or others.empty:
            continue
        overlap = overlap_of(own, others)
        if round(overlap, 9) >= BALANCED_OVERLAP:
            continue
        unit = " m" if factor == "path" else ""
        levels, other_levels = (
            "; ".join(f"{level}{unit}" for level in sorted(set(group))) for group in (own, others)
        )
        degree = "partial" if round(overlap, 9) >= MIN_OVERLAP else "strong"
        finding = (
            f"{cohort} is {'partly' if degree == 'partial' else 'strongly'} confounded with "
            f"{factor}: its {factor}s overlap with those of {other} by {overlap:.0%}"
            if overlap
            else f"{cohort} is confounded with {factor}: it shares no {factor} with {other}"
        )
        yield {
            "factor": factor,
            "levels": levels,
            "reference_levels": other_levels,
            "overlap": overlap,
            "degree": degree if overlap else "complete",
            "message": f"{finding} ({cohort}: {levels}. {other}: {other_levels}). A difference "
            f"between them may come from the {factor}.",
        }
