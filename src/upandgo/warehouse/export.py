"""The views as CSV, Parquet or a workbook, with a data dictionary."""

import csv
import shutil
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TextIO

from duckdb import DuckDBPyConnection as Connection

from upandgo.core.spelling import unknown
from upandgo.schemas.errors import UsageError
from upandgo.schemas.output import OutputFolder
from upandgo.warehouse.access import column_names, open_warehouse, select, sql_text

DATA_DICTIONARY = r"""
    SELECT v.view_name AS view, v.comment AS view_description, c.column_name AS "column",
        c.data_type AS type, regexp_extract(c.comment, '(?s)^(.*) Unit: ', 1) AS description,
        regexp_extract(c.comment, '(?s)^.* Unit: (.*)\.$', 1) AS unit
    FROM duckdb_views() v JOIN duckdb_columns() c ON c.table_oid = v.view_oid
    WHERE v.database_name = current_database() AND v.schema_name = 'main' AND NOT v.internal
    ORDER BY v.view_name, c.column_index"""

# The table that most analysts want. An export starts with it.
MAIN_VIEW = "visits_wide"
_LEADING_VIEWS = ("participants", "scores", "recordings", "features_wide", "feature_dictionary")

# What makes a spreadsheet take a cell of a CSV file for a formula.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_ROWS_PER_SHEET = 1_048_575
_ROWS_AT_A_TIME = 10_000


def export_study(
    output: OutputFolder, format: str, target: Path | None = None, views: Sequence[str] = ()
) -> Path:
    """Write some views or, by default, all. Only an export in the default place is overwritten."""
    if views and format == "bids":
        raise UsageError("A BIDS export holds signals, not views. Leave out --view.")
    if target and target.exists() and (not target.is_dir() or any(target.iterdir())):
        raise UsageError(f"{target} is not empty. Name a new folder with --to.")
    target = (target or output.exports / format).resolve()
    with open_warehouse(output.warehouse) as connection:
        target.parent.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(dir=target.parent, prefix=".partial-") as holder:
            partial = Path(holder, format)
            partial.mkdir()
            if format == "bids":
                from upandgo.warehouse.bids import export_bids

                export_bids(connection, output.root, partial)
            else:
                _WRITERS[format](connection, _queries(connection, views), partial)
            shutil.rmtree(target, ignore_errors=True)
            partial.rename(target)
    return target


def write_csv(cursor: Connection, file: TextIO) -> None:
    """Write a result. Text that a spreadsheet would run as a formula gets a ' in front."""
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(column_names(cursor))
    for row in _rows(cursor):
        writer.writerow(
            f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell
            for cell in row
        )


def _rows(cursor: Connection) -> Iterator[tuple[Any, ...]]:
    while rows := cursor.fetchmany(_ROWS_AT_A_TIME):
        yield from rows


def _queries(connection: Connection, chosen: Sequence[str]) -> dict[str, str]:
    """Return the query of each table to write, with the most useful tables first."""
    views = [
        row["view"]
        for row in select(connection, f"SELECT DISTINCT view FROM ({DATA_DICTIONARY}) ORDER BY 1")
    ]
    for view in chosen:
        if view not in views:
            raise UsageError(unknown("view", view, views))
    leading = [view for view in _LEADING_VIEWS if view in views]
    views = list(dict.fromkeys(chosen or (*leading, *views)))
    tables = {view: f"SELECT * FROM main.{view} ORDER BY ALL" for view in views}
    first = {}
    if MAIN_VIEW in tables:
        first[MAIN_VIEW] = tables[MAIN_VIEW]
        first[f"{MAIN_VIEW}_dictionary"] = (
            f'SELECT "column", type, description, unit FROM ({DATA_DICTIONARY}) '
            f"WHERE view = '{MAIN_VIEW}'"
        )
    names = ", ".join(map(sql_text, views))
    first["data_dictionary"] = f"SELECT * FROM ({DATA_DICTIONARY}) WHERE view IN ({names})"
    return first | tables


def _as_csv(connection: Connection, queries: Mapping[str, str], folder: Path) -> None:
    for name, sql in queries.items():
        with (folder / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
            write_csv(connection.execute(sql), file)


def _as_parquet(connection: Connection, queries: Mapping[str, str], folder: Path) -> None:
    for name, sql in queries.items():
        connection.execute(f"COPY ({sql}) TO {sql_text(folder / f'{name}.parquet')}")


def _as_workbook(connection: Connection, queries: Mapping[str, str], folder: Path) -> None:
    import xlsxwriter

    options = {
        "constant_memory": True,
        "tmpdir": str(folder.parent),
        "strings_to_formulas": False,
        "strings_to_urls": False,
        "nan_inf_to_errors": True,
        "default_date_format": "yyyy-mm-dd hh:mm:ss",
    }
    with xlsxwriter.Workbook(folder / "warehouse.xlsx", options) as workbook:
        bold = workbook.add_format({"bold": True})

        def new_sheet(title: str, cursor: Connection) -> Any:
            sheet = workbook.add_worksheet(title)
            # Without this, text of the form {=...} would still become a formula.
            sheet.add_write_handler(str, lambda sheet, *cell: sheet.write_string(*cell))
            sheet.freeze_panes(1, 0)
            sheet.write_row(0, 0, column_names(cursor), bold)
            return sheet

        for name, sql in queries.items():
            cursor = connection.execute(sql)
            sheet = new_sheet(name, cursor)
            for number, row in enumerate(_rows(cursor)):
                page, line = divmod(number, _ROWS_PER_SHEET)
                if page and not line:
                    sheet = new_sheet(f"{name[:26]} ({page + 1})", cursor)
                sheet.write_row(line + 1, 0, row)


_WRITERS: dict[str, Callable[[Connection, Mapping[str, str], Path], None]] = {
    "csv": _as_csv,
    "parquet": _as_parquet,
    "xlsx": _as_workbook,
}
