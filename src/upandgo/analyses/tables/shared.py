"""Columns that several result tables have, and short ways to declare the rest."""

from upandgo.schemas.columns import Column, ResultTable
from upandgo.schemas.keys import STRATUM_COLUMNS

FEATURE_UNIT = "the feature's"


def text(description: str) -> Column:
    return Column("VARCHAR", description)


def count(description: str) -> Column:
    return Column("INTEGER", description)


def flag(description: str) -> Column:
    return Column("BOOLEAN", description)


def number(description: str, unit: str = "none") -> Column:
    return Column("DOUBLE", description, unit)


def seconds(description: str) -> Column:
    return number(description, "s")


def share(description: str) -> Column:
    return number(description, "share, 0 to 1")


def amount(description: str) -> Column:
    return number(description, FEATURE_UNIT)


def interval(name: str, unit: str = "none", how: str = "") -> dict[str, Column]:
    """The two ends of a 95% interval. A name in seconds keeps its `_s` last."""
    stem, suffix = (name[:-2], "_s") if name.endswith("_s") else (name, "")
    return {
        f"{stem}_{end}{suffix}": number(f"The {end} end of the 95% interval of {name}{how}.", unit)
        for end in ("lower", "upper")
    }


def significance(family: str) -> dict[str, Column]:
    return {
        "p_value": number("The p-value, not adjusted."),
        "p_adjusted": number(
            f"The p-value after two-stage Benjamini-Krieger-Yekutieli adjustment over {family}; "
            "never below p_value."
        ),
    }


SITE = {"site": text("The site.")}
PERSON = SITE | {"participant_id": text("The participant's id at that site.")}
RECORDING = {"recording_id": text("The recording.")} | PERSON
_STRATUM_DESCRIPTIONS = {
    "test": "The test.",
    "placement": "Where the sensor was worn.",
    "test_condition": "The condition in which the test was done, such as dual_task.",
}
TEST = {name: text(_STRATUM_DESCRIPTIONS[name]) for name in ("test", "placement")}
# The rest of the stratum. It follows the columns of release 0.1.0, which keep their positions.
CONDITION = {
    name: text(_STRATUM_DESCRIPTIONS[name]) for name in STRATUM_COLUMNS if name not in TEST
}
COHORT = TEST | {"cohort": text("The cohort's code.")}
METHOD = {"method": text("The segmentation method.")}
FEATURE = {
    "feature": text("The feature; see feature_dictionary."),
    "path_m": Column("VARCHAR", "The path, for a path-dependent feature; otherwise null.", "m"),
}
PEOPLE = {"n": count("The number of people.")}
REFERENCE_COHORT = {"reference_cohort": text("The cohort that this one is compared with.")}
CONFOUNDED = {
    "confounded_with": text(
        "Which of site, device and path the two cohorts are confounded with; null if none."
    ),
    "partly_confounded_with": text(
        "Which of site, device and path the two cohorts overlap in by only 25% to 75%."
    ),
}
MISSING_WARNING = {
    "missing_warning": text(
        "A caution, if this value is missing more often in one of the groups. Otherwise null."
    )
}
PRIMARY_APART = " (the primary features are adjusted separately)"

NOTES = ResultTable(
    "notes",
    "What an analysis could not do, or wants its reader to know.",
    COHORT | {"scale": text("The clinical scale."), "note": text("The sentence.")} | CONDITION,
)
