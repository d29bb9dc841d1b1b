"""Find a table's header, and the place of each column that is used."""

from collections.abc import Sequence
from dataclasses import dataclass

from upandgo.core.spelling import closest, name_key
from upandgo.readers.site_tables import redcap
from upandgo.readers.site_tables.faults import Faults, quoted
from upandgo.schemas.findings import Rejected
from upandgo.schemas.findings.tables import (
    TABLE_COLUMN_MISSING,
    TABLE_COLUMN_MISSPELT,
    TABLE_COLUMN_REPEATED,
    TABLE_COLUMN_UNUSED,
    TABLE_INTERPRETED,
    TABLE_UNREADABLE,
)
from upandgo.schemas.site_tables import PARTICIPANT_ID, VISIT, SiteTable, TableColumn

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


def find_header(rows: Grid, table: SiteTable, faults: Faults) -> Header:
    """Raises `Rejected` if there is none, or if a column that every row needs is not clear."""
    known = _candidates(rows, table)
    if not any(known.values()):
        needed = " and ".join(column.name for column in table.columns if column.required)
        problem = (
            f"no row names the columns, of which it needs {needed}" if known else "it is empty"
        )
        faults.in_table(TABLE_UNREADABLE, f"{problem}.")
        raise Rejected(*faults.findings())
    index = max(known, key=lambda i: (len(known[i]), sum(map(bool, rows[i])) * bool(known[i])))
    names, body = rows[index], rows[index + 1 :]
    places, is_usable = {}, True
    for name, candidates in known[index].items():
        if any(len({cell_at(cells, place) for place in candidates}) > 1 for cells in body):
            outcome = "" if table[name].vital else " Neither is used."
            faults.in_table(TABLE_COLUMN_REPEATED, f"two columns for {name} differ.{outcome}")
            is_usable &= not table[name].vital
        else:
            places[name] = candidates[0]
    used = {place for candidates in known[index].values() for place in candidates}
    absent = [column for column in table.columns if column.name not in known[index]]
    if required := [column.name for column in absent if column.required]:
        others = [name for place, name in enumerate(names) if place not in used]
        for name in required:
            near = closest(name, others)
            hint = f" Is it {quoted(near)}?" if near else ""
            faults.in_table(TABLE_COLUMN_MISSING, f"row {index + 1} has no column {name}.{hint}")
    if required or not is_usable:
        raise Rejected(*faults.findings())
    _report_names(names, places, faults)
    _report_unused(names, body, used, absent, faults)
    return Header(index + 1, names, places)


def count_known_columns(rows: Grid, table: SiteTable) -> int:
    return max(map(len, _candidates(rows, table).values()), default=0)


def _candidates(rows: Grid, table: SiteTable) -> dict[int, dict[str, list[int]]]:
    """The known columns in each row that could be the header."""
    filled = [index for index, cells in enumerate(rows) if any(cells)][:_MOST_TITLE_ROWS]
    return {index: _known_columns(rows[index], table) for index in filled}


def cell_at(cells: Sequence[str], place: int) -> str:
    return cells[place] if place < len(cells) else ""


def _known_columns(names: Sequence[str], table: SiteTable) -> dict[str, list[int]]:
    """Where each column is, under the best of its names. Own names go before any alias."""
    keys: list[str | None] = [name_key(name) or None for name in names]
    known: dict[str, list[int]] = {}

    def claim(column: TableColumn, spellings: Sequence[str]) -> None:
        for spelling in map(name_key, spellings):
            if column.name not in known and spelling in keys:
                known[column.name] = [place for place, key in enumerate(keys) if key == spelling]
                keys[:] = [None if key == spelling else key for key in keys]

    for column in table.columns:
        claim(column, [column.name])
    for column in table.columns:
        claim(column, (*column.aliases, *(redcap.EVENT_COLUMNS if column is VISIT else ())))
    if redcap.is_export(names):
        claim(PARTICIPANT_ID, names[:1])
    return known


def _report_names(names: Sequence[str], places: dict[str, int], faults: Faults) -> None:
    renamed = [
        f"{quoted(names[place])} as {name}"
        for name, place in places.items()
        if name_key(names[place]) != name_key(name)
    ]
    if renamed:
        faults.in_table(TABLE_INTERPRETED, f"read the column {', '.join(renamed)}.")


def _report_unused(
    names: Sequence[str], body: Grid, used: set[int], absent: list[TableColumn], faults: Faults
) -> None:
    unused = []
    for place, name in enumerate(names):
        if name and place not in used:
            unused.append(quoted(name))
            if near := closest(name, [column.name for column in absent]):
                faults.in_table(TABLE_COLUMN_MISSPELT, f"is {quoted(name)} meant to be {near}?")
        elif not name and any(cell_at(cells, place) for cells in body):
            unused.append(f"column {place + 1}, which has no name")
    if unused:
        faults.in_table(TABLE_COLUMN_UNUSED, f"not used: {', '.join(unused)}.")
