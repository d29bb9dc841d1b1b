"""Delimited text as a table: its header found under any title, and its rows split in bulk."""

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from upandgo.readers.bundle import File
from upandgo.readers.limits import MAX_LINE_CHARACTERS, check_limit, check_table_size
from upandgo.readers.tables.table import Table
from upandgo.readers.text import SEPARATORS, decode_text, without_sep_line
from upandgo.schemas.findings import Finding, Rejected
from upandgo.schemas.findings.reading import LAST_LINE_CUT, MISALIGNED_COLUMNS, NO_SAMPLES

# How many of a row's cells are names that the reader knows.
HeaderScore = Callable[[list[str]], int]

LONGEST_NAME = 200
_HEADER_WITHIN_LINES = 400
_CHUNK_CHARACTERS = 4_000_000
_QUOTED = re.compile(r'"([^"\n]*)"')
# Stands for a separator inside quotes while the rows are split.
_SHIELD = "\x1f"
_NUMERIC_CELL = re.compile(r"[-+]?[.,]?\d[\d.,:/TZ +-]*([eE][-+]?\d+)?")
_SPACES = " "


def cells_of(line: str, separator: str) -> list[str]:
    if separator == _SPACES:
        line = line.strip()
    if '"' not in line and separator != _SPACES:
        return [cell.strip() for cell in line.split(separator)]
    try:
        row = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return []
    return [cell.strip() for cell in row]


def is_data(cells: Sequence[str]) -> bool:
    filled = [cell for cell in cells if cell]
    return 2 * sum(bool(_NUMERIC_CELL.fullmatch(cell)) for cell in filled) > len(filled) > 1


@dataclass(frozen=True)
class TextLayout:
    """Where a text's header is. `below` are the rows between it and the data, such as units."""

    source: str
    text: str
    separator: str
    above: list[str]
    header: list[str]
    below: list[list[str]]
    body_at: int

    def table(self, names: Sequence[str] | None = None, *, ragged: bool = False) -> Table:
        """Make the table. With `ragged`, columns may end at different rows."""
        rows = _Rows(self, len(names or self.header), ragged)
        return Table(
            source=self.source,
            names=names or self.header,
            load=rows.load,
            preamble="\n".join(self.above),
        )


def find_layout(file: File, score: HeaderScore) -> TextLayout | None:
    """Find the line above the data, and the separator, that give the most known names."""
    text, declared = without_sep_line(decode_text(file.data))
    lines: list[str] = []
    best = (0, 0, "")
    for number, line in enumerate(_first_lines(text)):
        lines.append(line)
        present = [mark for mark in dict.fromkeys((declared or "") + SEPARATORS) if mark in line]
        splits = {mark: cells_of(line, mark) for mark in present or _SPACES}
        if any(map(is_data, splits.values())):
            if best[0] > 2:
                break
            continue
        for mark, cells in splits.items():
            if len(cells) > 1 and (known := score(cells)) > best[0]:
                best = (known, number, mark)
    known, at, separator = best
    if not known:
        return None
    below: list[list[str]] = []
    for line in lines[at + 1 : at + 5]:
        cells = cells_of(line, separator)
        if any(_NUMERIC_CELL.fullmatch(cell) for cell in cells):
            break
        below.append([cell[:LONGEST_NAME] for cell in cells])
    line = lines[at]
    if separator == _SPACES:
        # A comment's mark and a unit in brackets are no columns of their own.
        line = re.sub(r" +(?=[(\[])", "", re.sub(r"^\s*(#|%|//)+", "", line))
    header = [cell[:LONGEST_NAME] for cell in cells_of(line, separator)]
    # A last column with no name may be a data frame's index.
    while not any(header[-3:]):
        header.pop()
    body_at = sum(len(line) + 1 for line in lines[: at + 1 + len(below)])
    filled = [row for row in below if any(row)]
    return TextLayout(file.name, text, separator, lines[:at], header, filled, body_at)


