"""Choose one of a recording's several sensors, tests or files."""

from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

from upandgo.core.spelling import name_key, words
from upandgo.readers.body_sites import WornSensor, check_label, labels_at
from upandgo.schemas.findings import Finding, Rejected
from upandgo.schemas.findings.reading import CHOICE_MADE, CHOICE_NEEDED

Option = TypeVar("Option")

_MOST_LISTED = 40


def match_labels(select: str, labels: Sequence[str]) -> list[str]:
    """Return the labels that equal `select`, else those that hold its words.

    `Test1` does not match `Test11`.
    """
    if same := [label for label in labels if name_key(label) == name_key(select)]:
        return same
    wanted = f" {' '.join(words(select))} "
    return [label for label in labels if wanted in f" {' '.join(words(label))} "]


def choose(
    options: Mapping[str, Option],
    sensor: WornSensor,
    findings: list[Finding],
    *,
    what: str = "sensors",
    usable: Callable[[Option], object] = lambda option: True,
) -> Option:
    """Return the option that `select` names, else the placement's, else the only usable one."""
    labels, select = list(options), sensor.select
    if labels == [""]:
        return options[""]
    candidates = [label for label in labels if usable(options[label])]
    at_placement = labels_at(sensor.placement, labels)
    if select:
        found = match_labels(select, labels)
        if not found and labels_at(sensor.placement, [select]):
            found = at_placement
    else:
        found = at_placement or candidates or labels[:1]
    if len(found) > 1:
        found = [label for label in found if label in candidates] or found
    if len(found) != 1:
        raise choice_needed(what, select, found or labels, matched=bool(found))
    if len(labels) > 1 and not select:
        findings.append(CHOICE_MADE.found(f"'{found[0]}' was taken, from {_listed(labels)}."))
    if found[0] not in at_placement:
        findings += check_label(found[0], sensor)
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
