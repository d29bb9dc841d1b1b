"""Creating the public views, with a description and a unit on every column."""

from collections import ChainMap
from collections.abc import Mapping
from functools import cache
from importlib.resources import files

from ruamel.yaml import YAML

from upandgo.schemas.columns import Column, ResultTable
from upandgo.schemas.features import FEATURES
from upandgo.warehouse.access import sql_text
from upandgo.warehouse.staging import Connection

_FOLDER = files("upandgo.warehouse") / "sql"


def create_base_views(connection: Connection) -> None:
    """Create the views of the scripts in `sql/`, in the order of names, and `features_wide`."""
    for script in _texts(".sql"):
        connection.execute(script)
    columns = connection.execute(
        """SELECT table_name, column_name, data_type FROM duckdb_columns()
        WHERE database_name = current_database() AND schema_name = 'main' AND NOT internal"""
    ).fetchall()
    described = _descriptions()
    comments = []
    for view, name, sql_type in columns:
        column = Column(sql_type, *(described.get(f"{view}.{name}") or described[name]))
        comments.append(_comment(view, name, column))
    connection.execute(";".join(comments))
    _create_features_wide(connection)


def create_result_table(connection: Connection, table: ResultTable) -> None:
    """An empty table in schema `analysis`, and its public view."""
    columns = ", ".join(f'"{name}" {column.type}' for name, column in table.columns.items())
    statements = [
        f"CREATE TABLE analysis.{table.name} ({columns})",
        f"CREATE VIEW {table.name} AS SELECT * FROM analysis.{table.name}",
        f"COMMENT ON VIEW {table.name} IS {sql_text(table.description)}",
        *(_comment(table.name, name, column) for name, column in table.columns.items()),
    ]
    connection.execute(";".join(statements))


def _create_features_wide(connection: Connection) -> None:
    """Stored, not a query: turning the long table round on every read would take seconds."""
    columns = {"recording_id": Column("VARCHAR", *_descriptions()["recording_id"])}
    for name, feature in FEATURES.items():
        columns[name] = Column("DOUBLE", f"{feature.label}: {feature.description}", feature.unit)
    description = "One row per measured trial, with a column for each feature."
    create_result_table(connection, ResultTable("features_wide", description, columns))
    values = ", ".join(f"by_name['{name}']" for name in FEATURES)
    connection.execute(
        f"""INSERT INTO analysis.features_wide
        SELECT recording_id, {values}
        FROM (
            SELECT recording_id, map(list(feature), list(value)) AS by_name
            FROM features GROUP BY recording_id
        )"""
    )


def _comment(view: str, name: str, column: Column) -> str:
    return f'COMMENT ON COLUMN main.{view}."{name}" IS {sql_text(column.comment)}'


def _texts(suffix: str) -> list[str]:
    found = (file for file in _FOLDER.iterdir() if file.name.endswith(suffix))
    return [file.read_text("utf-8") for file in sorted(found, key=str)]


@cache
def _descriptions() -> Mapping[str, list[str]]:
    entries = ChainMap(*map(YAML(typ="safe").load, _texts(".yaml")))
    return {name: [entry] if isinstance(entry, str) else entry for name, entry in entries.items()}
