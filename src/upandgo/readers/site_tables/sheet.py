"""A table's file as rows of tidy cells."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from upandgo.readers.site_tables.cells import tidy
from upandgo.readers.site_tables.faults import Faults, quoted
from upandgo.readers.site_tables.header import Grid, count_known_columns
from upandgo.readers.text import SEPARATORS, decode_text, read_rows
from upandgo.readers.workbook import is_workbook, workbook_sheets
from upandgo.schemas.findings import Rejected
from upandgo.schemas.findings.tables import TABLE_INTERPRETED, TABLE_UNREADABLE
from upandgo.schemas.site_tables import SiteTable

MAX_TABLE_BYTES = 50_000_000
_CORRECTION_AS_TEXT = re.compile("([^,]*,){4}(action|set|exclude),")


@dataclass(frozen=True)
class Sheet:
    rows: Grid
    ends_mid_line: bool = False


def read_sheet(data: bytes, table: SiteTable, faults: Faults) -> Sheet:
    """Raises `Rejected`."""

    def unreadable(cause: str, suggestion: str) -> Rejected:
        message = f"{faults.file_name}: {cause}"
        return Rejected(TABLE_UNREADABLE.found(message, suggestion=suggestion))

    if len(data) > MAX_TABLE_BYTES:
        cause = f"it is larger than a table may be, {MAX_TABLE_BYTES // 10**6} MB."
        raise unreadable(cause, "Export only the columns that the study uses.")
    try:
        if is_workbook(data):
            return Sheet(_best_sheet(data, table, faults))
        rows = read_rows(data)
    except Rejected as error:
        raise unreadable(str(error), error.findings[0].suggestion) from error
    text = decode_text(data)
    if text.count('"') % 2:
        for number, row in enumerate(rows, 1):
            if any(set(cell.partition("\n")[2]) & set(SEPARATORS) for cell in row):
                cause = f"a quote in row {number} is not closed, and swallows the rows after it."
                raise unreadable(cause, "Delete the quote, or save the table as .xlsx.")
    return Sheet(_tidied(rows), ends_mid_line=not text.endswith("\n"))


def _best_sheet(data: bytes, table: SiteTable, faults: Faults) -> Grid:
    sheets = {name: _tidied(rows) for name, rows in workbook_sheets(data).items() if rows}
    best = max(sheets, key=lambda name: count_known_columns(sheets[name], table), default="")
    if others := [quoted(name) for name in sheets if name != best]:
        message = f"read the sheet {quoted(best)}, and not {', '.join(others)}."
        faults.in_table(TABLE_INTERPRETED, message)
    return sheets.get(best, [])


def _tidied(rows: Grid) -> Grid:
    width = max((sum(map(bool, row)) for row in rows), default=0)
    return [[tidy(cell) for cell in _split_pasted_row(row, width)] for row in rows]


def _split_pasted_row(row: Sequence[str], width: int) -> Sequence[str]:
    """A spreadsheet pastes a correction copied from a recording's page into a single cell."""
    if row and not any(row[1:]) and _CORRECTION_AS_TEXT.match(row[0]):
        # Beyond the header's width, a comma belongs to the reason.
        return row[0].split(",", width - 1 if width > 1 else -1)
    return row
