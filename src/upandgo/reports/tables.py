"""Tables as the templates take them: rows from a query, seen through a list of columns."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from upandgo.reports import wording
from upandgo.schemas.columns import Row as Row

# A column's name, or a function of the row.
Source = str | Callable[[Row], Any]


class Cell(NamedTuple):
    """A table's cell. `value` sorts and downloads, where that is more exact than `text`."""

    text: str
    value: str | None = None
    href: str | None = None
    # A class of the style sheet, a cohort's swatch and a heat map's fill.
    mark: str | None = None
    colour: str | None = None
    fill: str | None = None


class Heading(NamedTuple):
    label: str
    # "number", "text", or "prose" for whole sentences.
    kind: str
    colour: str | None = None


@dataclass(frozen=True)
class Field:
    heading: Heading
    cell: Callable[[Row], Cell]


@dataclass(frozen=True)
class Table:
    """A table, whose `name` is also the name of its downloaded file."""

    name: str
    headings: tuple[Heading, ...]
    rows: tuple[tuple[Cell, ...], ...]

    def __bool__(self) -> bool:
        return bool(self.rows)


def table(name: str, rows: Iterable[Row], fields: Sequence[Field]) -> Table:
    return Table(
        name,
        tuple(field.heading for field in fields),
        tuple(tuple(field.cell(row) for field in fields) for row in rows),
    )


def _get(row: Row, source: Source | None) -> Any:
    if source is None:
        return None
    return row[source] if isinstance(source, str) else source(row)


def custom(label: str, cell: Callable[[Row], Cell], kind: str = "text") -> Field:
    return Field(Heading(label, kind), cell)


def text(label: str, source: Source, *, href: Source | None = None, kind: str = "text") -> Field:
    def cell(row: Row) -> Cell:
        value = _get(row, source)
        if value is None:
            return Cell(wording.MISSING, "")
        return Cell(str(value), href=_get(row, href))

    return custom(label, cell, kind)


def prose(label: str, source: Source) -> Field:
    return text(label, source, kind="prose")


def badge(label: str, source: Source) -> Field:
    """Show a status word in that status's colour."""
    return custom(label, lambda row: Cell(_get(row, source), mark=f"badge {_get(row, source)}"))


def number_cell(value: float | None, decimals: int | None = None) -> Cell:
    if not wording.is_number(value):
        return Cell(wording.MISSING, "")
    shown, exact = wording.number(value, decimals), f"{value:.10g}"
    return Cell(shown, None if exact == shown else exact)


def number(label: str, source: Source, decimals: int | None = None) -> Field:
    return custom(label, lambda row: number_cell(_get(row, source), decimals), "number")


def whole(label: str, source: Source) -> Field:
    return number(label, source, 0)


def percent(label: str, source: Source, decimals: int = 1) -> Field:
    """Show a share from 0 to 1 in per cent, also in a download."""

    def cell(row: Row) -> Cell:
        share = _get(row, source)
        return number_cell(None if share is None else 100 * share, decimals)

    return custom(f"{label} (%)", cell, "number")


def p_value(label: str, source: Source, *, marked: bool = False) -> Field:
    """Show a p-value. `marked` sets a significant one in bold, and is for adjusted values only."""

    def cell(row: Row) -> Cell:
        value = _get(row, source)
        mark = "significant" if marked and wording.stars(value) else None
        return number_cell(value)._replace(
            text=wording.p_value(value),
            value=f"{value:.6g}" if wording.is_number(value) else "",
            mark=mark,
        )

    return custom(label, cell, "number")


def interval(label: str, low: Source, high: Source, decimals: int | None = None) -> Field:
    """Show two bounds in one cell, which sorts by the lower."""

    def cell(row: Row) -> Cell:
        return Cell(wording.interval(_get(row, low), _get(row, high), decimals))

    return custom(label, cell, "number")
