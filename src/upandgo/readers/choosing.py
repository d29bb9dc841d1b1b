"""Which of a recording's several sensors, tests or files is meant."""

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

from upandgo.core.spelling import name_key
from upandgo.schemas.findings import Finding, Rejected
from upandgo.schemas.findings.reading import CHOICE_MADE, CHOICE_NEEDED

Option = TypeVar("Option")

_MOST_LISTED = 40
# In order of preference, against a label's words.
_LOWER_BACK = (
    re.compile(r"lumbar|\blow(er)? ?back\b|\bback low(er)?\b"),
    re.compile(r"\b(l [345]|lb|sacrum|sacral|pelvis)\b"),
)


def words(text: str) -> list[str]:
    """`LowerBack_02` as `lower`, `back` and `02`."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", text))
    return re.findall(r"[^\W\d_]+|\d+", text.casefold())


def named_by(select: str, labels: Sequence[str]) -> list[str]:
    """The labels that are `select`, else those that hold its words. `Test1` is not `Test11`."""
    if same := [label for label in labels if name_key(label) == name_key(select)]:
        return same
    wanted = f" {' '.join(words(select))} "
    return [label for label in labels if wanted in f" {' '.join(words(label))} "]


def on_lower_back(labels: Sequence[str]) -> list[str]:
    for pattern in _LOWER_BACK:
        if found := [label for label in labels if pattern.search(" ".join(words(label)))]:
            return found
    return []


def choose(
    options: Mapping[str, Option],
    select: str | None,
    findings: list[Finding],
    *,
    what: str = "sensors",
    usable: Callable[[Option], object] = lambda option: True,
) -> Option:
    """The option that `select` names, else the lower back's, else the only usable one."""
    labels = list(options)
    if labels == [""]:
        return options[""]
    candidates = [label for label in labels if usable(options[label])]
    if select:
        found = named_by(select, labels)
        if not found and on_lower_back([select]):
            found = on_lower_back(labels)
    else:
        found = on_lower_back(labels) or candidates or labels[:1]
    if len(found) > 1:
        found = [label for label in found if label in candidates] or found
    if len(found) != 1:
        raise choice_needed(what, select, found or labels, matched=bool(found))
    if len(labels) > 1 and not select:
        findings.append(CHOICE_MADE.found(f"'{found[0]}' was taken, from {_listed(labels)}."))
    return options[found[0]]


def choice_needed(what: str, select: str | None, labels: Sequence[str], matched: bool) -> Rejected:
    if not select:
        problem = f"There are several {what}, and nothing says which to take"
    else:
        problem = f"'{select}' names {'several' if matched else 'none'} of the {what}"
    return Rejected(CHOICE_NEEDED.found(f"{problem}. The choices are {_listed(labels)}."))


def _listed(labels: Sequence[str]) -> str:
    more = f" and {len(labels) - _MOST_LISTED} more" if len(labels) > _MOST_LISTED else ""
    return ", ".join(f"'{label}'" for label in labels[:_MOST_LISTED]) + more
