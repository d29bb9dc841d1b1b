"""Opening a published warehouse to read it."""

from pathlib import Path
from typing import Any

import duckdb

from upandgo.schemas.columns import Row
from upandgo.schemas.errors import UpandgoError
from upandgo.warehouse.format import format_version

_LAST_RUN = "SELECT max(run_id) FROM runs"


def sql_text(value: object) -> str:
    """A string literal, for the few statements that take no parameters."""
    return "'" + str(value).replace("'", "''") + "'"


def column_names(cursor: duckdb.DuckDBPyConnection) -> list[str]:
    """Return the names of the columns of a cursor's last result."""
    return [column[0] for column in cursor.description]


def select(connection: duckdb.DuckDBPyConnection, sql: str, *parameters: Any) -> list[Row]:
    """Run a query, and return its rows by column name."""
    cursor = connection.execute(sql, parameters)
    names = column_names(cursor)
    return [dict(zip(names, row, strict=True)) for row in cursor.fetchall()]


def open_warehouse(path: Path) -> duckdb.DuckDBPyConnection:
    """A read-only connection to what is published now. A later run does not disturb it."""
    if not path.is_file():
        raise UpandgoError(
            f"There is no warehouse at {path}. Make it with `upandgo run`, or name the output "
            "folder that the run used."
        )
    try:
        # DuckDB hands out an instance that this process has open, even if its file was replaced.
        direct, current = duckdb.connect(path, read_only=True), duckdb.connect()
        current.execute(f"ATTACH {sql_text(path)} AS warehouse (READ_ONLY); USE warehouse")
        format_version(current)
        is_current = direct.sql(_LAST_RUN).fetchall() == current.sql(_LAST_RUN).fetchall()
    except duckdb.Error as error:
        raise UpandgoError(
            f"The warehouse at {path} cannot be opened: {error}\nIf another program has it open "
            "for writing, close it there, and open it read-only in future."
        ) from error
    (current if is_current else direct).close()
    return direct if is_current else current
