"""The order of a study's visits: as stated, or else by their dates and their names."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import permutations
from typing import Literal

from upandgo.core.spelling import natural_order
from upandgo.schemas.ids import id_key
from upandgo.schemas.study import Study

# A person, one of their visits, and its day.
DatedVisit = tuple[Hashable, str, date]

_EVENT = "(op|operative|surgery|test|treatment|training|intervention|rehab)?"
_FIRST_WORDS = (
    "screening|screen",
    "baseline|base|bl|admission|inclusion|enroll?ment|initial",
    f"pre{_EVENT}|before",
)
_LATER_WORDS = (
    "mid|midterm|during|test",
    f"post{_EVENT}|after|discharge|retest",
    "follow|followup|fu",
    "final|end|exit",
)
# A name with a time in it comes after `post`, and before `follow_up`.
_TIMED_RANK = 1.5
_UNIT_DAYS = {
    "h|hrs?|hours?": 1 / 24,
    "d|days?": 1,
    "w|wks?|weeks?": 7,
    "m|mos?|mths?|months?": 365.25 / 12,
    "y|yrs?|years?": 365.25,
}


@dataclass(frozen=True)
class VisitOrder:
    """The visits from first to last, and where that order comes from."""

    visits: list[str]
    basis: Literal["stated", "numbers", "dates", "names"]

    @property
    def note(self) -> str | None:
        """A sentence for readers, if the order had to be assumed."""
        if self.basis in ("stated", "numbers"):
            return None
        return (
            f"The order of the visits was assumed from their {self.basis}: "
            f"{', '.join(self.visits)}. To confirm or change it, list the visits in study.yaml."
        )


def order_visits(study: Study, in_use: Collection[str], dated: Iterable[DatedVisit]) -> VisitOrder:
    """Put the visits in order. Those that `visits` does not list follow those that it does."""
    by_name = order_by_name(set(in_use) - set(study.visits), study.baseline_visit)
    precedence = _precedence(dated, by_name)
    ordered = _by_precedence(by_name, precedence)
    if study.visits:
        return VisitOrder([*study.visits, *ordered], "stated")
    are_numbers = all(id_key(visit).isdecimal() for visit in ordered)
    if len(ordered) <= 1 or (are_numbers and ordered == sorted(ordered, key=natural_order)):
        return VisitOrder(ordered, "numbers")
    return VisitOrder(ordered, "dates" if precedence else "names")


def order_by_name(visits: Iterable[str], baseline_visit: str | None) -> list[str]:
    """Order by the common words. A name without one keeps its place in natural order."""
    natural = sorted(visits, key=natural_order)
    ranks = {visit: rank for visit in natural if (rank := _rank(visit))}
    if baseline_visit in natural and ranks.get(baseline_visit, (0,))[0] >= 0:
        ranks[baseline_visit] = (-0.5, 0)
    first = sorted((visit for visit in ranks if ranks[visit][0] < 0), key=ranks.__getitem__)
    later = iter(sorted((visit for visit in ranks if visit not in first), key=ranks.__getitem__))
    rest = (visit for visit in natural if visit not in first)
    return [*first, *(next(later) if visit in ranks else visit for visit in rest)]


def _rank(visit: str) -> tuple[float, float] | None:
    words = re.findall(r"[0-9]+(?:\.[0-9]+)?|[^\W\d_]+", visit.casefold())
    days = _days(words)
    for rank, pattern in enumerate(_FIRST_WORDS, start=-len(_FIRST_WORDS)):
        if any(re.fullmatch(pattern, word) for word in words):
            # `pre_2_weeks` is earlier than `pre_1_day`, and `6_months_after_baseline` is later.
            if days is None or rank == -1:
                return rank, -(days or 0)
            if days == 0:
                return rank, 0
    if days is not None:
        return _TIMED_RANK, days
    for rank, pattern in reversed(list(enumerate(_LATER_WORDS))):
        if any(re.fullmatch(pattern, word) for word in words):
            return rank, 0
    return None


def _days(words: Sequence[str]) -> float | None:
    """Read a time such as `week 2` or `6 months`."""
    for index, word in enumerate(words):
        for pattern, unit_days in _UNIT_DAYS.items():
            if re.fullmatch(pattern, word):
                beside = (*words[index + 1 : index + 2], *words[max(index - 1, 0) : index])
                if number := next((one for one in beside if one[0] in "0123456789"), None):
                    return float(number) * unit_days
    return None


def _precedence(dated: Iterable[DatedVisit], visits: Collection[str]) -> Counter[tuple[str, str]]:
    """Count the people who had one visit before another.

    Days are compared only within a person, because people join a study at different times.
    """
    first_days: dict[Hashable, dict[str, date]] = defaultdict(dict)
    for person, visit, day in dated:
        if visit in visits:
            first_days[person][visit] = min(day, first_days[person].get(visit, day))
    return Counter(
        (one, other)
        for days in first_days.values()
        for one, other in permutations(days, 2)
        if days[one] < days[other]
    )


def _by_precedence(visits: Sequence[str], precedence: Counter[tuple[str, str]]) -> list[str]:
    """Take the next visit by name, unless most people had another one before it."""
    if not precedence:
        return list(visits)
    remaining, ordered = list(visits), []

    def earlier_count(visit: str) -> int:
        return sum(precedence[other, visit] > precedence[visit, other] for other in remaining)

    while remaining:
        ordered.append(min(remaining, key=earlier_count))
        remaining.remove(ordered[-1])
    return ordered
