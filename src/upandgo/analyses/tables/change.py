"""The views of change within people: between visits, and between conditions."""

from upandgo.analyses.tables.clinimetrics import PERCENT_MDC
from upandgo.analyses.tables.shared import (
    COHORT,
    CONDITION,
    FEATURE,
    FEATURE_UNIT,
    MISSING_WARNING,
    PEOPLE,
    PERSON,
    PRIMARY_APART,
    amount,
    count,
    flag,
    interval,
    number,
    significance,
    text,
)
from upandgo.schemas.columns import ResultTable

_VISITS = {
    "first_visit": text("The person's baseline: `baseline_visit`, or their first measured visit."),
    "visit": text("The later visit."),
}
_MDC = {
    "mdc95": amount("The minimal detectable change between visits; null if none is known."),
    "mdc_source": text("Where it comes from: settings or retest."),
}
_ORDER = {
    "visit_order_note": text("Which order of visits was assumed; null if the study stated it.")
}
_PERCENT_CHANGE = {
    "percent_change": number(
        "The median of each person's change as a percentage of their first value; null unless "
        "every first value is positive.",
        "%",
    ),
    **interval("percent_change", "%", ", from the sign test; null under 6 people"),
}
DETECTABLE_CHANGES = ResultTable(
    "detectable_changes",
    "The MDCs by which change between visits is judged. mdc95_percent is used where it is given.",
    COHORT | FEATURE | _MDC | PERCENT_MDC | CONDITION,
)
VISIT_CHANGES = ResultTable(
    "visit_changes",
    "Each person's change from their baseline visit to each later visit.",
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
    | {
        "exceeds_mdc": flag(
            "Whether the change is beyond mdc95_percent or, where that is null, beyond mdc95; "
            "null if neither is known."
        ),
        "percent_change": number("The change as a percentage of a positive first value.", "%"),
    }
    | PERCENT_MDC
    | _ORDER
    | CONDITION,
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
    | significance(f"the features of one cohort and pair of visits{PRIMARY_APART}")
    | _MDC
    | {
        "n_increased": count("People whose value rose by more than the MDC."),
        "n_decreased": count("People whose value fell by more than the MDC."),
    }
    | PERCENT_MDC
    | _PERCENT_CHANGE
    | MISSING_WARNING
    | _ORDER
    | CONDITION,
)
CHANGE_MODELS = ResultTable(
    "change_models",
    "Each primary feature over all visits, from a linear mixed model with person and site.",
    COHORT
    | {"first_visit": text("The visit that change is measured from."), "visit": _VISITS["visit"]}
    | FEATURE
    | {
        "n": count("The number of people in the model."),
        "n_at_visit": count("Those who have a value at this visit."),
        "n_sites": count("The number of sites; with two or more, site is a fixed effect."),
        "change": amount("The estimated mean change from first_visit to this visit."),
        **interval("change", FEATURE_UNIT),
        "degrees_of_freedom": count("The degrees of freedom within people."),
    }
    | significance("the primary features and visits of one cohort")
    | {
        "p_any_change": number("The p-value of the F test that no visit differs, not adjusted."),
        "person_sd": amount("The SD of the people's random intercepts."),
        "residual_sd": amount("The SD within people."),
    }
    | _ORDER
    | CONDITION,
)
CONDITION_EFFECTS = ResultTable(
    "condition_effects",
    "Each condition against an earlier one, paired within a visit, with Wilcoxon's test.",
    COHORT
    | {"base_condition": text("The condition that test_condition is compared with.")}
    | FEATURE
    | PEOPLE
    | {
        "base_median": amount("The median in base_condition."),
        "median_change": amount("The median of test_condition minus base_condition."),
        "mean_change": amount("The mean of the same differences."),
        "effect_size": COHORT_CHANGES.columns["effect_size"],
    }
    | _PERCENT_CHANGE
    | significance(f"the features of one cohort and pair of conditions{PRIMARY_APART}")
    | MISSING_WARNING
    | CONDITION,
)
