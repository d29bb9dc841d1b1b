"""What differs between a freeze and the warehouse that is published now."""

import json
from dataclasses import dataclass, replace
from pathlib import Path

from upandgo.core.spelling import unknown
from upandgo.gathering.withdrawals import Withdrawals
from upandgo.schemas.columns import Row
from upandgo.schemas.errors import UsageError
from upandgo.schemas.output import OutputFolder
from upandgo.warehouse.access import open_warehouse, select
from upandgo.warehouse.changes import CHANGED_VALUES, Change, find_changes
from upandgo.warehouse.history import rename_sites, withdrawn_in
from upandgo.warehouse.staging import Connection, side_by_side, table_columns

# These only arrange the trials' values in another way, and those are compared already.
_NOT_STATISTICS = ("features_wide", "visits_wide")


@dataclass(frozen=True, kw_only=True)
class Difference:
    """`values` lists each feature that differs, and `statistics` each view that does."""

    freeze: str
    freeze_run_id: str
    run_id: str
    changes: list[Change]
    values: list[Row]
    statistics: list[str]


def compare_with_freeze(output: OutputFolder, freeze: str) -> Difference:
    """Compare the published warehouse with a freeze, which is given by its name or its folder."""
    frozen = _find_freeze(output, freeze)
    for warehouse in (frozen.warehouse, output.warehouse):
        # This explains a missing or damaged file better than a copy of it could.
        open_warehouse(warehouse).close()
    with side_by_side(frozen.warehouse, output.warehouse) as connection:
        freeze_run_id, run_id = (
            select(connection, f"SELECT max(run_id) AS id FROM {database}.core.runs")[0]["id"]
            for database in ("previous", "staging")
        )
        renamed = rename_sites(connection, _renames_since(connection, freeze_run_id))
        withdrawn = set(withdrawn_in(connection, "previous", Withdrawals.load(output.withdrawn)))
        changes = [
            replace(change, detail="The person withdrew.")
            if (change.site, change.participant_id) in withdrawn
            else change
            for change in find_changes(connection, renamed)
        ]
        return Difference(
            freeze=frozen.root.name,
            freeze_run_id=freeze_run_id,
            run_id=run_id,
            changes=changes,
            values=select(connection, f"{CHANGED_VALUES} ORDER BY ALL"),
            statistics=_differing_statistics(connection),
        )


def _find_freeze(output: OutputFolder, freeze: str) -> OutputFolder:
    for folder in map(OutputFolder, (output.freezes / freeze, Path(freeze))):
        if folder.warehouse.is_file():
            return folder
    if names := sorted(folder.name for folder in output.freezes.glob("*")):
        raise UsageError(unknown("freeze", freeze, names))
    raise UsageError(f"{output.root} has no freeze yet. Make one with `upandgo freeze`.")


def _renames_since(connection: Connection, run_id: str) -> dict[str, str]:
    """Read the renames from the runs' settings, since `formerly` may have been deleted again."""
    later = """SELECT settings FROM core.runs WHERE run_id > ? AND settings IS NOT NULL
        GROUP BY settings ORDER BY max(run_id)"""
    names: dict[str, str] = {}
    for row in select(connection, later, run_id):
        for site, groups in json.loads(row["settings"])["sites"].items():
            for former in {name for group in groups for name in group.get("formerly", ())}:
                names = {old: site if new == former else new for old, new in names.items()}
                names[former] = site
    return {former: site for former, site in names.items() if former != site}


def _differing_statistics(connection: Connection) -> list[str]:
    before, after = (table_columns(connection, db, "analysis") for db in ("previous", "staging"))
    differing = []
    for table in sorted((before.keys() & after.keys()) - {*_NOT_STATISTICS}):
        columns = ", ".join(f'"{column}"' for column in before[table] if column in after[table])
        old, new = (
            f"SELECT {columns} FROM {db}.analysis.{table}" for db in ("previous", "staging")
        )
        if select(connection, f"({old} EXCEPT {new}) UNION ALL ({new} EXCEPT {old}) LIMIT 1"):
            differing.append(table)
    return differing
