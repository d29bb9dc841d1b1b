"""The warehouse's format version, and the numbered migrations that lead to it."""

from importlib.resources import files

import duckdb

from upandgo.schemas.errors import UpandgoError

_FOLDER = files("upandgo.warehouse") / "migrations"
MIGRATIONS = [
    script.read_text("utf-8")
    for script in sorted(_FOLDER.iterdir(), key=lambda script: script.name)
    if script.name.endswith(".sql")
]
FORMAT_VERSION = len(MIGRATIONS)


class NewerWarehouse(UpandgoError):
    """The warehouse was written by a later release."""


def format_version(connection: duckdb.DuckDBPyConnection) -> int:
    """The version of a warehouse that this release can read."""
    ((version,),) = connection.execute("SELECT format_version FROM core.format").fetchall()
    if version > FORMAT_VERSION:
        raise NewerWarehouse(
            f"The warehouse is from a newer release of upandgo: it has format {version}, and this "
            f"release knows formats up to {FORMAT_VERSION}. Nothing was changed. Upgrade upandgo."
        )
    return int(version)


def migrate(connection: duckdb.DuckDBPyConnection, *, from_version: int) -> None:
    """Bring a private copy of a warehouse, or an empty file at version 0, up to date."""
    for version, script in enumerate(MIGRATIONS[from_version:], start=from_version + 1):
        connection.execute(script)
        connection.execute("UPDATE core.format SET format_version = ?", [version])
