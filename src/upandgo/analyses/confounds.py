"""Where a cohort cannot be told from its site, its device or its path."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from upandgo.analyses.frames import ResultRows, grouped
from upandgo.analyses.notes import Notes, listed
from upandgo.analyses.panels import STRATUM, Frames
from upandgo.schemas.study import Study

# Below this, most of one cohort was measured where, or with what, the other hardly was.
MIN_OVERLAP = 0.25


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


def confounded_with(people: pd.DataFrame, cohort: str, other: str) -> str | None:
    """Return the factors that set the two cohorts' people apart, in words."""
    return listed([found["factor"] for found in _confounds(people, cohort, other)]) or None


def _confounds(people: pd.DataFrame, cohort: str, other: str) -> Iterator[dict[str, Any]]:
    for factor in ("site", "device", "path"):
        own, others = (
            people[factor][people["cohort"] == code].value_counts(normalize=True).sort_index()
            for code in (cohort, other)
        )
        if own.empty or others.empty:
            continue
        overlap = sum(min(share, others.get(level, 0)) for level, share in own.items())
        if round(overlap, 9) >= MIN_OVERLAP:
            continue
        unit = " m" if factor == "path" else ""
        levels, other_levels = (
            "; ".join(f"{level}{unit}" for level in shares.index) for shares in (own, others)
        )
        finding = (
            f"{cohort} cannot be told from its {factor}: it shares none with {other}"
            if overlap == 0
            else f"{cohort} can hardly be told from its {factor}: it overlaps with {other} by "
            f"{overlap:.0%}"
        )
        yield {
            "factor": factor,
            "levels": levels,
            "reference_levels": other_levels,
            "overlap": overlap,
            "message": f"{finding} ({cohort}: {levels}. {other}: {other_levels}). A difference "
            f"between them may come from the {factor}.",
        }
