"""Read a workbook as a person sees it.

calamine gives the stored values only. What a cell shows also depends on its number format, on
errors, formulas and merged cells, so these are taken from the workbook's XML.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from xml.etree.ElementTree import Element, ParseError, fromstring

from upandgo.readers.archive import is_zip, open_zip, unpack
from upandgo.readers.limits import MAX_WORKBOOK_CELLS, check_limit
from upandgo.readers.workbook import column_number, workbook_sheets
from upandgo.schemas.findings import Rejected
from upandgo.schemas.findings.reading import DAMAGED_FILE

# Stands in a cell for a formula that no spreadsheet has calculated.
UNSAVED_FORMULA = "#UNSAVED!"

_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"}
_LITERAL = r'"[^"]*"|\\.'
# A format that shows the number 7 as `007` or as `P007`.
_ID_FORMAT = re.compile(rf"((?:{_LITERAL})*)(0+)")


@dataclass
class SheetView:
    """A sheet's cells as text. Hidden rows and columns are counted from 0."""

    rows: list[list[str]]
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: list[range] = field(default_factory=list)

    def get(self, row: int, column: int) -> str:
        return "".join(self.rows[row][column : column + 1]) if row < len(self.rows) else ""

    def put(self, row: int, column: int, text: str) -> None:
        if text == self.get(row, column):
            return
        check_limit((row + 1) * (column + 1), MAX_WORKBOOK_CELLS, "cells in a sheet")
        self.rows += [[] for _ in range(row + 1 - len(self.rows))]
        self.rows[row] += [""] * (column + 1 - len(self.rows[row]))
        self.rows[row][column] = text


def view_workbook(data: bytes) -> dict[str, SheetView]:
    """Return each visible sheet by its name. Raises `Rejected`."""
    views = {name: SheetView(rows) for name, rows in workbook_sheets(data).items()}
    parts = unpack(open_zip(data), lambda name: name.startswith("xl/")) if is_zip(data) else {}
    if "xl/workbook.xml" not in parts:
        return views
    try:
        book, formats = fromstring(parts["xl/workbook.xml"]), _number_formats(parts)
        # Scripts set this flag, and some of them store 0 for each formula. Saving clears it.
        uncalculated = any(_is_set(one, "fullCalcOnLoad") for one in book.iterfind("{*}calcPr"))
        for name, content in _sheet_parts(book, parts):
            if name in views:
                sheet = fromstring(content)
                _show_cells(sheet, views[name], formats, uncalculated)
                _fill_merged_cells(sheet, views[name])
    except (ParseError, ValueError, LookupError) as error:
        message = f"The workbook's formats cannot be read ({error})."
        remedy = "Open it in Excel and save it again as .xlsx or .csv."
        raise Rejected(DAMAGED_FILE.found(message, suggestion=remedy)) from error
    return views


def _is_set(element: Element, attribute: str) -> bool:
    return element.get(attribute) in ("1", "true")


def _sheet_parts(book: Element, parts: Mapping[str, bytes]) -> Iterator[tuple[str, bytes]]:
    links = fromstring(parts["xl/_rels/workbook.xml.rels"])
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    for sheet in book.iterfind("{*}sheets/{*}sheet"):
        link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
        path = str(PurePosixPath("/xl", targets.get(link, ""))).lstrip("/")
        if path in parts:
            yield sheet.get("name", ""), parts[path]


def _number_formats(parts: Mapping[str, bytes]) -> dict[str, str]:
    """Return the format of positive numbers for each style's number."""
    styles = fromstring(parts.get("xl/styles.xml", b"<none/>"))
    codes = _BUILT_IN_FORMATS | {
        one.get("numFmtId", ""): one.get("formatCode", "")
        for one in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    return {
        str(number): codes.get(style.get("numFmtId", ""), "").split(";")[0]
        for number, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
    }


def _show_cells(
    sheet: Element, view: SheetView, formats: Mapping[str, str], uncalculated: bool
) -> None:
    view.hidden_columns = [
        range(int(column.attrib["min"]) - 1, int(column.attrib["max"]))
        for column in sheet.iterfind("{*}cols/{*}col")
        if _is_set(column, "hidden")
    ]
    row = -1
    for cells in sheet.iterfind("{*}sheetData/{*}row"):
        row, column = int(cells.get("r", row + 2)) - 1, -1
        if _is_set(cells, "hidden"):
            view.hidden_rows.add(row)
        for cell in cells.iterfind("{*}c"):
            column = _position(cell.attrib["r"])[1] if "r" in cell.attrib else column + 1
            if shown := _shown_text(cell, formats.get(cell.get("s", "0"), ""), uncalculated):
                view.put(row, column, shown)


def _shown_text(cell: Element, number_format: str, uncalculated: bool) -> str | None:
    """Return what a cell shows, where that is not its stored value."""
    kind, value = cell.get("t", "n"), cell.findtext("{*}v")
    if cell.find("{*}f") is not None:
        is_empty_text = kind == "str" and value is not None
        if (not value and not is_empty_text) or (uncalculated and value in ("0", "")):
            return UNSAVED_FORMULA
    if kind == "e":
        return value
    if kind != "n" or not value:
        return None
    if "%" in re.sub(rf"{_LITERAL}|[_*].", "", number_format):
        return f"{100 * float(value):.12g}%"
    if (padded := _ID_FORMAT.fullmatch(number_format)) and value.isdecimal():
        return re.sub(r'["\\]', "", padded[1]) + value.zfill(len(padded[2]))
    return None


def _fill_merged_cells(sheet: Element, view: SheetView) -> None:
    """Give a merged cell's value to each of its rows, in its first column."""
    filled = 0
    for merged in sheet.iterfind("{*}mergeCells/{*}mergeCell"):
        first, _, last = merged.attrib["ref"].partition(":")
        (top, left), (bottom, right) = _position(first), _position(last or first)
        text = view.get(top, left)
        for row in range(top, min(bottom + 1, len(view.rows))):
            columns = range(left, min(right + 1, len(view.rows[row])))
            check_limit(filled := filled + len(columns) + 1, MAX_WORKBOOK_CELLS, "merged cells")
            for column in columns:
                view.put(row, column, text if column == left else "")


def _position(address: str) -> tuple[int, int]:
    """Return the row and the column of an address such as `B7`, counted from 0."""
    letters = address.rstrip("0123456789")
    return int(address[len(letters) :]) - 1, column_number(letters.encode()) - 1
