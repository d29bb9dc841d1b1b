"""The views that describe the cohorts."""

from upandgo.analyses.tables.shared import (
    COHORT,
    CONDITION,
    FEATURE,
    PEOPLE,
    RECORDING,
    amount,
    count,
    number,
    text,
)
from upandgo.schemas.columns import ResultTable

COHORT_SIZES = ResultTable(
    "cohort_sizes",
    "The people with a measured trial, by cohort.",
    COHORT
    | PEOPLE
    | {
        "n_female": count("Those whose sex is F."),
        "n_male": count("Those whose sex is M."),
        "n_sites": count("The number of sites that they come from."),
    }
    | CONDITION,
)
_OWN_UNIT = "the characteristic's"
COHORT_CHARACTERISTICS = ResultTable(
    "cohort_characteristics",
    "Age, height, weight, baseline scores, and numeric variables of the people in cohort_sizes.",
    COHORT
    | {
        "characteristic": text("age_years, height_cm, weight_kg, a scale's code or a variable."),
        "characteristic_order": count("Its place in a table, from 1."),
        "n": count("The number of people for whom it is known."),
        "mean": number("The mean.", _OWN_UNIT),
        "sd": number("The standard deviation.", _OWN_UNIT),
        "median": number("The median.", _OWN_UNIT),
        "min": number("The lowest value.", _OWN_UNIT),
        "max": number("The highest value.", _OWN_UNIT),
    }
    | CONDITION,
)
REFERENCE_VALUES = ResultTable(
    "reference_values",
    "Each feature's distribution in each cohort, over people at their baseline visit.",
    COHORT
    | FEATURE
    | PEOPLE
    | {
        "mean": amount("The mean."),
        "sd": amount("The standard deviation; null under 5 people."),
        "min": amount("The lowest value."),
        "p5": amount("The 5th percentile; null under 5 people."),
        "q1": amount("The lower quartile; null under 5 people."),
        "median": amount("The median."),
        "q3": amount("The upper quartile; null under 5 people."),
        "p95": amount("The 95th percentile; null under 5 people."),
        "max": amount("The highest value."),
        "n_missing": count("People who were measured but have no value; see missingness."),
    }
    | CONDITION,
)
OUTLIERS = ResultTable(
    "outliers",
    "Trials with a value far from the rest of their cohort's. They stay in every analysis.",
    RECORDING
    | COHORT
    | FEATURE
    | {
        "value": amount("The trial's value."),
        "cohort_median": amount("The median of the cohort's trials."),
        "robust_z": number(
            "The distance from that median in scaled MADs; for a positive feature, the lesser of "
            "that and the same on a log scale."
        ),
    }
    | CONDITION,
)
