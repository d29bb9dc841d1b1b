"""Creating the public views, with a description and a unit on every column."""

from collections import ChainMap
from collections.abc import Mapping
from functools import cache
from importlib.resources import files

from ruamel.yaml import YAML

from upandgo.schemas.columns import Column, ResultTable, SqlType
from upandgo.schemas.features import FEATURES
from upandgo.schemas.keys import STRATUM_COLUMNS, STRATUM_SQL
from upandgo.schemas.study import CHARACTERISTICS
from upandgo.warehouse.access import select, sql_text
from upandgo.warehouse.staging import Connection

_FOLDER = files("upandgo.warehouse") / "sql"
_VISIT_COLUMNS = ("site", "participant_id", "cohort", "visit", *STRATUM_COLUMNS, "path_m")
# DuckDB cannot spill lists and medians to disk, so the wide views are filled in batches.
TRIALS_IN_BATCH = 10_000
_BATCHES = """
    SELECT recording_id, (rank() OVER (ORDER BY site, participant_id) - 1) // ? AS batch
    FROM core.recordings"""
_IN_BATCH = "SEMI JOIN (FROM batches WHERE batch = ?) USING (recording_id)"


def create_base_views(connection: Connection) -> None:
    """Create the views of the scripts in `sql/`, in name order, and the wide views."""
    for script in _texts(".sql"):
        connection.execute(script.replace("{stratum}", STRATUM_SQL))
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
    connection.execute(f"CREATE OR REPLACE TEMP TABLE batches AS {_BATCHES}", [TRIALS_IN_BATCH])
    batches = connection.execute("SELECT DISTINCT batch FROM batches ORDER BY batch").fetchall()
    for statement in (_create_features_wide(connection), _create_visits_wide(connection)):
        for batch in batches:
            connection.execute(statement, batch)


def create_result_table(connection: Connection, table: ResultTable) -> None:
    """Create an empty table in schema `analysis`, and its public view."""
    columns = ", ".join(f"{_quoted(name)} {column.type}" for name, column in table.columns.items())
    statements = [
        f"CREATE TABLE analysis.{table.name} ({columns})",
        f"CREATE VIEW {table.name} AS SELECT * FROM analysis.{table.name}",
        f"COMMENT ON VIEW {table.name} IS {sql_text(table.description)}",
        *(_comment(table.name, name, column) for name, column in table.columns.items()),
    ]
    connection.execute(";".join(statements))


def _create_features_wide(connection: Connection) -> str:
    """Create the table with a column for each feature, and return the statement that fills it.

    It is stored, because pivoting on every read would take seconds.
    """
    columns = {"recording_id": _described("recording_id", "VARCHAR")} | _feature_columns()
    description = "One row per measured trial, with a column for each feature."
    create_result_table(connection, ResultTable("features_wide", description, columns))
    # Finding a feature by its number is three times as quick as by its name.
    numbered = ", ".join(f"('{name}', {n})" for n, name in enumerate(FEATURES))
    values = ", ".join(f"own[list_position(numbers, {n})]" for n in range(len(FEATURES)))
    return f"""INSERT INTO analysis.features_wide
        SELECT recording_id, {values}
        FROM (
            SELECT recording_id, list(n) AS numbers, list(value) AS own
            FROM features JOIN (VALUES {numbered}) numbered(feature, n) USING (feature)
            {_IN_BATCH}
            GROUP BY recording_id
        )"""


def _create_visits_wide(connection: Connection) -> str:
    """Create the table of each visit's results, and return the statement that fills it."""
    fields = {name: (f"v.{name}", _described(name, "VARCHAR")) for name in _VISIT_COLUMNS}
    fields["visit_order"] = "v.visit_order", _described("visit_order", "INTEGER")
    for name in CHARACTERISTICS:
        fields[name] = f"p.{name}", _described(name, "VARCHAR" if name == "sex" else "DOUBLE")
    for row in select(connection, "FROM variables ORDER BY variable_order"):
        sql_type: SqlType = "DOUBLE" if row["type"] == "number" else "VARCHAR"
        fields[row["variable"]] = (
            f"x.by_name[{sql_text(row['variable'])}]::{sql_type}",
            Column(sql_type, f"{row['name']}.", "that of the variable"),
        )
    taken = {name.lower() for name in (*fields, *FEATURES)}
    for row in select(connection, "FROM scales"):
        name = row["scale"] + "_score" * (row["scale"].lower() in taken)
        column = Column("DOUBLE", f"{row['name']}.", "that of the scale")
        fields[name] = f"s.by_name[{sql_text(row['scale'])}]", column
    fields |= {name: (f"v.{name}", one) for name, one in _feature_columns().items()}

    description = (
        "One row per person, visit, test, placement, condition and path, with the person's "
        "characteristics, variables and scores, and the median of each feature over the trials."
    )
    columns = {name: column for name, (_, column) in fields.items()}
    create_result_table(connection, ResultTable("visits_wide", description, columns))
    return f"""INSERT INTO analysis.visits_wide
        SELECT {", ".join(value for value, _ in fields.values())}
        FROM (
            SELECT {", ".join(_VISIT_COLUMNS)}, visit_order,
                {", ".join(f"median({name}) AS {name}" for name in FEATURES)}
            FROM features_wide {_IN_BATCH} JOIN core.recordings USING (recording_id)
            JOIN participants USING (site, participant_id) JOIN visits USING (visit)
            GROUP BY ALL
        ) v
        JOIN participants p USING (site, participant_id)
        LEFT JOIN (
            SELECT site, participant_id, map(list(variable), list(value)) AS by_name
            FROM participant_variables GROUP BY ALL
        ) x USING (site, participant_id)
        LEFT JOIN (
            SELECT site, participant_id, visit, test_condition,
                map(list(scale), list(value)) AS by_name
            FROM scores_by_condition GROUP BY ALL
        ) s USING (site, participant_id, visit, test_condition)
        ORDER BY site, participant_id, visit_order, {STRATUM_SQL}, path_m"""


def _feature_columns() -> dict[str, Column]:
    return {
        name: Column("DOUBLE", f"{feature.label}: {feature.description}", feature.unit)
        for name, feature in FEATURES.items()
    }


def _described(name: str, sql_type: SqlType) -> Column:
    return Column(sql_type, *_descriptions()[name])


def _comment(view: str, name: str, column: Column) -> str:
    return f"COMMENT ON COLUMN main.{view}.{_quoted(name)} IS {sql_text(column.comment)}"


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _texts(suffix: str) -> list[str]:
    found = (file for file in _FOLDER.iterdir() if file.name.endswith(suffix))
    return [file.read_text("utf-8") for file in sorted(found, key=str)]


@cache
def _descriptions() -> Mapping[str, list[str]]:
    entries = ChainMap(*map(YAML(typ="safe").load, _texts(".yaml")))
    return {name: [entry] if isinstance(entry, str) else entry for name, entry in entries.items()}
