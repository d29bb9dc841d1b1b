"""The views of construct validity and reliability."""

from upandgo.analyses.tables.shared import (
    COHORT,
    CONDITION,
    FEATURE,
    MISSING_WARNING,
    PEOPLE,
    PERSON,
    PRIMARY_APART,
    amount,
    count,
    interval,
    number,
    significance,
    text,
)
from upandgo.schemas.columns import ResultTable

_SCALE = {"scale": text("The clinical scale.")}

CORRELATIONS = ResultTable(
    "correlations",
    "Each feature against each of a cohort's scales, over people at their baseline visit.",
    COHORT
    | _SCALE
    | FEATURE
    | PEOPLE
    | {"rho": number("Spearman's rank correlation.")}
    | interval("rho", how=", by Bonett and Wright's method")
    | significance("the features of one cohort and scale")
    | {
        "p_permutation": number("The p-value of rho from permuting the scores, not adjusted."),
        "p_permutation_adjusted": number(f"That, adjusted as p_adjusted is{PRIMARY_APART}."),
        "n_sites": count("The number of sites that the people come from."),
        "rho_within_site": number("The correlation of ranks that are taken within each site."),
        **interval("rho_within_site"),
        "p_within_site": number("Its p-value from permuting within sites, not adjusted."),
        "p_within_site_adjusted": number(f"That, adjusted as p_adjusted is{PRIMARY_APART}."),
        "site_warning": text(
            "A caution, if differences between the sites may explain rho. Otherwise null."
        ),
    }
    | MISSING_WARNING
    | CONDITION,
)
FIRST_VISITS = ResultTable(
    "first_visits",
    "The visit that is used for each person in the cross-sectional analyses. You can join it to "
    "visit_features.",
    PERSON
    | COHORT
    | {"visit": text("The person's baseline: `baseline_visit`, or their first measured visit.")}
    | CONDITION,
)
FIRST_VISIT_SCORES = ResultTable(
    "first_visit_scores",
    "The scores that the correlations pair with each person's features.",
    PERSON
    | COHORT
    | {"visit": FIRST_VISITS.columns["visit"]}
    | _SCALE
    | {"value": number("The score.", "the scale's")}
    | CONDITION,
)

PERCENT_MDC = {
    "mdc95_percent": number(
        "The minimal detectable change from the log scale: by how much the larger of two values "
        "must exceed the smaller. Null where an error of constant size fits better.",
        "%",
    )
}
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
    }
    | PERCENT_MDC
    | CONDITION,
)
RETEST_RELIABILITY = ResultTable(
    "retest_reliability",
    "Reliability between the study's two retest visits, from each visit's median.",
    _RELIABILITY
    | {"mdc95": amount("The minimal detectable change between visits.")}
    | PERCENT_MDC
    | CONDITION,
)
