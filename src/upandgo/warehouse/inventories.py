"""The sites' inventories, from one run's warehouse to the next."""

import json
from collections.abc import Sequence

from pydantic import TypeAdapter

from upandgo.gathering.inventory import FileRecord, PlacedFinding, SiteInventory, SiteTable
from upandgo.schemas.findings import Finding
from upandgo.schemas.study import Study
from upandgo.warehouse.access import select
from upandgo.warehouse.staging import Connection, insert

_FINDINGS = TypeAdapter(tuple[Finding, ...])
_PLACED_FINDINGS = TypeAdapter(tuple[PlacedFinding, ...])


def previous_inventories(connection: Connection, study: Study) -> list[SiteInventory]:
    """Return an inventory for each site of the study, then for each site that has left it."""
    inventories = {site: SiteInventory(site=site) for site in study.sites}
    for row in select(connection, "FROM previous.core.sites ORDER BY site"):
        site = row["site"]
        own = "SELECT * EXCLUDE site FROM previous.core.{} WHERE site = ? ORDER BY rowid"
        inventories[site] = SiteInventory(
            site=site,
            reached=row["reached"],
            last_contact_at=row["last_contact_at"],
            sources=json.loads(row["sources"]),
            findings=_PLACED_FINDINGS.validate_json(row["findings"]),
            files=tuple(FileRecord(**f) for f in select(connection, own.format("files"), site)),
            tables=tuple(
                SiteTable(
                    source=table["source"],
                    name=table["name"],
                    source_path=table["source_path"],
                    rows=tuple(json.loads(table["rows"])),
                    findings=_FINDINGS.validate_json(table["findings"]),
                    withheld_files=tuple(table["withheld_files"] or ()),
                    input_digest=table["input_digest"],
                )
                for table in select(connection, own.format("site_tables"), site)
            ),
        )
    return list(inventories.values())


def load_inventories(
    connection: Connection, study: Study, inventories: Sequence[SiteInventory]
) -> None:
    sites, files, tables = [], [], []
    for inventory in inventories:
        site = {"site": inventory.site}
        sites.append(
            vars(inventory)
            | {
                "in_study": inventory.site in study.sites,
                "sources": json.dumps(inventory.sources),
                "findings": _PLACED_FINDINGS.dump_json(inventory.findings),
            }
        )
        files += [site | vars(file) for file in inventory.files]
        tables += [
            site
            | vars(table)
            | {"rows": json.dumps(table.rows), "findings": _FINDINGS.dump_json(table.findings)}
            for table in inventory.tables
        ]
    insert(connection, "core.sites", sites)
    insert(connection, "core.files", files)
    insert(connection, "core.site_tables", tables)
