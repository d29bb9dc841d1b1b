"""What a site has sent so far. One run's inventory is the next one's starting point."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Literal

from upandgo.schemas.columns import Row
from upandgo.schemas.connection import without_credentials
from upandgo.schemas.findings import Finding
from upandgo.schemas.study import RecordingGroup

Role = Literal["recording", "table", "unmatched"]


@dataclass(frozen=True, kw_only=True)
class FileRecord:
    """A file at a site. Only recordings are archived, so only they have a hash."""

    # The source's place in its inventory's `sources`.
    source: int
    source_path: str
    role: Role
    sha256: str | None
    size_bytes: int
    modified_at: datetime
    fingerprint: str
    at_source: bool
    # The run that first saw this content, and the last run that read its bytes.
    run_id: str
    hashed_in: str | None = None


@dataclass(frozen=True, kw_only=True)
class SiteTable:
    """The usable rows of a table's last good version, and what was wrong with the rest."""

    source: int
    name: str
    source_path: str
    rows: tuple[Row, ...]
    findings: tuple[Finding, ...]
    # The files that a trial log gives to withdrawn people. Only digests of the names are stored.
    withheld_files: tuple[str, ...] = ()
    # A digest of the file, and of the settings, people and software that it was read with.
    input_digest: str | None = None


@dataclass(frozen=True)
class PlacedFinding:
    """A finding about a file or, with no path, about the whole site."""

    source_path: str | None
    finding: Finding


@dataclass(frozen=True, kw_only=True)
class SiteInventory:
    """A site's files and tables, and what went wrong at the last attempt to fetch them."""

    site: str
    reached: bool = False
    last_contact_at: datetime | None = None
    # Each source's address, and whether the settings still name it. Those that they do come first.
    sources: dict[str, bool] = field(default_factory=dict)
    files: tuple[FileRecord, ...] = ()
    tables: tuple[SiteTable, ...] = ()
    findings: tuple[PlacedFinding, ...] = ()


def groups_by_source(groups: Sequence[RecordingGroup]) -> list[list[RecordingGroup]]:
    """Collect a site's groups that share a source, in the order of the settings."""
    by_source: dict[str, list[RecordingGroup]] = {}
    for group in groups:
        by_source.setdefault(group.source, []).append(group)
    return list(by_source.values())


def source_addresses(groups: Sequence[RecordingGroup]) -> list[str]:
    """Return the addresses of a site's sources, as an inventory stores them."""
    return [_address(its_groups[0].source) for its_groups in groups_by_source(groups)]


def with_sources_of(groups: Sequence[RecordingGroup], inventory: SiteInventory) -> SiteInventory:
    """Follow the settings when sources are reordered, added, removed or moved.

    A file must never pass to another source, whose test or path it would be measured with.
    """
    now = source_addresses(groups)
    if [address for address, in_use in inventory.sources.items() if in_use] == now:
        return inventory
    new = [address for address in now if address not in inventory.sources]
    left = [
        address for address, in_use in inventory.sources.items() if in_use and address not in now
    ]
    # As many new addresses as old ones that left: the study, or these sources, have moved.
    moved = dict(zip(left, new, strict=True)) if len(left) == len(new) else {}
    before = [moved.get(address, address) for address in inventory.sources]
    sources = {address: address in now for address in (*now, *before)}
    numbers = [list(sources).index(address) for address in before]
    tables = (replace(table, source=numbers[table.source]) for table in inventory.tables)
    return replace(
        inventory,
        sources=sources,
        files=tuple(replace(file, source=numbers[file.source]) for file in inventory.files),
        tables=tuple(table for table in tables if table.source < len(now)),
    )


def _address(source: str) -> str:
    """Replace the user's name by a digest, which still tells two users' folders apart."""
    shown = without_credentials(source)
    return (
        shown if shown == source else f"{shown}#{hashlib.sha256(source.encode()).hexdigest()[:8]}"
    )
