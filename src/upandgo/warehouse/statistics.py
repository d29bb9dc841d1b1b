"""Fills the analyses' views. An analysis runs only if its input, settings or code changed."""

import hashlib
import json
from functools import cache
from typing import TYPE_CHECKING

from upandgo.analyses.registry import ANALYSES, Analysis, Map
from upandgo.analyses.tables.shared import NOTES
from upandgo.core.code_version import code_digest
from upandgo.schemas.columns import Column, ResultTable
from upandgo.schemas.study import Study
from upandgo.warehouse.staging import Connection, insert, insert_frame
from upandgo.warehouse.views import create_result_table

if TYPE_CHECKING:
    from pandas import DataFrame

ANALYSIS_NOTES = ResultTable(
    "analysis_notes",
    NOTES.description,
    {"analysis": Column("VARCHAR", "The analysis that the note is about.")} | NOTES.columns,
)
ANALYSIS_LIBRARIES = ("duckdb", "numpy", "pandas", "scikit-learn", "scipy", "statsmodels")
_SETTINGS_READ = {
    *("reference_cohort", "cohorts", "scales", "statistics", "method", "visits"),
    *("conditions", "variables"),
}


@cache
def analyses_version() -> str:
    """Return a digest that changes with any code or library that can change a statistic."""
    return code_digest(["analyses"], ANALYSIS_LIBRARIES)


def create_analysis_views(connection: Connection) -> None:
    for table in (ANALYSIS_NOTES, *(table for one in ANALYSES for table in one.tables)):
        create_result_table(connection, table)


def fill_analyses(
    connection: Connection, study: Study, map_jobs: Map = map, *, rebuild: bool = False
) -> list[str]:
    """Fill the views, and return the names of the analyses that ran. `rebuild` runs them all."""

    @cache
    def rows_digest(sql: str) -> str:
        summed = f"SELECT count(*), sum(hash(one)::HUGEINT) FROM ({sql}) one"
        return str(connection.execute(summed).fetchall())

    create_analysis_views(connection)
    published = dict(connection.execute("FROM previous.core.analysis_inputs").fetchall())
    shared = [analyses_version(), study.model_dump_json(include=_SETTINGS_READ)]
    ran = []
    frames: dict[str, DataFrame] = {}
    for analysis in ANALYSES:
        inputs = json.dumps([*shared, *map(rows_digest, analysis.inputs.values())])
        digest = hashlib.sha256(inputs.encode()).hexdigest()
        if not rebuild and published.get(analysis.name) == digest:
            _carry_over(connection, analysis)
        else:
            # Neighbouring analyses share their largest inputs. The others are let go first.
            wanted = analysis.inputs.values()
            frames = {sql: frame for sql, frame in frames.items() if sql in wanted}
            frames |= {sql: read_frame(connection, sql) for sql in wanted if sql not in frames}
            own = {name: frames[sql] for name, sql in analysis.inputs.items()}
            _store(connection, analysis, analysis.run(own, study, map_jobs))
            ran.append(analysis.name)
        insert(connection, "core.analysis_inputs", [{"analysis": analysis.name, "digest": digest}])
    return ran


def read_frame(connection: Connection, sql: str) -> "DataFrame":
    """Read an analysis's input through Arrow, whose text needs far less memory than Python's."""
    return connection.sql(sql).to_arrow_table().to_pandas()


def _store(connection: Connection, analysis: Analysis, results: dict[str, "DataFrame"]) -> None:
    for table in analysis.tables:
        insert_frame(connection, f"analysis.{table.name}", results[table.name])
    notes = results[NOTES.name].assign(analysis=analysis.name)
    insert_frame(connection, f"analysis.{ANALYSIS_NOTES.name}", notes)


def _carry_over(connection: Connection, analysis: Analysis) -> None:
    copy = "INSERT INTO analysis.{0} BY NAME FROM previous.analysis.{0}"
    for table in analysis.tables:
        connection.execute(copy.format(table.name))
    connection.execute(f"{copy.format(ANALYSIS_NOTES.name)} WHERE analysis = ?", [analysis.name])
