"""The checks before publishing: the staging file must read back whole and meet every suite."""

from collections import Counter
from collections.abc import Mapping

import duckdb

from upandgo.gathering.planning import Plan
from upandgo.schemas.errors import UpandgoError
from upandgo.schemas.output import OutputFolder
from upandgo.warehouse.expectations import record_results, validate
from upandgo.warehouse.staging import Connection, open_staging
from upandgo.warehouse.suites import Gathered, suites


class ChecksFailed(UpandgoError):
    """The staging file is not fit to publish."""

    def __init__(self, reason: str) -> None:
        super().__init__(
            f"The new warehouse failed its checks and was not published; the last one stays. "
            f"{reason}\nRun again. If that fails too, try `upandgo run --rebuild`, check the "
            "disk, and report this message to the maintainers of upandgo."
        )


def gathered_counts(plan: Plan) -> dict[str, Gathered]:
    recordings = Counter(site for site, _ in {(d.site, d.source_path) for d in plan.deliveries})
    return {
        inventory.site: Gathered(
            files=len(inventory.files),
            recordings=recordings[inventory.site],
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
            unmet = []
            for suite in suites(gathered):
                validation = validate(connection, suite)
                record_results(connection, validation)
                unmet += [
                    f"{suite.name}: {result['expectation']} ({result['detail']})"
                    for result in validation.results
                    if not result["passed"]
                ]
            if unmet:
                raise ChecksFailed(f"These were not met: {'; '.join(unmet)}.")
    except duckdb.Error as error:
        raise ChecksFailed(f"It cannot be read back: {error}") from error


def _read_every_block(connection: Connection) -> None:
    """Read all tables, because DuckDB verifies a block's checksum when it reads it."""
    tables = "SELECT schema_name, table_name FROM duckdb_tables() WHERE database_name = 'staging'"
    for schema, table in connection.execute(tables).fetchall():
        connection.execute(f"SELECT bit_xor(hash(one)) FROM {schema}.{table} one").fetchall()
