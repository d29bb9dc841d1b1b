"""A table's file as rows of tidy cells."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from upandgo.core.spelling import name_key
from upandgo.readers.site_tables.cells import tidy
from upandgo.readers.site_tables.faults import Faults, quoted
from upandgo.readers.site_tables.header import Grid, count_known_columns
from upandgo.readers.site_tables.workbook_view import view_workbook
from upandgo.readers.text import SEPARATORS, decode_text, read_rows
from upandgo.readers.workbook import is_workbook
from upandgo.schemas.findings import Rejected
from upandgo.schemas.findings.tables import (
    TABLE_INTERPRETED,
    TABLE_SHEET_AMBIGUOUS,
    TABLE_UNREADABLE,
)
from upandgo.schemas.site_tables import SiteTable

MAX_TABLE_BYTES = 50_000_000
_CORRECTION_AS_TEXT = re.compile("([^,]*,){4}(action|set|exclude|accept),")


@dataclass(frozen=True)
class Sheet:
    rows: Grid
    ends_mid_line: bool = False
    # Counted from 0.
    hidden_rows: Collection[int] = ()
    hidden_columns: Sequence[range] = ()


def read_sheet(data: bytes, table: SiteTable, faults: Faults) -> Sheet:
    """Read a text file or a workbook as rows of cells. Raises `Rejected`."""

    def unreadable(cause: str, suggestion: str) -> Rejected:
        message = f"{faults.file_name}: {cause}"
        return Rejected(TABLE_UNREADABLE.found(message, suggestion=suggestion))

    if len(data) > MAX_TABLE_BYTES:
        cause = f"The file is larger than the limit of {MAX_TABLE_BYTES // 10**6} MB."
        raise unreadable(cause, "Export only the columns that the study uses.")
    try:
        if is_workbook(data):
            return _best_sheet(data, table, faults)
        rows = read_rows(data)
    except Rejected as error:
        raise unreadable(str(error), error.findings[0].suggestion) from error
    text = decode_text(data)
    if text.count('"') % 2:
        for number, row in enumerate(rows, 1):
            if any(set(cell.partition("\n")[2]) & set(SEPARATORS) for cell in row):
                cause = f"A quote in row {number} is not closed, so the later rows cannot be read."
                raise unreadable(cause, "Delete the quote, or save the table as .xlsx.")
    return Sheet(_tidied(rows), ends_mid_line=not text.endswith("\n"))


def _best_sheet(data: bytes, table: SiteTable, faults: Faults) -> Sheet:
    """Take the visible sheet with most known columns; of equals, the one named as the file is."""
    sheets = {
        name: Sheet(_tidied(view.rows), False, view.hidden_rows, view.hidden_columns)
        for name, view in view_workbook(data).items()
        if view.rows
    }
    known = {name: count_known_columns(sheet.rows, table) for name, sheet in sheets.items()}
    own_name = name_key(faults.file_name.rpartition(".")[0])
    best = max(sheets, key=lambda name: (known[name], name_key(name) == own_name), default="")
    if others := [name for name in sheets if name != best]:
        tied = known[best] and any(known[name] == known[best] for name in others)
        message = f"The sheet {quoted(best)} was read, and not {', '.join(map(quoted, others))}."
        faults.in_table(TABLE_SHEET_AMBIGUOUS if tied else TABLE_INTERPRETED, message)
    return sheets.get(best, Sheet([]))


def _tidied(rows: Grid) -> Grid:
    width = max((sum(map(bool, row)) for row in rows), default=0)
    return [[tidy(cell) for cell in _split_pasted_row(row, width)] for row in rows]


def _split_pasted_row(row: Sequence[str], width: int) -> Sequence[str]:
    """Split a correction that a spreadsheet has pasted into a single cell."""
    if row and not any(row[1:]) and _CORRECTION_AS_TEXT.match(row[0]):
        # Beyond the header's width, a comma belongs to the reason.
        return row[0].split(",", width - 1 if width > 1 else -1)
    return row
