"""The words that sites commonly use for tests, visits, conditions and cohorts."""

import re

from upandgo.core.spelling import name_key
from upandgo.schemas.study import STANDARD_CONDITION

_TESTS = {
    "l-test": "i?ltest",
    "tug": "i?tug",
    "timed-walk": "[0-9]mwt|timedwalk",
    "walk-turn": "walkturn|uturn",
    "walk": "walk|10mwt|gait",
}
# In the order in which a study would list them: the usual condition comes first.
CONDITIONS = {
    STANDARD_CONDITION: "st|standard|single|singletask|normal|usual|comfortable",
    "no_aid": "noaid",
    "off": "off|medoff",
    "on": "on|medon",
    "dual_task": "dt|dual|dualtask|cog|cognitive",
    "fast": "fast",
    "slow": "slow",
    "aid": "aid",
}
_VISIT = re.compile(
    r"(v|t|visit|ses|session|m|months?|w|wk|weeks?|day|y|years?|fu|followup)[0-9]+"
    r"|[0-9]+(m|months?|w|weeks?)|screening|baseline|bl|pre|post|before|after|followup|fu|retest"
)
_HEALTHY = re.compile(r"ha|hc|ctrl|con|(healthy|control).*")


def _meaning(text: str, spellings: dict[str, str]) -> str | None:
    key = name_key(text)
    return next((name for name, words in spellings.items() if re.fullmatch(words, key)), None)


def test_meant(text: str) -> str | None:
    return _meaning(text, _TESTS)


def condition_meant(text: str) -> str | None:
    return _meaning(text, CONDITIONS)


def is_visit(text: str) -> bool:
    return bool(_VISIT.fullmatch(name_key(text)))


def is_healthy(cohort: str) -> bool:
    return bool(_HEALTHY.fullmatch(name_key(cohort)))


def visit_key(visit: str) -> str:
    """Return a text that is equal for `V1`, `Visit 1` and `1`."""
    return re.sub("^(v|visit|ses|session)?0*(?=[0-9]+$)", "", name_key(visit))
