"""A table of samples, and its cells as numbers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from upandgo.schemas.findings import Finding
from upandgo.schemas.signals import Floats, Mask

_NUMBER = r"^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$"
# For each mark, numbers in which it can only part the thousands.
_GROUPED = {
    ",": r"^[-+]?\d{1,3}((,\d{3})+\.\d*|(,\d{3}){2,})$",
    ".": r"^[-+]?\d{1,3}((\.\d{3})+,\d*|(\.\d{3}){2,})$",
}


@dataclass(frozen=True, kw_only=True, eq=False)
class Table:
    """Named columns, of which only those that are asked for are loaded."""

    source: str
    names: Sequence[str]
    load: Callable[[Sequence[int], list[Finding]], dict[int, pa.Array]] = field(repr=False)
    # The lines above the header.
    preamble: str = ""


def table_of(source: str, columns: dict[str, pa.Array], preamble: str = "") -> Table:
    arrays = list(columns.values())
    return Table(
        source=source,
        names=list(columns),
        load=lambda indices, findings: {index: arrays[index] for index in indices},
        preamble=preamble,
    )


def is_text(cells: pa.Array) -> bool:
    return bool(pa.types.is_string(cells.type) or pa.types.is_large_string(cells.type))


def numbers(cells: pa.Array) -> Floats:
    """Convert cells to numbers, with a decimal point or comma, and all else to NaN."""
    try:
        floats = cells.cast(pa.float64(), safe=False)
    except pa.ArrowException:
        if not is_text(cells):
            return np.full(len(cells), np.nan)
        floats = _parse_leniently(cells)
    return np.asarray(floats.to_numpy(zero_copy_only=False), dtype=float)


def strip_thousands_marks(cells: pa.Array) -> pa.Array:
    """Remove the marks between thousands, where the column as a whole shows what they are."""
    if not is_text(cells):
        return cells
    counts = {mark: pc.count_substring(cells, mark).drop_null().to_numpy() for mark in _GROUPED}
    # The search for a grouped number is slow, and such a number has two marks or more.
    may_be_grouped = (counts[","] + counts["."] > 1).any()
    for mark, grouped in _GROUPED.items():
        if not counts[mark].any():
            continue
        marked = np.count_nonzero(counts[mark]) / len(counts[mark])
        # 998 and 1,002 are whole numbers: with decimals, some would have one or two.
        whole = rf"^\s*[-+]?(\d{{1,3}}|[1-9]\d{{0,2}}[{mark}]\d{{3}})\s*$"
        if (may_be_grouped and _share(pc.match_substring_regex(cells, grouped)) > marked / 2) or (
            0.01 < marked < 0.99 and _share(pc.match_substring_regex(cells, whole)) == 1
        ):
            return pc.replace_substring(cells, mark, "")
    return cells


def _share(flags: pa.Array) -> float:
    return float(pc.mean(flags).as_py() or 0)


def _parse_leniently(cells: pa.Array) -> pa.Array:
    text = pc.replace_substring(pc.utf8_trim_whitespace(cells), "−", "-")
    text = strip_thousands_marks(
        pc.replace_substring_regex(text, r"[ \x{a0}\x{202f}'’](\d{3})", r"\1")
    )
    if _share(pc.match_substring_regex(text, _GROUPED["."])):
        text = pc.if_else(pc.match_substring(text, ","), pc.replace_substring(text, ".", ""), text)
    text = pc.replace_substring(text, ",", ".")
    return pc.if_else(pc.match_substring_regex(text, _NUMBER), text, None).cast(pa.float64())


def blank(cells: pa.Array) -> Mask:
    """Return the cells that are empty, or say that they are."""
    empty = pc.is_null(cells, nan_is_null=True)
    if is_text(cells):
        empty = pc.or_kleene(
            empty, pc.match_substring_regex(cells, r"(?i)^\s*(nan|n/?a|null)?\s*$")
        )
    return np.asarray(empty.to_numpy(zero_copy_only=False), dtype=bool)
