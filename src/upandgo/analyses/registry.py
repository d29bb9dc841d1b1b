"""The list of analyses. Each is a module with one function:

    run(frames, study, notes) -> {table's name: its rows}

`frames` holds the result of each of its queries. The module is imported on first use.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Any

from upandgo.analyses import queries
from upandgo.analyses.tables import change, clinimetrics, cohorts, comparisons, flow, validity
from upandgo.analyses.tables.shared import NOTES
from upandgo.schemas.columns import ResultTable

if TYPE_CHECKING:
    from pandas import DataFrame

    from upandgo.schemas.study import Study

Map = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]


@dataclass(frozen=True)
class Analysis:
    """An analysis: the SQL that it reads, by name, and the tables that it fills."""

    name: str
    inputs: dict[str, str]
    tables: tuple[ResultTable, ...]
    # Whether it has independent jobs that are worth spreading over processes.
    parallel: bool = False

    def run(
        self, frames: Mapping[str, DataFrame], study: Study, map: Map = map
    ) -> dict[str, DataFrame]:
        """Return a frame for each table, with its declared columns and types, and one of `notes`.

        `map` runs picklable jobs and gives their results in order, as an executor's does. Neither
        it nor the order of the rows in `frames` changes the result.
        """
        from upandgo.analyses.frames import conform, sort_rows
        from upandgo.analyses.notes import Notes

        module = import_module(f"upandgo.analyses.{self.name}")
        notes = Notes()
        ordered = {name: sort_rows(frames[name]) for name in self.inputs}
        results = module.run(ordered, study, notes, **({"map": map} if self.parallel else {}))
        results[NOTES.name] = notes.rows
        return {t.name: conform(results[t.name], t) for t in (*self.tables, NOTES)}


_PEOPLE = {"people": queries.PEOPLE}
_CROSS_SECTION = _PEOPLE | queries.with_features(queries.FIRST_TRIALS)
_TRIALS = queries.with_features(queries.MEASURED_TRIALS)
_PARTICIPANTS = {"participants": queries.PARTICIPANTS, "variables": queries.VARIABLES}
_VISITS = {"visits": queries.VISITS, "visit_settings": queries.VISIT_SETTINGS}
_RECORDED = {"listed": queries.LISTED_PEOPLE, "recorded": queries.RECORDED_VISITS}
_SCORES = {"scores": queries.FIRST_VISIT_SCORES}

ANALYSES: tuple[Analysis, ...] = (
    Analysis(
        "agreement",
        {
            "method_runs": queries.METHOD_RUNS,
            "reference_segments": queries.REFERENCE_SEGMENTS,
            "automatic_segments": queries.SCORED_SEGMENTS,
            "cadences": queries.CADENCES,
            "conditions": queries.CONDITION_COUNTS,
        },
        (
            validity.AGREEMENT,
            validity.AGREEMENT_BY_COHORT,
            validity.AGREEMENT_BY_METHOD,
            validity.AGREEMENT_TRIALS,
            validity.METHOD_SUMMARY,
            validity.CONDITION_RATES,
        ),
    ),
    Analysis(
        "feature_agreement",
        {"pairs": queries.FEATURE_PAIRS},
        (
            validity.FEATURE_AGREEMENT,
            validity.FEATURE_AGREEMENT_POOLED,
            validity.FEATURE_AGREEMENT_TRIALS,
        ),
    ),
    Analysis(
        "file_counts",
        {"recordings": queries.TRIAL_OUTCOMES, "unmatched": queries.UNMATCHED_FILES},
        (flow.FILE_COUNTS, flow.FILE_LOSSES),
    ),
    Analysis(
        "participant_flow", _RECORDED | _VISITS, (flow.PARTICIPANT_FLOW, flow.PARTICIPANT_OUTCOMES)
    ),
    Analysis(
        "missingness",
        _RECORDED | {"missing_values": queries.MISSING_VALUES, "causes": queries.CAUSES},
        (flow.MISSINGNESS,),
    ),
    Analysis(
        "cohorts",
        _CROSS_SECTION | _PARTICIPANTS | _SCORES,
        (
            cohorts.COHORT_SIZES,
            cohorts.COHORT_CHARACTERISTICS,
            cohorts.REFERENCE_VALUES,
            clinimetrics.FIRST_VISITS,
        ),
    ),
    Analysis("outliers", _TRIALS, (cohorts.OUTLIERS,)),
    Analysis(
        "group_tests",
        _CROSS_SECTION,
        (
            comparisons.NORMALITY_TESTS,
            comparisons.GROUP_TESTS,
            comparisons.PAIRWISE_TESTS,
            comparisons.SIGNIFICANT_FEATURES,
        ),
    ),
    Analysis(
        "adjusted_differences", _CROSS_SECTION | _PARTICIPANTS, (comparisons.ADJUSTED_DIFFERENCES,)
    ),
    Analysis(
        "site_effects",
        _CROSS_SECTION,
        (comparisons.SITE_EFFECTS, comparisons.SITE_EFFECTS_ALL_COHORTS),
    ),
    Analysis("confounds", _PEOPLE, (comparisons.CONFOUNDS,)),
    Analysis(
        "classifiers",
        _CROSS_SECTION,
        (
            comparisons.CLASSIFIERS,
            comparisons.CLASSIFIER_FOLDS,
            comparisons.ROC_CURVES,
            comparisons.CLASSIFIER_FEATURES,
            comparisons.CLASSIFIER_EXCLUSIONS,
        ),
        parallel=True,
    ),
    Analysis(
        "correlations",
        _CROSS_SECTION | _SCORES,
        (clinimetrics.CORRELATIONS, clinimetrics.FIRST_VISIT_SCORES),
    ),
    Analysis("reliability", _TRIALS, (clinimetrics.RELIABILITY,)),
    Analysis(
        "changes",
        _TRIALS | _VISITS,
        (
            clinimetrics.RETEST_RELIABILITY,
            change.DETECTABLE_CHANGES,
            change.VISIT_CHANGES,
            change.COHORT_CHANGES,
        ),
    ),
    Analysis("change_models", _TRIALS | _VISITS, (change.CHANGE_MODELS,)),
    Analysis("condition_effects", _TRIALS | _VISITS, (change.CONDITION_EFFECTS,)),
)
