"""The warehouse's format version, and the numbered migrations that lead to it."""

from importlib.resources import files
from itertools import groupby

import duckdb

from upandgo.schemas.errors import UpandgoError

_FOLDER = files("upandgo.warehouse") / "migrations"
_SCRIPTS = sorted((one for one in _FOLDER.iterdir() if one.name.endswith(".sql")), key=str)
# One for each format version. The scripts that start with its number run in the order of names.
MIGRATIONS = [
    "\n".join(script.read_text("utf-8") for script in scripts)
    for _, scripts in groupby(_SCRIPTS, key=lambda script: script.name.partition("_")[0])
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
