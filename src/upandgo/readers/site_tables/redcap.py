"""REDCap's exports, raw or with labels: one row for each record and event."""

import math
import re
from collections.abc import Mapping, Sequence

from upandgo.core.spelling import name_key, natural_order, words
from upandgo.readers.site_tables.context import TableContext

EVENT_COLUMNS = ("redcap_event_name", "Event Name")

_ID_WORDS = re.compile(
    r"\b([a-z]{0,2}|study|subj(ect)?|pat(ient)?|part|rec(ord)?)id\b|\b(identifier|record|mrn)\b"
    r"|\b(participant|subj(ect)?|patient|person|study|screening|case) ?(no|nr|num(ber)?|code)\b"
)
_CODE_WITH_LETTERS = re.compile(r"(?=.*\d)(?=.*[A-Za-z])[\w-]+")
_NUMBER_WORDS = {"no", "nr", "num", "number", "code"}
_ITEM_WORDS = {
    "visit",
    "trial",
    "score",
    "total",
    "item",
    "question",
    "q",
    "points",
    "time",
    "date",
    "age",
    "rating",
}


def is_event(column_name: str) -> bool:
    return name_key(column_name) in map(name_key, EVENT_COLUMNS)


def is_export(names: Sequence[str]) -> bool:
    return has_events(names) or any(
        last.endswith(("_complete", "Complete?")) for last in names[-1:]
    )


def has_events(names: Sequence[str]) -> bool:
    """Tell whether a record may have several rows: one for each event or repeated form."""
    return any(is_event(name) or name_key(name).endswith("repeatinstance") for name in names)


def visit_of_event(event: str, visits: Mapping[str, str]) -> str:
    """Name an event's visit: `month_6_arm_1` and `Month 6 (Arm 1: Drug)` are both `month_6`.

    `visits` gives the study's name for each known spelling of a visit.
    """
    name = re.sub(r"_arm_\d+[a-z]?$| \(arm \d+.*\)$", "", event, flags=re.IGNORECASE)
    listed = {name_key(spelling): visit for spelling, visit in visits.items()}
    return (
        listed.get(name_key(event)) or listed.get(name_key(name)) or name.lower().replace(" ", "_")
    )


def first_column_is_id(
    names: Sequence[str], body: Sequence[Sequence[str]], context: TableContext
) -> bool:
    """Tell whether an export's first column, whose name is not a known one, is the record id.

    REDCap puts the id first, but a report may leave it out. The first column is then a form's item.
    """
    rows = {tuple(row): row for row in body if any(row) and list(row) != list(names)}.values()
    ids = [row[0] for row in rows]
    if _is_structural(names[0]) or not all(ids):
        return False
    parts = [place for place, name in enumerate(names) if _is_structural(name)]
    records = {(row[0], *(tuple(row[place : place + 1]) for place in parts)) for row in rows}
    named_as_id = bool(_ID_WORDS.search(" ".join(words(names[0]))))
    # A record that was entered twice must not cost the others.
    if len(records) < len(ids) - named_as_id * math.ceil(len(ids) / 10):
        return False
    listed = sum(map(context.is_listed, set(ids)))
    if context.people and ids and 2 * listed <= min(len(set(ids)), len(context.people)):
        return False
    return named_as_id or not _may_be_item(names, ids, is_listed=bool(context.people))


def _is_structural(name: str) -> bool:
    """Tell whether a column says which event or repeated form a row is of."""
    return is_event(name) or name_key(name).endswith(("repeatinstance", "repeatinstrument"))


def _may_be_item(names: Sequence[str], values: Sequence[str], *, is_listed: bool) -> bool:
    numeric = all(re.fullmatch(r"[\d.,]+", value) for value in values)
    if not numeric and (is_listed or all(map(_CODE_WITH_LETTERS.fullmatch, values))):
        return False
    own = [word for word in words(names[0]) if not word.isdecimal()]
    if _ITEM_WORDS.intersection(own):
        return True
    # Items share a word with their form or with each other, as `sppb_balance` does.
    others = {word for name in names[1:] if not _is_structural(name) for word in words(name)}
    if others.intersection(own) and own[-1] not in _NUMBER_WORDS:
        return True
    # REDCap sorts by record id, and adds the events only beside the id.
    in_order = list(values) == sorted(values, key=natural_order)
    return numeric and not in_order and not any(map(_is_structural, names[1:2]))
