"""The views of construct validity, reliability and change."""

from upandgo.analyses.tables.shared import (
    COHORT,
    FEATURE,
    PEOPLE,
    PERSON,
    amount,
    count,
    flag,
    interval,
    number,
    significance,
    text,
)
from upandgo.schemas.columns import ResultTable

_SCALE = {"scale": text("The clinical scale.")}

CORRELATIONS = ResultTable(
    "correlations",
    "Each feature against each of a cohort's scales, over people at their first visit.",
    COHORT
    | _SCALE
    | FEATURE
    | PEOPLE
    | {"rho": number("Spearman's rank correlation.")}
    | interval("rho", how=", by Bonett and Wright's method")
    | significance("the features of one cohort and scale"),
)
FIRST_VISITS = ResultTable(
    "first_visits",
    "The visit that stands for each person in the cross-sectional analyses; joins visit_features.",
    PERSON | COHORT | {"visit": text("The person's first visit with a measured trial.")},
)
FIRST_VISIT_SCORES = ResultTable(
    "first_visit_scores",
    "The scores that the correlations pair with each person's features.",
    PERSON
    | COHORT
    | {"visit": FIRST_VISITS.columns["visit"]}
    | _SCALE
    | {"value": number("The score.", "the scale's")},
)

_RELIABILITY = (
    COHORT
    | FEATURE
    | PEOPLE
    | {
        "mean": amount("The mean of both measurements."),
        "bias": amount("The mean of the second minus the first."),
        "icc": number("ICC(2,1): two-way random effects, absolute agreement, one measurement."),
        **interval("icc"),
        "sem": amount("The standard error of measurement, for absolute agreement."),
    }
)
RELIABILITY = ResultTable(
    "reliability",
    "Within-session reliability, from each person's first two measured trials of one visit.",
    _RELIABILITY
    | {
        "mdc95": amount(
            "The within-session minimal detectable change, 1.96 × √2 × sem. It leaves out "
            "day-to-day variation, so do not judge change between visits by it."
        )
    },
)
RETEST_RELIABILITY = ResultTable(
    "retest_reliability",
    "Reliability between the study's two retest visits, from each visit's median.",
    _RELIABILITY | {"mdc95": amount("The minimal detectable change between visits.")},
)

_VISITS = {
    "first_visit": text("The person's first visit with a measured trial."),
    "visit": text("The later visit."),
}
_MDC = {
    "mdc95": amount("The minimal detectable change between visits; null if none is known."),
    "mdc_source": text("Where it comes from: settings or retest."),
}
VISIT_CHANGES = ResultTable(
    "visit_changes",
    "Each person's change from their first visit to each later one.",
    PERSON
    | COHORT
    | _VISITS
    | FEATURE
    | {
        "first_value": amount("The value at the first visit."),
        "value": amount("The value at the later visit."),
        "change": amount("The later value minus the first."),
    }
    | _MDC
    | {"exceeds_mdc": flag("Whether the change is larger than mdc95; null if that is unknown.")},
)
COHORT_CHANGES = ResultTable(
    "cohort_changes",
    "Each cohort's change between two visits, with Wilcoxon's signed-rank test.",
    COHORT
    | _VISITS
    | FEATURE
    | PEOPLE
    | {
        "median_change": amount("The median change."),
        "mean_change": amount("The mean change."),
        "effect_size": number("The standardized response mean: mean change over its SD."),
    }
    | significance("the features of one cohort and pair of visits")
    | _MDC
    | {
        "n_increased": count("People whose value rose by more than mdc95."),
        "n_decreased": count("People whose value fell by more than mdc95."),
    },
)
