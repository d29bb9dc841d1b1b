"""Tables and findings, for people at a terminal."""

import sys
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import TYPE_CHECKING

import typer

if TYPE_CHECKING:
    from upandgo.schemas.findings import Finding

_COLOURS = {"error": "red", "rejected": "red", "warning": "yellow", "flagged": "yellow"}
# Wide enough never to cut a value short in a log or a pipe.
_UNBOUNDED_WIDTH = 100_000


def coloured(word: str) -> str:
    return typer.style(word, fg=_COLOURS.get(word))


def plain(text: str) -> str:
    """A site's text, without the control characters that would steer the terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    rows = list(rows)
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for index, heading in enumerate(headings):
        is_numeric = all(isinstance(row[index], int | float | None) for row in rows)
        table.add_column(Text(heading), justify="right" if is_numeric else "left", overflow="fold")
    for row in rows:
        table.add_row(*(Text(_cell(value)) for value in row))
    Console(width=None if sys.stdout.isatty() else _UNBOUNDED_WIDTH).print(table)


def print_finding(finding: "Finding", indent: str = "  ") -> None:
    typer.echo(f"{indent}{coloured(finding.severity)} [{finding.code}] {plain(finding.message)}")
    typer.echo(f"{indent}  {plain(finding.suggestion)}")


def _cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M:%S}"
    return f"{value:.6g}" if isinstance(value, float) else plain(str(value))
