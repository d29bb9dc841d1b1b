"""`query` and `export`: getting the numbers out."""

import json
import math
import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

import upandgo
from upandgo.cli.arguments import Output, StudyPath
from upandgo.cli.printing import print_table
from upandgo.schemas.errors import UsageError


class Shape(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


class ExportFormat(StrEnum):
    csv = "csv"
    parquet = "parquet"
    xlsx = "xlsx"
    bids = "bids"


def query(
    study: StudyPath,
    sql: Annotated[str, typer.Argument(metavar="SQL", help="A query over the views.")],
    format: Annotated[
        Shape, typer.Option(help="The format of the result. With json, each line is one object.")
    ] = Shape.table,
    as_csv: Annotated[bool, typer.Option("--csv", help="Short for --format csv.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Short for --format json.")] = False,
    output: Output = None,
) -> None:
    """Run an SQL query on the warehouse."""
    import duckdb

    from upandgo.warehouse.access import column_names
    from upandgo.warehouse.export import write_csv

    with upandgo.connect(study, output) as connection:
        try:
            cursor = connection.execute(sql)
            if cursor is None or cursor.description is None:
                raise UsageError("The query is empty. Try: SELECT * FROM recordings")
            names = column_names(cursor)
            if as_csv or format is Shape.csv:
                write_csv(cursor, sys.stdout)
            elif as_json or format is Shape.json:
                for row in iter(cursor.fetchone, None):
                    typer.echo(
                        json.dumps(dict(zip(names, map(_finite, row), strict=True)), default=str)
                    )
            else:
                print_table(names, rows := cursor.fetchall())
                if not rows:
                    typer.echo("The query gave no rows.", err=True)
        except duckdb.Error as error:
            raise UsageError(
                f"{error}\nThe warehouse is read-only. SHOW TABLES lists its views, and DESCRIBE "
                "gives a view's columns. Join the view recordings to get the person and the site."
            ) from error


def export(
    study: StudyPath,
    format: Annotated[ExportFormat, typer.Option(help="The format to write.")] = ExportFormat.csv,
    to: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="A new folder to write to. The default is OUTPUT/exports/FORMAT."
        ),
    ] = None,
    view: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Write only this view. You can repeat the option."),
    ] = None,
    output: Output = None,
) -> None:
    """Write the results as tables, or the signals in the BIDS format.

    The tables come with a data dictionary. Start with visits_wide. It has one row for each person,
    visit, test, placement and condition.
    """
    from upandgo.config.study_file import load_study
    from upandgo.schemas.output import OutputFolder
    from upandgo.warehouse.export import MAIN_VIEW, export_study

    folder = OutputFolder(load_study(study, output).output)
    written = export_study(folder, format.value, to, view or ())
    if format is not ExportFormat.bids and MAIN_VIEW in (view or [MAIN_VIEW]):
        main = "the first sheet" if format is ExportFormat.xlsx else f"{MAIN_VIEW}.{format.value}"
        typer.echo(
            f"Start with {main}: it has one row for each person, visit, test, placement and "
            f"condition. {MAIN_VIEW}_dictionary explains its columns.",
            err=True,
        )
    typer.echo(written)


def _finite(value: object) -> object:
    """JSON has no NaN or infinity."""
    return None if isinstance(value, float) and not math.isfinite(value) else value
