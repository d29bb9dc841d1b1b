"""Bytes to text, and text to rows of cells, however a person or a spreadsheet saved them."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator

from upandgo.readers.workbook import is_workbook, workbook_sheets
from upandgo.schemas.findings import Rejected
from upandgo.schemas.findings.reading import DAMAGED_FILE

SEPARATORS = "\t;,|"

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = "cp1252"
_CODE_PAGES = [_WESTERN, "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257"]
_CODE_PAGES += ["cp932", "gbk", "cp949", "cp950", "cp850", "mac_roman"]
_SEP_LINE = re.compile(r'\s*"?sep=(\\t|.)"?[\t;,| ]*(\n|$)', re.IGNORECASE)


def decode_text(data: bytes) -> str:
    """Return the text of a file, with no byte-order mark and `\\n` at the end of each line."""
    text = _decode(data).lstrip("\ufeff").rstrip("\x00\x1a")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, errors="replace")
    # Unmarked UTF-16 has a zero in every other byte of Latin text.
    start = data[:2000]
    even_zeros, odd_zeros = start[::2].count(0), start[1::2].count(0)
    if abs(even_zeros - odd_zeros) > len(start) / 4:
        return data.decode("utf-16-be" if even_zeros > odd_zeros else "utf-16-le", errors="replace")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError as error:
        if error.reason == "unexpected end of data" and not data[: error.start].isascii():
            return data.decode("utf-8", errors="replace")
    return data.decode(_code_page(data), errors="replace")


def _code_page(data: bytes) -> str:
    """Choose a code page: the Western one, unless the text would then be nonsense."""
    lines = b"\n".join(line for line in data[:100_000].splitlines() if not line.isascii())
    western = lines.decode(_WESTERN, errors="replace")
    nonsense = r"\ufffd|[^\x00-\x7f]{4}|[a-z][¹³¿£¥¯¾¼ŽŸƒ‡ˆ‰‹›†][a-z]"
    if not re.search(nonsense, western):
        return _WESTERN
    from charset_normalizer import from_bytes

    best = from_bytes(lines[:10_000], cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else _WESTERN


def without_sep_line(text: str) -> tuple[str, str | None]:
    """Return the text with its `sep=` line blanked, and the separator that this line names."""
    line = _SEP_LINE.match(text)
    if not line:
        return text, None
    return "\n" * line[0].count("\n") + text[line.end() :], line[1].replace("\\t", "\t")


def split_cells(text: str, separator: str) -> Iterator[list[str]]:
    """Split text into rows of unquoted, unpadded cells. An empty line is an empty row."""
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        for row in reader:
            yield [cell.strip() for cell in row]
    except csv.Error as error:
        message = f"Line {reader.line_num} cannot be split into cells: {error}."
        raise Rejected(DAMAGED_FILE.found(message)) from error


def _separator_of(text: str) -> str:
    """Return the separator that splits the most lines into the same number of cells."""
    start = "\n".join(text[:100_000].split("\n")[:200])

    def evenness(separator: str) -> int:
        widths = Counter(len(row) for row in split_cells(start, separator) if len(row) > 1)
        return max(widths.values(), default=0)

    best = max(SEPARATORS, key=evenness)
    return best if evenness(best) else ","


def read_rows(data: bytes) -> list[list[str]]:
    """Return the cells of delimited text, or of a workbook's first filled sheet, as text.

    Empty rows are kept, so `rows[i]` is row `i + 1` in a spreadsheet. Raises `Rejected`.
    """
    if is_workbook(data):
        return next((rows for rows in workbook_sheets(data).values() if rows), [])
    text, declared = without_sep_line(decode_text(data))
    return list(split_cells(text, declared or _separator_of(text)))
