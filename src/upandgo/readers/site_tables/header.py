"""Find a table's header, and the place of each column that is used."""

from collections.abc import Sequence
from dataclasses import dataclass

from upandgo.core.spelling import closest, name_key
from upandgo.readers.site_tables import redcap
from upandgo.readers.site_tables.context import TableContext
from upandgo.readers.site_tables.faults import Faults, join_words, quoted
from upandgo.schemas.findings import Rejected
from upandgo.schemas.findings.tables import (
    TABLE_COLUMN_MISSING,
    TABLE_COLUMN_MISSPELT,
    TABLE_COLUMN_REPEATED,
    TABLE_COLUMN_UNUSED,
    TABLE_INTERPRETED,
    TABLE_UNREADABLE,
)
from upandgo.schemas.site_tables import CONDITION, PARTICIPANT_ID, VISIT, SiteTable, TableColumn

Grid = Sequence[Sequence[str]]

_MOST_TITLE_ROWS = 30


@dataclass(frozen=True)
class Header:
    """`row` counts from 1, and `places` gives the index of each column that the file has."""

    row: int
    names: Sequence[str]
    places: dict[str, int]

    @property
    def has_events(self) -> bool:
        return redcap.has_events(self.names)

    @property
    def visits_are_events(self) -> bool:
        return VISIT.name in self.places and redcap.is_event(self.names[self.places[VISIT.name]])


def find_header(rows: Grid, table: SiteTable, context: TableContext, faults: Faults) -> Header:
    """Find the row that names the columns.

    Raises `Rejected` if there is none, or if a column that every row needs is not clear.
    """
    known = _candidates(rows, table, context.id_column)
    needed = [c.name for c in table.columns if c.required or c.required_in_header]
    if not any(known.values()) and not any(redcap.is_export(rows[index]) for index in known):
        problem = f"No row names the columns. The table needs {join_words(needed)}."
        faults.in_table(TABLE_UNREADABLE, problem if known else "The table is empty.")
        raise Rejected(*faults.findings())
    index = max(known, key=lambda i: (len(known[i]), sum(map(bool, rows[i])) * bool(known[i])))
    names, body = rows[index], rows[index + 1 :]
    if (
        PARTICIPANT_ID.name not in known[index]
        and not any(0 in candidates for candidates in known[index].values())
        and redcap.is_export(names)
        and redcap.first_column_is_id(names, body, context)
    ):
        known[index][PARTICIPANT_ID.name] = [0]
    places, is_usable = {}, True
    for name, candidates in known[index].items():
        if any(len({cell_at(cells, place) for place in candidates}) > 1 for cells in body):
            outcome = "" if table[name].vital else " Neither is used."
            faults.in_table(TABLE_COLUMN_REPEATED, f"Two columns for {name} differ.{outcome}")
            is_usable &= not table[name].vital
        else:
            places[name] = candidates[0]
    used = {place for candidates in known[index].values() for place in candidates}
    absent = [column for column in table.columns if column.name not in known[index]]
    if required := [name for name in needed if name not in known[index]]:
        others = [name for place, name in enumerate(names) if place not in used]
        for name in required:
            near = closest(name, others)
            hint = f" Is it {quoted(near)}?" if near else ""
            if name == PARTICIPANT_ID.name:
                hint += " If the ids are under another name, the setting `id_column` can give it."
            message = f"The header, in row {index + 1}, has no column {name}.{hint}"
            faults.in_table(TABLE_COLUMN_MISSING, message)
    if required or not is_usable:
        raise Rejected(*faults.findings())
    _report_names(names, places, faults)
    _report_unused(names, body, used, absent, faults)
    if "file" in places and CONDITION not in places:
        _report_unread_conditions(names, body, used, context, faults)
    return Header(index + 1, names, places)


def count_known_columns(rows: Grid, table: SiteTable) -> int:
    return max(map(len, _candidates(rows, table).values()), default=0)


def _candidates(
    rows: Grid, table: SiteTable, id_column: str | None = None
) -> dict[int, dict[str, list[int]]]:
    """Find the known columns in each row that could be the header."""
    filled = [index for index, cells in enumerate(rows) if any(cells)][:_MOST_TITLE_ROWS]
    return {index: _known_columns(rows[index], table, id_column) for index in filled}


def cell_at(cells: Sequence[str], place: int) -> str:
    return cells[place] if place < len(cells) else ""


def _known_columns(
    names: Sequence[str], table: SiteTable, id_column: str | None
) -> dict[str, list[int]]:
    """Find each column, under the best of its names. Own names go before any alias."""
    keys: list[str | None] = [name_key(name) or None for name in names]
    known: dict[str, list[int]] = {}

    def claim(column: TableColumn, spellings: Sequence[str]) -> None:
        for spelling in map(name_key, spellings):
            if column.name not in known and spelling in keys:
                known[column.name] = [place for place, key in enumerate(keys) if key == spelling]
                keys[:] = [None if key == spelling else key for key in keys]

    claim(PARTICIPANT_ID, [id_column] if id_column else [])
    for column in table.columns:
        claim(column, [column.name])
    for column in table.columns:
        claim(
            column, (*column.aliases, *(redcap.EVENT_COLUMNS if column.name == VISIT.name else ()))
        )
    return known


def _report_names(names: Sequence[str], places: dict[str, int], faults: Faults) -> None:
    renamed = [
        f"{quoted(names[place])} as {name}"
        for name, place in places.items()
        if name_key(names[place]) != name_key(name)
    ]
    if renamed:
        faults.in_table(TABLE_INTERPRETED, f"upandgo read the column {join_words(renamed)}.")


def _report_unread_conditions(
    names: Sequence[str], body: Grid, used: set[int], context: TableContext, faults: Faults
) -> None:
    """Warn of a log's column that seems to hold conditions, because they would be pooled."""
    known = set(map(name_key, (*context.study.conditions, *context.aliases.condition)))
    for place, name in enumerate(names):
        values = {name_key(cell_at(cells, place)) for cells in body} - {""}
        is_task = name_key(name) in ("task", "tasktype") and len(values) > 1
        if place not in used and (is_task or (values and values <= known)):
            faults.in_table(TABLE_COLUMN_MISSPELT, f"Is {quoted(name)} meant to be {CONDITION}?")


def _report_unused(
    names: Sequence[str], body: Grid, used: set[int], absent: list[TableColumn], faults: Faults
) -> None:
    unused = []
    for place, name in enumerate(names):
        if name and place not in used:
            unused.append(quoted(name))
            if near := closest(name, [column.name for column in absent]):
                faults.in_table(TABLE_COLUMN_MISSPELT, f"Is {quoted(name)} meant to be {near}?")
        elif not name and any(cell_at(cells, place) for cells in body):
            unused.append(f"column {place + 1}, which has no name")
    if unused:
        faults.in_table(TABLE_COLUMN_UNUSED, f"These columns are not used: {', '.join(unused)}.")
