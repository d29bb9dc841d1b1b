"""The gate before publishing: the staging file must read back whole and meet every suite."""

from collections.abc import Mapping
from typing import Any

import duckdb
import great_expectations as gx
from great_expectations.data_context.types.base import ProgressBarsConfig

from upandgo.gathering.planning import Plan
from upandgo.schemas.errors import UpandgoError
from upandgo.schemas.output import OutputFolder
from upandgo.warehouse.staging import Connection, insert, open_staging
from upandgo.warehouse.suites import Gathered, suites


class ChecksFailed(UpandgoError):
    """The staging file is not fit to publish."""

    def __init__(self, reason: str) -> None:
        super().__init__(
            f"The new warehouse failed its checks and was not published; the last one stands. "
            f"{reason}\nRun again. If that fails too, try `upandgo run --rebuild`, check the "
            "disk, and report this message to the maintainers of upandgo."
        )


def gathered_counts(plan: Plan) -> dict[str, Gathered]:
    return {
        inventory.site: Gathered(
            files=len(inventory.files),
            recordings=len({d.source_path for d in plan.deliveries if d.site == inventory.site}),
            participants=len(plan.site_rows[inventory.site].people),
        )
        for inventory in plan.inventories
        if inventory.site in plan.site_rows
    }


def check_staging(output: OutputFolder, gathered: Mapping[str, Gathered]) -> None:
    """Raise `ChecksFailed`, or else note in the staging file what it has passed."""
    try:
        with open_staging(output) as connection:
            _read_every_block(connection)
            results = _run_suites(connection, gathered)
            if failed := [result for result in results if not result["passed"]]:
                unmet = (f"{r['suite']}: {r['expectation']} ({r['detail']})" for r in failed)
                raise ChecksFailed(f"Not met: {'; '.join(unmet)}.")
            insert(connection, "core.checks", results)
    except duckdb.Error as error:
        raise ChecksFailed(f"It cannot be read back: {error}") from error


def _read_every_block(connection: Connection) -> None:
    """DuckDB verifies a block's checksum when it reads it."""
    tables = "SELECT schema_name, table_name FROM duckdb_tables() WHERE database_name = 'staging'"
    for schema, table in connection.execute(tables).fetchall():
        connection.execute(f"SELECT bit_xor(hash(one)) FROM {schema}.{table} one").fetchall()


def _run_suites(connection: Connection, gathered: Mapping[str, Gathered]) -> list[dict[str, Any]]:
    context = gx.get_context(mode="ephemeral")
    context.variables.progress_bars = ProgressBarsConfig(globally=False)
    frames = context.data_sources.add_pandas("warehouse").add_dataframe_asset("query")
    whole_frame = frames.add_batch_definition_whole_dataframe("rows")
    results = []
    for suite in suites(gathered):
        batch = whole_frame.get_batch({"dataframe": connection.execute(suite.sql).df()})
        expectations = gx.ExpectationSuite(name=suite.name, expectations=suite.expectations)
        for result in batch.validate(expectations).results:
            # Counts only: the message goes to logs, where no participant's data may.
            rows, unexpected = (result.result.get(k) for k in ("element_count", "unexpected_count"))
            ran = result.expectation_config is not None and rows is not None
            results.append(
                {
                    "suite": suite.name,
                    "expectation": getattr(result.expectation_config, "description", None),
                    "passed": bool(result.success),
                    "detail": f"{unexpected} of {rows} rows unexpected" if ran else "could not run",
                }
            )
    return results
