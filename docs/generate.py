"""`make docs`: writes the reference pages from the code's own declarations."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from pathlib import Path
from types import ModuleType
from typing import Any

import duckdb
import typer
from pydantic import BaseModel

from upandgo.cli.app import app
from upandgo.schemas import findings
from upandgo.schemas.connection import Connection
from upandgo.schemas.features import FEATURES
from upandgo.schemas.protocols import PROTOCOLS, Protocol
from upandgo.schemas.scales import BUILT_IN_SCALES, Scale
from upandgo.schemas.sensor import Sensor
from upandgo.schemas.study import (
    Aliases,
    Cohort,
    Destination,
    RecordingGroup,
    Statistics,
    Study,
    Variable,
)
from upandgo.warehouse.export import DATA_DICTIONARY
from upandgo.warehouse.format import migrate
from upandgo.warehouse.statistics import create_analysis_views
from upandgo.warehouse.views import create_base_views

REFERENCE = Path(__file__).with_name("reference")
SETTINGS: dict[str, type[BaseModel]] = {
    "The top level": Study,
    "`cohorts.CODE`": Cohort,
    "`scales.CODE`": Scale,
    "`statistics`": Statistics,
    "`aliases`": Aliases,
    "`variables.COLUMN`": Variable,
    "`sites.NAME`": RecordingGroup,
    "`sites.NAME.reports_to`": Destination,
    "`sites.NAME.sensor`": Sensor,
    "`sites.NAME.connection`": Connection,
}


def reference_pages() -> dict[Path, str]:
    pages = {
        "features": _features,
        "findings": _findings,
        "views": _views,
        "settings": _settings,
        "commands": _commands,
    }
    note = "<!-- Written by `make docs`. Edit the code, not this page. -->"
    return {
        REFERENCE / f"{name}.md": "\n\n".join([f"# {name.title()}", note, *parts()]) + "\n"
        for name, parts in pages.items()
    }


def view_columns() -> list[tuple[str, ...]]:
    """The data dictionary of an empty warehouse."""
    with duckdb.connect() as connection:
        migrate(connection, from_version=0)
        create_base_views(connection)
        create_analysis_views(connection)
        return connection.execute(DATA_DICTIONARY).fetchall()


def commands() -> dict[str, Any]:
    group: Any = typer.main.get_command(app)
    return dict(group.commands)


def _table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    def line(cells: Sequence[object]) -> str:
        texts = (" ".join(str(cell).replace("|", r"\|").split()) for cell in cells)
        return f"| {' | '.join(texts)} |"

    return "\n".join([line(headings), "|---" * len(headings) + "|", *map(line, rows)])


def _features() -> Iterator[str]:
    yield (
        "*Published* marks the 164 features of Albites-Sanabria 2025. A *path-dependent* feature "
        "is pooled only among trials with the same path. See also [how the features are "
        "calculated](../methods/features.md)."
    )
    yield _table(
        ("Feature", "Label", "Unit", "Meaning", "Published", "Path-dependent"),
        (
            (
                f"`{name}`",
                f.label,
                f.unit,
                f.description,
                "yes" * f.published,
                "yes" * f.path_dependent,
            )
            for name, f in FEATURES.items()
        ),
    )


def _findings() -> Iterator[str]:
    yield (
        "A finding is a message about a site, a file or a trial. A trial with an `error` is "
        "rejected, and a trial with a `warning` is flagged. An `info` does not change the trial's "
        "status. Each finding's own message says what was seen, and where."
    )
    stages = (s for s in vars(findings).values() if isinstance(s, ModuleType))
    for stage in stages:
        kinds = [k for k in vars(stage).values() if isinstance(k, findings.FindingKind)]
        if kinds:
            yield f"## {str(stage.__doc__).splitlines()[0].rstrip('.')}"
            yield _table(
                ("Code", "Severity", "Cause", "Remedy"),
                ((f"`{k.code}`", k.severity, k.title, k.suggestion) for k in kinds),
            )


def _views() -> Iterator[str]:
    yield (
        "The warehouse stores these descriptions as comments. See also [how to use the "
        "warehouse](../warehouse.md)."
    )
    views = {key: list(rows) for key, rows in groupby(view_columns(), lambda row: row[:2])}
    yield _table(("View", "Holds"), ((f"[`{name}`](#{name})", text) for name, text in views))
    for (name, _), rows in views.items():
        yield f"## {name}"
        yield _table(
            ("Column", "Type", "Meaning", "Unit"),
            (
                (f"`{column}`", sql_type.lower(), text, "" if unit == "none" else unit)
                for _, _, column, sql_type, text, unit in rows
                if column not in FEATURES
            ),
        )
        if any(row[2] in FEATURES for row in rows):
            yield "After these columns, there is one column for each [feature](features.md)."


def _settings() -> Iterator[str]:
    yield (
        "This page lists every key of `study.yaml`. [Describing a study](../study.md) has examples."
    )
    for title, model in SETTINGS.items():
        yield f"## {title}"
        yield _table(
            ("Key", "Default", "Meaning"),
            (
                (f"`{key}`", "required" if f.is_required() else _default(f.default), f.description)
                for key, f in model.model_fields.items()
            ),
        )
    yield "## Tests"
    yield _table(
        ("`test`", "Name", "Lengths in `path_m`", "Phases, in order"),
        ((f"`{name}`", p.label, p.path_legs, _phases(p)) for name, p in PROTOCOLS.items()),
    )
    yield "## Built-in scales"
    yield _table(
        ("Code", "Name", "Range", "Better"),
        (
            (f"`{c}`", s.name, f"{s.min:g} to {s.max:g}", s.better)
            for c, s in BUILT_IN_SCALES.items()
        ),
    )


def _phases(protocol: Protocol) -> str:
    names = (protocol.with_phase_count(4) if protocol.repeats else protocol).phase_names
    return ", ".join(f"`{name}`" for name in names) + " and so on" * protocol.repeats


def _default(value: object) -> str:
    is_empty = value in (None, (), {}) or isinstance(value, BaseModel)
    text = f"[{', '.join(map(str, value))}]" if isinstance(value, tuple) else str(value).lower()
    return "" if is_empty else f"`{text}`"


def _commands() -> Iterator[str]:
    yield "Results go to stdout. Progress and errors go to stderr."
    yield _table(
        ("Exit status", "Meaning"),
        (
            (
                0,
                "The command finished. This includes a run with nothing new, and a run that "
                "rejected some files.",
            ),
            (
                1,
                "The command failed, or another run is in progress, or `analyze`, `inspect` or "
                "`check` rejected a file.",
            ),
            (2, "An argument or a setting is not valid."),
            (
                3,
                "The run is partial. A site was not reached, or a site's new data were held back, "
                "or a file will be tried again.",
            ),
        ),
    )
    for name, command in commands().items():
        context = command.context_class(command, info_name=f"upandgo {name}", terminal_width=96)
        yield f"## {name}"
        yield f"```text\n{command.get_help(context)}\n```"


if __name__ == "__main__":
    REFERENCE.mkdir(exist_ok=True)
    for path, text in reference_pages().items():
        path.write_text(text, "utf-8")
