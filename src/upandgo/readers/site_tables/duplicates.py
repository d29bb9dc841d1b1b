"""Merge rows about the same thing where they agree. Where they do not, neither is chosen."""

from collections import defaultdict
from collections.abc import Callable

from upandgo.readers.site_tables.context import TableContext
from upandgo.readers.site_tables.faults import Faults, join_words, quoted
from upandgo.readers.site_tables.values import CellValue, TypedRows
from upandgo.schemas.findings.tables import (
    TABLE_INTERPRETED,
    TABLE_ROW_AMBIGUOUS,
    TABLE_ROWS_CONFLICT,
    TABLE_ROWS_REPEATED,
)
from upandgo.schemas.ids import id_key
from upandgo.schemas.site_tables import PARTICIPANT_ID, SiteTable, TableColumn


def merge_duplicates(
    values: TypedRows, table: SiteTable, context: TableContext, faults: Faults, *, events: bool
) -> TypedRows:
    """Return one row for each key, under its first row's number.

    With `events`, as from REDCap, several rows for a key are expected.
    """
    # Only the list of participants can say that 007 and 7 are two people.
    lists_people = table.key == (PARTICIPANT_ID.name,)
    spellings: dict[str, Callable[[str], str]] = {
        column.name: id_key for column in table.columns if column.kind != "path"
    }
    spellings[PARTICIPANT_ID.name] = str if lists_people else context.person_key
    alike: dict[tuple[str, ...], list[int]] = defaultdict(list)
    for number, row in values.items():
        alike[tuple(spellings.get(name, str)(str(row[name])) for name in table.key)].append(number)
    merged = {}
    for first, *others in alike.values():
        rows = {number: values[number] for number in (first, *others)}
        if kept := _merge(rows, table, faults, events) if others else rows[first]:
            merged[first] = kept
    if lists_people:
        _report_ids_alike(merged, faults)
    return merged


def _merge(
    rows: TypedRows, table: SiteTable, faults: Faults, events: bool
) -> dict[str, CellValue] | None:
    merged = dict(next(iter(rows.values())))
    in_conflict = []
    for column in (column for column in table.columns if column.name not in table.key):
        given = {n: row[column.name] for n, row in rows.items() if row[column.name] is not None}
        distinct = list(dict.fromkeys(given.values()))
        merged[column.name] = distinct[0] if distinct else None
        if len(distinct) < 2:
            continue
        if column.is_free_text:
            merged[column.name] = "; ".join(map(str, distinct))
        elif events and _is_drift(distinct, column):
            problem = f"{column.name} differs from its value at a later event"
            faults.in_row(TABLE_INTERPRETED, min(given), problem, "This first value is used.")
        else:
            in_conflict.append(column)
            merged[column.name] = None
            outcome = (
                f"These rows have the same {_key_in_words(rows, table)}, so none of these "
                f"{'rows' if column.vital else 'values'} is used."
            )
            for number, value in given.items():
                shown = f"{value:g}" if column.limits else quoted(str(value))
                problem = f"{column.name} is {shown}"
                faults.in_row(TABLE_ROWS_CONFLICT, number, problem, outcome, column.name)
    if not in_conflict and not events:
        for number in rows:
            problem = f"the same {_key_in_words(rows, table)} is repeated"
            faults.in_row(
                TABLE_ROWS_REPEATED, number, problem, "The rows agree, so they count once."
            )
    return None if any(column.vital for column in in_conflict) else merged


def _is_drift(distinct: list[CellValue], column: TableColumn) -> bool:
    numbers = [value for value in distinct if isinstance(value, float)]
    return max(numbers) - min(numbers) <= column.drift if numbers else column.drift > 0


def _key_in_words(rows: TypedRows, table: SiteTable) -> str:
    first = next(iter(rows.values()))
    return join_words([name for name in table.key if first[name] is not None])


def _report_ids_alike(people: TypedRows, faults: Faults) -> None:
    alike: dict[str, list[int]] = defaultdict(list)
    for number, row in people.items():
        alike[id_key(str(row[PARTICIPANT_ID.name]))].append(number)
    for number in (number for numbers in alike.values() if len(numbers) > 1 for number in numbers):
        problem = "the ids differ only in case or leading zeros"
        faults.in_row(TABLE_ROW_AMBIGUOUS, number, problem, "They are taken as different people.")
