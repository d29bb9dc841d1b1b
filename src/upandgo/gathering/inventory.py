"""What a site has sent so far. One night's inventory is the next one's starting point."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal

from upandgo.schemas.findings import Finding
from upandgo.schemas.study import RecordingGroup

Row = dict[str, Any]
Role = Literal["recording", "table", "unmatched"]


@dataclass(frozen=True, kw_only=True)
class FileRecord:
    """A file at a site. Only recordings are archived, so only they have a hash."""

    # The source's place among the site's sources. Its address may change, as when a study moves.
    source: int
    source_path: str
    role: Role
    sha256: str | None
    size_bytes: int
    modified_at: datetime
    fingerprint: str
    at_source: bool
    run_id: str


@dataclass(frozen=True, kw_only=True)
class SiteTable:
    """The usable rows of a table's last good version, and what was wrong with the rest."""

    source: int
    name: str
    source_path: str
    rows: tuple[Row, ...]
    findings: tuple[Finding, ...]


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
    files: tuple[FileRecord, ...] = ()
    tables: tuple[SiteTable, ...] = ()
    findings: tuple[PlacedFinding, ...] = ()


def groups_by_source(groups: Sequence[RecordingGroup]) -> list[list[RecordingGroup]]:
    """A site's groups, put together where they share a source, in the settings' order."""
    by_source: dict[str, list[RecordingGroup]] = {}
    for group in groups:
        by_source.setdefault(group.source, []).append(group)
    return list(by_source.values())