def headless_layout(file: File) -> TextLayout | None:
    """Find rows of numbers, under a header or none. The columns are named 1, 2 and so on."""
    text, _ = without_sep_line(decode_text(file.data))
    above: list[str] = []
    for line in _first_lines(text):
        for mark in SEPARATORS + _SPACES:
            cells = cells_of(line.rstrip(mark), mark)
            if is_data(["0" if cell.lower() in ("n/a", "nan") else cell for cell in cells]):
                header = [str(number + 1) for number in range(len(cells))]
                body_at = sum(len(line) + 1 for line in above)
                return TextLayout(file.name, text, mark, above, header, [], body_at)
        above.append(line)
    return None


def _first_lines(text: str) -> Iterator[str]:
    start = 0
    for _ in range(_HEADER_WITHIN_LINES):
        end = text.find("\n", start)
        end = len(text) if end < 0 else end
        check_limit(end - start, MAX_LINE_CHARACTERS, "characters in one line")
        yield text[start:end]
        if (start := end + 1) >= min(len(text), 2 * MAX_LINE_CHARACTERS):
            return


@dataclass(frozen=True)
class _Rows:
    layout: TextLayout
    width: int
    ragged: bool

    def load(self, indices: Sequence[int], findings: list[Finding]) -> dict[int, pa.Array]:
        """Load columns. A row with too many or too few cells is null, since it may have shifted."""
        text, start = self.layout.text, self.layout.body_at
        check_table_size(text.count("\n", start), self.width)
        end = self._end_of_whole_lines(findings)
        parts: dict[int, list[pa.Array]] = {index: [] for index in indices}
        rows = too_wide = too_narrow = 0
        while start < end:
            stop = text.find("\n", min(start + _CHUNK_CHARACTERS, end - 1)) + 1 or end
            check_limit(
                stop - start - _CHUNK_CHARACTERS, MAX_LINE_CHARACTERS, "characters in a line"
            )
            chunk = text[start:stop]
            columns, widths = self._split_full_rows(chunk, indices) or self._split(chunk, indices)
            for index, column in zip(indices, columns, strict=True):
                parts[index].append(column)
            rows += len(widths)
            too_wide += int((widths > self.width).sum())
            if len(narrow := widths[widths < self.width]):
                too_narrow += int(np.isin(narrow, self._shifted_widths).sum())
            start = stop
        if not rows:
            raise Rejected(NO_SAMPLES.found(f"{self.layout.source} has a header and no rows."))
        if too_wide > rows / 2 or self._spills_under_no_name():
            message = "Most rows have more cells than the header has names."
            raise Rejected(MISALIGNED_COLUMNS.found(message))
        if too_narrow > rows / 2:
            message = "Most rows have fewer cells than the header has names."
            remedy = "Export the recording again with commas or tabs between the cells."
            raise Rejected(MISALIGNED_COLUMNS.found(message, suggestion=remedy))
        return {index: pa.concat_arrays(parts.pop(index)) for index in indices}

    @cached_property
    def _shifted_widths(self) -> list[int]:
        """List the numbers of cells which show that a row lacks one before its end.

        Between spaces, any cell may be the missing one. Elsewhere a row may end early, but not
        between the axes of one quantity.
        """
        if self.layout.separator == _SPACES:
            return list(range(self.width))
        stems = [re.sub(r"(?i)[xyz](?![a-z])", "*", name) for name in self.layout.header]
        widths = range(1, 0 if self.ragged else len(stems))
        return [n for n in widths if "*" in stems[n] and stems[n] == stems[n - 1]]

    @cached_property
    def _has_empty_cells(self) -> bool:
        """Tell whether each single space is a separator, so that two of them are an empty cell."""
        layout = self.layout
        lines = layout.text[layout.body_at : layout.body_at + 20_000].split("\n")[:50]
        lines = [line for line in lines if line.strip()]
        fitting = sum(
            len(line.split()) < self.width <= line.count(" ") + 1 <= self.width + line.endswith(" ")
            for line in lines
        )
        return fitting > 0.9 * (len(lines) - 1)

    def _spills_under_no_name(self) -> bool:
        """Tell whether a name is lost from a header that, like its rows, ends in a separator."""
        layout = self.layout
        line = layout.text[layout.body_at : layout.body_at + MAX_LINE_CHARACTERS].partition("\n")[0]
        cells = cells_of(line, layout.separator)
        return not layout.header[-1] and len(cells) > self.width and bool(cells[self.width - 1])

    def _end_of_whole_lines(self, findings: list[Finding]) -> int:
        """Find where the rows end, leaving out a last line that is cut short."""
        text, separator = self.layout.text, self.layout.separator
        tail = text[max(self.layout.body_at, len(text) - 20_000) :]
        *before, last = (cells_of(line, separator) for line in tail.rstrip("\n").split("\n")[-21:])
        before = [row for row in before[1:] if any(row)]
        if not before or not any(last):
            return len(text)
        short = len(last) < min(map(len, before))
        clipped = len(last[-1]) < min(len(row[-1]) for row in before) and not tail.endswith("\n")
        if not (short or clipped):
            return len(text)
        findings.append(LAST_LINE_CUT.found(f"The last line of {self.layout.source} was left out."))
        return text.rfind("\n", 0, len(text) - len(tail) + len(tail.rstrip("\n"))) + 1

    def _split_full_rows(
        self, chunk: str, indices: Sequence[int]
    ) -> tuple[list[pa.Array], np.ndarray] | None:
        """Do as `_split` in half its time, if every row is plain and ends in its last cell."""
        separator, width = self.layout.separator, self.width
        if '"' in chunk or separator == _SPACES or not separator.isascii():
            return None
        data = (chunk if chunk.endswith("\n") else f"{chunk}\n").encode(errors="replace")
        codes = np.frombuffer(data, np.uint8)
        is_line_end = codes == ord("\n")
        ends = np.flatnonzero(is_line_end | (codes == ord(separator)))
        rows, row_ends = int(np.count_nonzero(is_line_end)), ends[width - 1 :: width]
        if len(ends) != rows * width or not is_line_end[row_ends].all():
            return None
        if set(codes[row_ends - 1].tobytes()) & set(f"{separator} \t\n".encode()):
            return None
        # The text as it lies in memory is an array in which cells and separators take turns.
        offsets = np.zeros(2 * len(ends), np.int32)
        offsets[1::2], offsets[2::2] = ends, ends[:-1] + 1
        pieces = pa.StringArray.from_buffers(len(offsets) - 1, *map(pa.py_buffer, (offsets, data)))
        wanted = np.array(indices, int)[:, None] + np.arange(0, len(ends), width)
        cells = pieces.take(2 * wanted.ravel())
        return [cells.slice(n * rows, rows) for n in range(len(indices))], np.full(rows, width)

    def _split(self, chunk: str, indices: Sequence[int]) -> tuple[list[pa.Array], np.ndarray]:
        separator = self.layout.separator
        if quoted := '"' in chunk:
            chunk = _QUOTED.sub(lambda cell: cell[1].replace(separator, _SHIELD), chunk)
        lines = pc.split_pattern(
            pa.array([chunk.encode(errors="replace")], pa.string()), "\n"
        ).values
        filled = pc.ascii_rtrim(lines, separator + " \t")
        kept = pc.binary_length(filled).cast(pa.bool_())
        if not kept.true_count:
            return [pa.array([], pa.string()) for _ in indices], np.zeros(0)
        filled = filled.filter(kept)
        by_runs = separator == _SPACES and not self._has_empty_cells
        if by_runs:
            rows = pc.ascii_split_whitespace(pc.ascii_ltrim_whitespace(filled))
        else:
            rows = pc.split_pattern(filled, separator)
        offsets = rows.offsets.to_numpy()
        widths = np.diff(offsets)
        sound = widths <= self.width
        # Empty cells at the end of a row count where each has its separator.
        full_widths = widths
        if not by_runs and widths.min() < self.width:
            written = pc.count_substring(lines.filter(kept), separator).to_numpy() + 1
            full_widths = np.maximum(widths, np.minimum(written, self.width))
        if not self.ragged:
            sound &= full_widths >= min(np.median(widths), self.width)
        wanted = np.array(indices, offsets.dtype)[:, None]
        absent = ~sound | (wanted >= widths)
        cells = rows.values.take(pa.array((offsets[:-1] + wanted).ravel(), mask=absent.ravel()))
        if quoted:
            cells = pc.replace_substring(cells, _SHIELD, separator)
        return [cells.slice(n * len(rows), len(rows)) for n in range(len(indices))], full_widths
