"""Revising the copy of the last warehouse, so that no stage copies what must not be kept."""

from collections.abc import Collection, Mapping

import pyarrow as pa

from upandgo.gathering.withdrawals import Withdrawals
from upandgo.warehouse.staging import Connection, table_columns

# These keep their former names. They are joined as inventories, which have rules of their own.
_INVENTORY_TABLES = ("sites", "files", "site_tables")


def tables_with(connection: Connection, database: str, *columns: str) -> list[str]:
    """Return the tables of schema `core` that have all of these columns."""
    tables = table_columns(connection, database, "core")
    return [table for table, its_columns in tables.items() if set(columns) <= set(its_columns)]


def rename_sites(connection: Connection, current_names: Mapping[str, str]) -> dict[str, str]:
    """Give the previous rows their sites' current names. Return the renames that were needed."""
    stored = connection.execute("SELECT site FROM previous.core.sites").fetchall()
    needed = {former: site for former, site in current_names.items() if (former,) in stored}
    for table in tables_with(connection, "previous", "site") if needed else ():
        if table not in _INVENTORY_TABLES:
            update = f"UPDATE previous.core.{table} SET site = $2 WHERE site = $1"
            connection.executemany(update, list(needed.items()))
    return needed


def withdrawn_in(
    connection: Connection, database: str, withdrawals: Withdrawals
) -> list[tuple[str, str]]:
    """Return the site and id of each withdrawn person whom a warehouse still names."""
    everyone = " UNION ".join(
        f'SELECT DISTINCT site, participant_id FROM "{database}".core.{table}'
        for table in tables_with(connection, database, "site", "participant_id")
    )
    named = f"FROM ({everyone}) WHERE participant_id IS NOT NULL ORDER BY ALL"
    return [one for one in connection.execute(named).fetchall() if withdrawals.has_person(*one)]


def holds_any(connection: Connection, database: str, values: Collection[str]) -> bool:
    """Tell whether any cell of any table of a warehouse has one of these values."""
    connection.register("sought", pa.table({"value": pa.array(list(values), pa.string())}))
    text_columns = """SELECT schema_name, table_name, column_name FROM duckdb_columns()
        WHERE database_name = ? AND schema_name IN ('core', 'analysis') AND data_type = 'VARCHAR'"""
    return any(
        connection.execute(
            f'SELECT 1 FROM "{database}".{schema}.{table} t WHERE t."{column}" IN (FROM sought)'
        ).fetchall()
        for schema, table, column in connection.execute(text_columns, [database]).fetchall()
    )


def erase_withdrawn(connection: Connection, withdrawals: Withdrawals) -> list[str]:
    """Delete the previous rows of withdrawn people and erased sites.

    Returns the site of each person who had not been erased before.
    """
    for table in tables_with(connection, "previous", "site") if withdrawals.erased_sites else ():
        # The log keeps its notes about a site as a whole, such as the dates of withdrawals.
        personal = "AND participant_id IS NOT NULL" if table == "change_log" else ""
        connection.execute(
            f"DELETE FROM previous.core.{table} WHERE list_contains(?, site) {personal}",
            [list(withdrawals.erased_sites)],
        )
    if not withdrawals.people:
        return []
    _redact_failures(connection, withdrawals)
    _untie_corrections(connection, withdrawals)
    if not (people := withdrawn_in(connection, "previous", withdrawals)):
        return []
    sites, ids = zip(*people, strict=True)
    connection.register("withdrawn", pa.table({"site": sites, "participant_id": ids}))
    for table in tables_with(connection, "previous", "site", "participant_id"):
        connection.execute(
            f"""DELETE FROM previous.core.{table} t USING withdrawn w
            WHERE t.site = w.site AND t.participant_id = w.participant_id"""
        )
    return list(sites)


def _untie_corrections(connection: Connection, withdrawals: Withdrawals) -> None:
    """Erase the hashes of withdrawn files that were once corrected as another person's."""
    tied = connection.execute("SELECT DISTINCT sha256 FROM previous.core.correction_ties")
    if barred := [sha256 for (sha256,) in tied.fetchall() if withdrawals.has_content(sha256)]:
        connection.execute(
            "UPDATE previous.core.correction_ties SET sha256 = '' WHERE list_contains(?, sha256)",
            [barred],
        )


def _redact_failures(connection: Connection, withdrawals: Withdrawals) -> None:
    """Erase withdrawn people from the causes of failed runs, which can quote a file's name."""
    sites = [
        site for (site,) in connection.execute("SELECT site FROM previous.core.sites").fetchall()
    ]
    failures = "SELECT run_id, failure FROM previous.core.runs WHERE failure IS NOT NULL"
    for run_id, failure in connection.execute(failures).fetchall():
        if (redacted := withdrawals.redact(sites, failure)) != failure:
            update = "UPDATE previous.core.runs SET failure = ? WHERE run_id = ?"
            connection.execute(update, [redacted, run_id])
