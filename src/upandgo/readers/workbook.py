"""The sheets of an Excel workbook, as rows of text."""

import io
import re
import zipfile

from upandgo.readers.archive import is_zip, open_zip, unpack
from upandgo.readers.limits import MAX_UNPACKED_BYTES, MAX_WORKBOOK_CELLS, check_limit
from upandgo.schemas.findings import Rejected
from upandgo.schemas.findings.reading import DAMAGED_FILE

_XLS_MARK = bytes.fromhex("d0cf11e0a1b11ae1")
_SHARED_TEXT = re.compile(rb't="s"[^>]{0,40}><v>(\d{1,9})')
_CELL_ADDRESS = re.compile(rb"""\br\s*=\s*["']([A-Za-z]{1,9})(\d{1,12})["']""")


def is_workbook(data: bytes) -> bool:
    if not (is_zip(data) and b"xl/workbook." in data):
        return data.startswith(_XLS_MARK)
    # The name may be that of a workbook inside a zip.
    try:
        return any(name.startswith("xl/workbook.") for name in open_zip(data).namelist())
    except Rejected:
        return True


def workbook_sheets(data: bytes) -> dict[str, list[list[str]]]:
    """Return the stored values of each visible sheet, by the sheet's name.

    Whole numbers have no `.0`, and dates are in ISO form.
    """
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    if is_zip(data):
        _check_extent(open_zip(data))
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        return {
            sheet.name: [
                [_as_text(cell) for cell in row]
                for row in book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
            ]
            for sheet in book.sheets_metadata
            if sheet.visible == SheetVisibleEnum.Visible
        }
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in calamine's Rust is not an Exception.
        message = f"The workbook cannot be opened: {error}."
        remedy = "Open it in Excel and save it again as .xlsx or .csv, with no password."
        raise Rejected(DAMAGED_FILE.found(message, suggestion=remedy)) from error


def _check_extent(archive: zipfile.ZipFile) -> None:
    """Refuse a sheet whose far-off cell would fill the memory with a full rectangle."""
    cells = text_bytes = 0
    parts = unpack(archive, wanted=lambda name: True)
    shared = [
        len(text)
        for text in parts.get("xl/sharedStrings.xml", b"").split(b"</si>", MAX_WORKBOOK_CELLS)
    ]
    for name, content in parts.items():
        if "worksheets/" not in name:
            continue
        rows = columns = 0
        filled = content.count(b"</c>")
        check_limit(filled, MAX_WORKBOOK_CELLS, "cells in a sheet")
        # A text is stored once, and loaded for each cell that has it.
        used = (int(cell[1]) for cell in _SHARED_TEXT.finditer(content))
        text_bytes += sum(shared[index] for index in used if index < len(shared))
        check_limit(text_bytes, MAX_UNPACKED_BYTES, "bytes of text in the workbook")
        for address in _CELL_ADDRESS.finditer(content):
            # An element that closes itself has a style but no value.
            if content[content.find(b">", address.end()) - 1] != ord("/"):
                rows = max(rows, int(address[2]))
                columns = max(columns, column_number(address[1]))
        cells += rows * columns
    check_limit(cells, MAX_WORKBOOK_CELLS, "cells in the workbook")


def column_number(letters: bytes) -> int:
    """Return 1 for the column A, and 27 for AA."""
    number = 0
    for letter in letters.upper():
        number = 26 * number + letter - ord("A") + 1
    return number


def _as_text(cell: object) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return str(cell).strip()
