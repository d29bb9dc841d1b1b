"""Read dates as people and spreadsheets write them, judging a column as a whole."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

# Matches a date inside a file's name.
DATE_PATTERN = (
    r"(?:\d{4}[-_.]\d{1,2}[-_.]\d{1,2}|\d{1,2}[-_.]\d{1,2}[-_.](?:\d{4}|\d\d)|\d{8}|\d{6}"
    r"|\d{1,2}[-_. ]?[^\W\d_]{3,10}[-_. ]?(?:\d{4}|\d\d))"
)

# How the months' names start in English, German, French, Spanish, Italian, Portuguese and Dutch.
_MONTHS = (
    "jan|ene|gen",
    "feb|fev",
    "mar|mae|maa|mrt|mrz",
    "apr|avr|abr",
    "may|mai|mag|mei",
    "jun|juin|giu",
    "jul|juil|lug",
    "aug|aou|ago",
    "sep|set",
    "oct|okt|ott|out",
    "nov",
    "dec|dez|dic",
)
_FILLERS = re.compile(
    r"(?<=\d)(st|nd|rd|th|er)\b|\b(of|del?|(mon|tue|wed|thu|fri|sat|sun)[a-z]*)\b"
)
_TIME = re.compile(
    r"(?:t|\b)(?P<hour>\d{1,2}):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,]\d+)?)?"
    r" ?(?P<half>[ap]m)? ?(?P<zone>z|[-+]\d\d:?(?:\d\d)?)?(?: ?(?:utc|gmt))?$"
)
_SPREADSHEET_DAY = re.compile(r"([3-6]\d{4})(?:[.,](\d+))?")
_SPREADSHEET_EPOCH = datetime(1899, 12, 30)
_YEARS = range(1970, 2100)
# Of two readings of a column, one that spreads it over more days than this is the wrong one.
_LONGEST_STUDY_DAYS = 5 * 365

# A text's meaning under each order of day, month and year, the likeliest first.
Readings = dict[str, datetime]
_ONLY = "only"


@dataclass(frozen=True)
class DateColumn:
    """The dates of a column's texts. A text that is no date is absent from `values`."""

    values: Mapping[str, datetime]
    # The other possible date of each text whose order of day and month is not settled.
    doubtful: Mapping[str, datetime]


def read_dates(texts: Iterable[str]) -> DateColumn:
    """Read a column of dates. Where nothing settles the order, the day is taken to come first."""
    readings = {text: found for text in dict.fromkeys(texts) if (found := _readings(text))}
    ordered = [found for found in readings.values() if _ONLY not in found]
    votes = Counter(order for found in ordered for order in found)
    orders = [order for order, count in votes.items() if count == len(ordered)]
    if "ymd" in orders:
        orders = [o for o in orders if _span_days(ordered, o) <= _LONGEST_STUDY_DAYS] or orders
    orders = orders or [order for order, _ in votes.most_common()]
    values, doubtful = {}, {}
    for text, found in readings.items():
        first, *others = dict.fromkeys(found[order] for order in (_ONLY, *orders) if order in found)
        values[text] = first
        if others:
            doubtful[text] = others[0]
    return DateColumn(values, doubtful | _swapped_by_spreadsheet(readings))


def _span_days(column: list[Readings], order: str) -> int:
    days = [found[order].toordinal() for found in column]
    return max(days) - min(days)


def _swapped_by_spreadsheet(readings: Mapping[str, Readings]) -> dict[str, datetime]:
    """Find dates that a spreadsheet of another country may have converted the wrong way round.

    It converts 03/04/2024 and leaves 13/04/2024 as text, so no converted date has a day over 12.
    """
    converted = {text: found[_ONLY] for text, found in readings.items() if _ONLY in found}
    as_typed = [found for found in readings.values() if _ONLY not in found]
    if not as_typed or any(len(found) > 1 for found in as_typed):
        return {}
    if any(one.day > 12 or re.search(r"[^\W\d_T]", text) for text, one in converted.items()):
        return {}
    return {
        text: one.replace(month=one.day, day=one.month)
        for text, one in converted.items()
        if one.day != one.month
    }


def _readings(text: str) -> Readings:
    text = "".join(
        letter
        for letter in unicodedata.normalize("NFKD", text.strip().casefold())
        if not unicodedata.combining(letter)
    )
    if serial := _SPREADSHEET_DAY.fullmatch(text):
        seconds = round(float(f"{serial[1]}.{serial[2] or 0}") * 86_400)
        return {_ONLY: _SPREADSHEET_EPOCH + timedelta(seconds=seconds)}
    try:
        text, clock = _split_time(text)
    except ValueError:
        return {}
    days = {
        order: _date_of(*parts) for order, parts in _candidates(_FILLERS.sub(" ", text)).items()
    }
    return {order: datetime.combine(day, clock) for order, day in days.items() if day}


def _split_time(text: str) -> tuple[str, time]:
    if not (found := _TIME.search(text)):
        return text, time()
    hour = int(found["hour"])
    if found["half"]:
        hour = hour % 12 + 12 * (found["half"] == "pm")
    zone = (found["zone"] or "").upper()
    clock = time.fromisoformat(f"{hour:02}:{found['minute']}:{found['second'] or '00'}{zone}")
    return text[: found.start()], clock


def _candidates(text: str) -> dict[str, tuple[str, str, str]]:
    """Return the year, the month and the day under each order that the text's form allows."""
    numbers, names = re.findall("[0-9]+", text), re.findall("[a-z]+", text)
    if names:
        months = [str(n) for n, start in enumerate(_MONTHS, 1) if re.match(start, names[0])]
        if len(names) > 1 or len(numbers) != 2 or not months:
            return {}
        day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
        return {_ONLY: (year, months[0], day)}
    if len(numbers) == 1 and len(digits := numbers[0]) in (6, 8):
        return {
            "ymd": (digits[:-4], digits[-4:-2], digits[-2:]),
            "dmy": (digits[4:], digits[2:4], digits[:2]),
            "mdy": (digits[4:], digits[:2], digits[2:4]),
        }
    if len(numbers) != 3:
        return {}
    first, second, third = numbers
    if len(first) == 4:
        return {_ONLY: (first, second, third)}
    orders = {"dmy": (third, second, first), "mdy": (third, first, second)}
    return orders | ({} if re.search("[./]", text) else {"ymd": (first, second, third)})


def _date_of(year: str, month: str, day: str) -> date | None:
    if len(year) not in (2, 4) or max(len(month), len(day)) > 2:
        return None
    try:
        found = date(int(year) + (2000 if len(year) == 2 else 0), int(month), int(day))
    except ValueError:
        return None
    return found if found.year in _YEARS else None
