"""The day of each recording, and the visit of a recording that names only its day."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

from upandgo.core.dates import read_dates
from upandgo.gathering.deliveries import Delivery
from upandgo.gathering.inventory import PlacedFinding
from upandgo.schemas.columns import Row
from upandgo.schemas.findings import Finding
from upandgo.schemas.findings import gathering as kinds
from upandgo.schemas.study import Study


class Calendar:
    """The dates of a site's visits."""

    def __init__(self, study: Study, visit_dates: Sequence[Row]) -> None:
        self.window_days = study.visit_window_days
        self._rows: dict[str, list[Row]] = defaultdict(list)
        for row in visit_dates:
            self._rows[row["participant_id"]].append(row)

    def dates_of(self, participant_id: str) -> list[Row]:
        return self._rows.get(participant_id, [])

    def nearest(self, participant_id: str, day: date, condition: str | None) -> list[Row]:
        """Return the person's dates that are nearest to a day, if they are within the window."""
        distances = [
            (abs((row["visited_on"] - day).days), row)
            for row in self.dates_of(participant_id)
            if condition is None or row["test_condition"] in (None, condition)
        ]
        least = min((days for days, _ in distances), default=0)
        return [row for days, row in distances if days == least <= self.window_days]

    def visit_on(self, participant_id: str, day: date, condition: str | None) -> str | None:
        """Return the one visit that a day belongs to, if there is one."""
        visits = {row["visit"] for row in self.nearest(participant_id, day, condition)}
        return visits.pop() if len(visits) == 1 else None


def date_deliveries(
    study: Study, deliveries: Sequence[Delivery], visit_dates: Sequence[Row], only_visit: str
) -> list[PlacedFinding]:
    """Set each recording's day, and the visit of those that name none. Return the site's findings.

    A recording that fits no visit keeps an empty `visit`, and gets a finding that says why.
    `only_visit` is the name of the visit in a study that has just one.
    """
    calendar = Calendar(study, visit_dates)
    by_group: dict[int, list[Delivery]] = defaultdict(list)
    for delivery in deliveries:
        if delivery.written_date and not delivery.recorded_on:
            by_group[delivery.group_index].append(delivery)
    findings = [one for named in by_group.values() for one in _read_names(named, calendar)]
    if not visit_dates and len(study.visits) <= 1:
        calendar = Calendar(study, _first_days(deliveries, only_visit))
    for delivery in deliveries:
        if not delivery.visit:
            _place(delivery, calendar)
        elif visit_dates:
            _compare_with_visit(delivery, calendar)
    return findings


def _read_names(deliveries: Sequence[Delivery], calendar: Calendar) -> list[PlacedFinding]:
    """Read the dates in one group's file names, which are taken to be written in one way."""
    column = read_dates(str(delivery.written_date) for delivery in deliveries)
    doubtful: dict[Delivery, tuple[date, date]] = {}
    for delivery in deliveries:
        if moment := column.values.get(str(delivery.written_date)):
            day = moment.date()
            if other := column.doubtful.get(str(delivery.written_date)):
                doubtful[delivery] = day, other.date()
            else:
                delivery.recorded_on = day
    fitting = [
        {one for one, days in doubtful.items() if _visit_on(one, days[order], calendar)}
        for order in (0, 1)
    ]
    # The visits settle it if one order fits every file that the other fits, and more.
    order = 0 if fitting[0] > fitting[1] else 1 if fitting[1] > fitting[0] else None
    findings = []
    for delivery, days in doubtful.items():
        message = f"'{delivery.written_date}' can mean {days[0]} or {days[1]}."
        if order is None:
            delivery.possible_days = days
            message += " The recording's date is left empty."
        else:
            delivery.recorded_on = days[order]
            message += f" It is read as {days[order]}, because that order fits the visits' dates."
        findings.append(PlacedFinding(delivery.source_path, kinds.DATE_AMBIGUOUS.found(message)))
    return findings


def _visit_on(delivery: Delivery, day: date, calendar: Calendar) -> str | None:
    return calendar.visit_on(delivery.participant_id, day, delivery.stated_condition)


def _first_days(deliveries: Sequence[Delivery], visit: str) -> list[Row]:
    """Take each person's first day as the date of the only visit."""
    first_days: dict[str, tuple[date, ...]] = {}
    for delivery in sorted(deliveries, key=lambda one: one.days):
        if delivery.days and not delivery.visit:
            first_days.setdefault(delivery.participant_id, delivery.days)
    return [
        {"participant_id": person, "visit": visit, "test_condition": None, "visited_on": day}
        for person, days in first_days.items()
        for day in days
    ]


def _place(delivery: Delivery, calendar: Calendar) -> None:
    visits = {_visit_on(delivery, day, calendar) for day in delivery.days}
    if len(visits) != 1 or not (visit := visits.pop()):
        delivery.findings.append(_why_unplaced(delivery, calendar))
        return
    delivery.visit = visit
    # A site may give each condition of a visit a day of its own.
    conditions = {
        row["test_condition"]
        for day in delivery.days
        for row in calendar.nearest(delivery.participant_id, day, delivery.stated_condition)
    }
    if len(conditions) == 1 and (condition := conditions.pop()):
        delivery.condition = condition


def _why_unplaced(delivery: Delivery, calendar: Calendar) -> Finding:
    person, day = delivery.participant_id, delivery.recorded_on
    rename = "Write the date in the file's name with the year first, as in 2025-03-31."
    if not delivery.days:
        message = f"'{delivery.written_date}' in the file's name is not a date."
        return kinds.NO_VISIT_FOR_DATE.found(message, suggestion=rename)
    if not calendar.dates_of(person):
        return kinds.NO_VISIT_FOR_DATE.found(f"The visits table has no date for {person}.")
    if day is None:
        message = "The visit depends on which number of the date is the day, and which the month."
        return kinds.NO_VISIT_FOR_DATE.found(message, suggestion=rename)
    if tied := calendar.nearest(person, day, delivery.stated_condition):
        visits = " and ".join(dict.fromkeys(row["visit"] for row in tied))
        return kinds.NO_VISIT_FOR_DATE.found(f"{day} is equally near to the visits {visits}.")
    nearest = min(calendar.dates_of(person), key=lambda row: abs(row["visited_on"] - day))
    return kinds.NO_VISIT_FOR_DATE.found(
        f"The file is dated {day}. No visit of {person} is within {calendar.window_days} days of "
        f"that. The nearest is visit {nearest['visit']}, on {nearest['visited_on']}."
    )


def _compare_with_visit(delivery: Delivery, calendar: Calendar) -> None:
    """Warn if a recording's day is far from the date of the visit that it names."""
    rows = calendar.dates_of(delivery.participant_id)
    days = [row["visited_on"] for row in rows if row["visit"] == delivery.visit]
    if not days or not (day := delivery.recorded_on):
        return
    if min(abs((visited_on - day).days) for visited_on in days) > calendar.window_days:
        message = f"The recording is dated {day}, but visit {delivery.visit} was on {days[0]}."
        delivery.findings.append(kinds.DATE_FAR_FROM_VISIT.found(message))
