"""A table's file as rows of tidy cells."""

from dataclasses import dataclass

from upandgo.readers.site_tables.cells import tidy
from upandgo.readers.text import SEPARATORS, decode_text, read_rows
from upandgo.readers.workbook import is_workbook
from upandgo.schemas.findings import Rejected
from upandgo.schemas.findings.tables import TABLE_UNREADABLE

MAX_TABLE_BYTES = 50_000_000


@dataclass(frozen=True)
class Sheet:
    rows: list[list[str]]
    ends_mid_line: bool


def read_sheet(file_name: str, data: bytes) -> Sheet:
    """Raises `Rejected`."""

    def unreadable(cause: str, suggestion: str | None = None) -> Rejected:
        return Rejected(TABLE_UNREADABLE.found(f"{file_name}: {cause}", suggestion=suggestion))

    if len(data) > MAX_TABLE_BYTES:
        cause = f"it is larger than a table may be, {MAX_TABLE_BYTES // 10**6} MB."
        raise unreadable(cause, "Export only the columns that the study uses.")
    try:
        rows = read_rows(data)
    except Rejected as error:
        raise unreadable(str(error)) from error
    text = "" if is_workbook(data) else decode_text(data)
    if text.count('"') % 2:
        for number, row in enumerate(rows, 1):
            if any(set(cell.partition("\n")[2]) & set(SEPARATORS) for cell in row):
                cause = f"a quote in row {number} is not closed, and swallows the rows after it."
                raise unreadable(cause, "Delete the quote, or save the table as .xlsx.")
    return Sheet([[tidy(cell) for cell in row] for row in rows], text[-1:] not in ("", "\n"))
