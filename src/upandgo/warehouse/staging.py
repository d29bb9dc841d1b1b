"""A run builds a new warehouse file beside a copy of the old one, and publishes it by rename.

The new file only ever receives rows, so nothing that was left out survives in its free blocks.
"""

import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import duckdb
import pyarrow as pa

from upandgo.core.files import replacing
from upandgo.schemas.errors import UpandgoError
from upandgo.schemas.output import OutputFolder
from upandgo.warehouse.access import sql_text
from upandgo.warehouse.format import format_version, migrate

Connection = duckdb.DuckDBPyConnection

# Analysts' R and DBeaver drivers lag behind, and do not open a newer storage format.
STORAGE_VERSION = "v1.0.0"
# Past this DuckDB spills to disk, so a large study needs no more memory than a small one.
MEMORY_LIMIT = "512MB"


def staging_path(output: OutputFolder) -> Path:
    return output.scratch / "staging.duckdb"


def _previous_path(output: OutputFolder) -> Path:
    return output.scratch / "previous.duckdb"


def refuse_newer_warehouse(output: OutputFolder) -> None:
    """Refuse a newer format. A file that does not open at all is left to `start_staging`."""
    with suppress(duckdb.Error), duckdb.connect() as connection:
        connection.execute(f"ATTACH {sql_text(output.warehouse)} AS w (READ_ONLY); USE w")
        format_version(connection)


def start_staging(output: OutputFolder) -> None:
    """Make the empty staging file, and an up-to-date copy of the published warehouse."""
    is_first = not output.warehouse.exists()
    for path in (_previous_path(output), staging_path(output)):
        path.unlink(missing_ok=True)
    if not is_first:
        # A copy, because an analyst's client may hold a lock on the published file.
        shutil.copyfile(output.warehouse, _previous_path(output))
    try:
        with _attached(output) as connection:
            connection.execute("USE previous")
            migrate(connection, from_version=0 if is_first else format_version(connection))
            connection.execute("USE staging")
            migrate(connection, from_version=0)
    except (duckdb.IOException, duckdb.CatalogException) as error:
        if is_first or "space" in str(error):
            raise
        raise UpandgoError(
            f"{output.warehouse} is damaged, or is not an upandgo warehouse: {error}\nRestore it "
            "from a backup or a freeze, or move it away to build a new one from the sites."
        ) from error


def restart_staging(output: OutputFolder) -> None:
    """Replace the staging file by an empty one. Deleting its rows would leave them on the disk."""
    staging_path(output).unlink()
    with open_staging(output) as connection:
        migrate(connection, from_version=0)


@contextmanager
def side_by_side(before: Path, after: Path) -> Iterator[Connection]:
    """Attach up-to-date copies of two warehouses, as `previous` and `staging`."""
    with TemporaryDirectory(prefix="upandgo-") as folder:
        output = OutputFolder(Path(folder))
        output.scratch.mkdir(parents=True)
        shutil.copyfile(before, _previous_path(output))
        shutil.copyfile(after, staging_path(output))
        with _attached(output) as connection:
            for database in ("previous", "staging"):
                connection.execute(f"USE {database}")
                migrate(connection, from_version=format_version(connection))
            yield connection


@contextmanager
def open_staging(output: OutputFolder) -> Iterator[Connection]:
    """Open the staging file, and the published state as `previous`. Write to only one."""
    with _attached(output) as connection:
        connection.execute("USE staging")
        # One transaction, since each of the thousands of statements would else wait for the disk.
        connection.begin()
        yield connection
        connection.commit()
        # Closing would write too, but would not tell us of a full disk.
        connection.execute("CHECKPOINT staging")


@contextmanager
def _attached(output: OutputFolder) -> Iterator[Connection]:
    config: dict[str, Any] = {
        "memory_limit": MEMORY_LIMIT,
        "temp_directory": str(output.scratch / "spill"),
        "threads": 2,
    }
    with duckdb.connect(config=config) as connection:
        connection.execute("SET enable_progress_bar = false")
        connection.execute(f"ATTACH {sql_text(_previous_path(output))} AS previous")
        connection.execute(
            f"ATTACH {sql_text(staging_path(output))} AS staging "
            f"(STORAGE_VERSION '{STORAGE_VERSION}')"
        )
        yield connection


def table_columns(connection: Connection, database: str, schema: str) -> dict[str, list[str]]:
    """Return the columns of each table in a schema."""
    columns = """SELECT table_name, list(column_name ORDER BY column_index) FROM duckdb_columns()
        WHERE database_name = ? AND schema_name = ? GROUP BY ALL ORDER BY ALL"""
    return dict(connection.execute(columns, [database, schema]).fetchall())


def insert(connection: Connection, table: str, rows: Iterable[Mapping[str, Any]]) -> None:
    """Add rows to a table. A key that the table lacks is ignored; a missing one is null."""
    schema = connection.sql(f"SELECT * FROM {table} LIMIT 0").to_arrow_table().schema
    insert_frame(connection, table, pa.Table.from_pylist(list(rows), schema=schema))


def insert_frame(connection: Connection, table: str, new_rows: Any) -> None:
    # DuckDB finds the variable by its name. It would keep a registered frame until the commit.
    connection.execute(f"INSERT INTO {table} BY NAME SELECT * FROM new_rows")


def publish(output: OutputFolder) -> None:
    """Put a copy of the staging file in the warehouse's place. The pages are drawn from staging."""
    try:
        with replacing(output.warehouse, scratch=output.scratch) as partial:
            shutil.copyfile(staging_path(output), partial)
            # A client that wrote to the old file leaves a log that must not reach the new one.
            Path(f"{output.warehouse}.wal").unlink(missing_ok=True)
    except (PermissionError, IsADirectoryError) as error:
        raise UpandgoError(
            f"The new warehouse could not take the place of {output.warehouse} ({error.strerror}). "
            "Close the programs that have it open, and run again. The old warehouse is not "
            "damaged, and this run's measurements are kept."
        ) from error
