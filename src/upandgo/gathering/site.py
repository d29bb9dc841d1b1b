"""Gathering one site: list it, read its tables, and archive the recordings that changed."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any
from uuid import uuid4

from upandgo.core.clock import utc_now
from upandgo.core.files import sha256_of
from upandgo.gathering.archive import Archive, LedgerEntry
from upandgo.gathering.inventory import (
    FileRecord,
    PlacedFinding,
    Role,
    SiteInventory,
    SiteTable,
    groups_by_source,
    with_sources_of,
)
from upandgo.gathering.matching import Matcher
from upandgo.gathering.sources import (
    FileUnavailable,
    SiteUnreachable,
    Source,
    SourceFile,
    open_source,
)
from upandgo.gathering.tables import refresh_tables
from upandgo.gathering.withdrawals import Withdrawals
from upandgo.readers.files import is_clutter, is_wanted_member
from upandgo.readers.limits import MAX_FILE_BYTES
from upandgo.schemas.findings import Finding
from upandgo.schemas.findings import gathering as kinds
from upandgo.schemas.patterns import PatternMatch
from upandgo.schemas.study import RecordingGroup, Study
from upandgo.schemas.table_names import table_named

# A file counts as complete if it stays the same for this long, and while it is fetched.
SETTLE_S = 2.0
# Only a file this young is waited for; the margin allows for a site's clock being off.
YOUNG_S = 900.0


@dataclass(frozen=True, kw_only=True)
class Gatherer:
    """What gathering needs, whichever the site."""

    study: Study
    archive: Archive
    withdrawals: Withdrawals
    scratch: Path
    run_id: str
    load_block: Callable[[str], Mapping[str, Any]] | None = None

    def gather(self, previous: SiteInventory) -> SiteInventory:
        """Bring an inventory up to date. A source that does not answer keeps what it had."""
        site = previous.site
        previous = with_sources_of(self.study.sites[site], previous)
        sources = groups_by_source(self.study.sites[site])
        # What came from a source that the settings no longer name is kept, unused.
        files = [file for file in previous.files if file.source >= len(sources)]
        tables: list[SiteTable] = []
        findings: list[PlacedFinding] = []
        reached = True
        for number, groups in enumerate(sources):
            visit = _SourceVisit(self, previous, number, groups, tables)
            try:
                with open_source(groups[0], load_block=self.load_block) as source:
                    visit.collect(source)
            except SiteUnreachable as error:
                reached = False
                files += visit.known_files.values()
                tables += visit.known_tables
                findings.append(PlacedFinding(None, kinds.SITE_UNREACHABLE.found(str(error))))
            else:
                files += visit.files
                tables += visit.tables
                findings += visit.findings
        return SiteInventory(
            site=site,
            reached=reached,
            last_contact_at=utc_now() if reached else previous.last_contact_at,
            sources=previous.sources,
            files=tuple(files),
            tables=tuple(tables),
            findings=tuple(findings),
        )


class _SourceVisit:
    """One run's contact with one source."""

    def __init__(
        self,
        gatherer: Gatherer,
        previous: SiteInventory,
        number: int,
        groups: Sequence[RecordingGroup],
        other_tables: Sequence[SiteTable],
    ) -> None:
        self.gatherer, self.site, self.number, self.groups = gatherer, previous.site, number, groups
        self.other_tables = other_tables
        self.known_files = {f.source_path: f for f in previous.files if f.source == number}
        self.known_tables = [table for table in previous.tables if table.source == number]
        self.files: list[FileRecord] = []
        self.tables: list[SiteTable] = []
        self.findings: list[PlacedFinding] = []
        self.withdrawn_count = 0

    def collect(self, source: Source) -> None:
        listing = self._list(source)
        self._let_settle(listing)
        self.tables, self.findings = refresh_tables(
            source,
            self.number,
            listing,
            self.known_tables,
            self.gatherer.study,
            leave_out=lambda person: self.gatherer.withdrawals.has_person(self.site, person),
            scratch=self.gatherer.scratch,
            groups=self.groups,
            other_tables=self.other_tables,
        )
        self._archive(source, self._sort(listing))
        listed = {file.path for file in listing}
        denied = tuple(f"{folder}/" for folder in source.unreadable_folders)
        self.files += [
            file if path.startswith(denied) else replace(file, at_source=False)
            for path, file in self.known_files.items()
            if path not in listed and file.sha256
        ]
        self.findings += [
            PlacedFinding(folder, kinds.FILE_UNAVAILABLE.found("The folder may not be listed."))
            for folder in denied
            if not self.gatherer.withdrawals.named_in(self.site, folder)
        ]
        if self.withdrawn_count:
            message = f"Files left alone for this reason: {self.withdrawn_count}."
            self.findings.append(PlacedFinding(None, kinds.WITHDRAWN_FILES.found(message)))

    def _list(self, source: Source) -> list[SourceFile]:
        listing = [file for file in source.list_files() if not is_clutter(file.path)]
        if not listing and any(file.at_source for file in self.known_files.values()):
            raise SiteUnreachable(
                "The site's folder is suddenly empty, as when a drive is not mounted."
            )
        return sorted(listing, key=lambda file: file.path)

    def _is_unchanged(self, file: SourceFile) -> bool:
        known = self.known_files.get(file.path)
        return known is not None and known.fingerprint == file.fingerprint

    def _let_settle(self, listing: Sequence[SourceFile]) -> None:
        changed = (file for file in listing if not self._is_unchanged(file))
        if any(time.time() - file.modified_at < YOUNG_S for file in changed):
            time.sleep(SETTLE_S)

    def _sort(self, listing: Sequence[SourceFile]) -> dict[SourceFile, PatternMatch]:
        """Note the tables and the strays, and give back the recordings."""
        withdrawals = self.gatherer.withdrawals
        matcher = Matcher(self.gatherer.study, self.groups, [*self.other_tables, *self.tables])
        recordings = {}
        for file in listing:
            match = next((match for _, match in matcher.matches(file.path)), None)
            if table_named(file.path):
                self._note(file, "table", None)
            elif match and withdrawals.has_person(self.site, match.participant):
                self.withdrawn_count += 1
            elif match:
                if match.recording_path == file.path or is_wanted_member(match.member):
                    recordings[file] = match
            elif withdrawals.named_in(self.site, file.path):
                self.withdrawn_count += 1
            else:
                # A slip in the pattern must not make us forget what is archived.
                known = self.known_files[file.path] if self._is_unchanged(file) else None
                self._note(file, "unmatched", known.sha256 if known else None)
        return recordings

    def _archive(self, source: Source, recordings: Mapping[SourceFile, PatternMatch]) -> None:
        archive = self.gatherer.archive
        # The ledger, not the warehouse: it also knows what a run fetched before it was killed.
        archived = {
            (entry.source_path, entry.fingerprint): entry.sha256
            for entry in archive.ledger(self.site)
            if entry.source == self.number
        }
        hashes: dict[SourceFile, str] = {}
        copies: dict[SourceFile, Path] = {}
        faults: dict[SourceFile, Finding] = {}
        for file in recordings:
            sha256 = archived.get((file.path, file.fingerprint))
            if sha256 and archive.path(sha256).exists():
                hashes[file] = sha256
            elif isinstance(fetched := self._fetch(source, file), Finding):
                faults[file] = fetched
            else:
                copies[file], hashes[file] = fetched, sha256_of(fetched)
        if copies:
            now = {file.path: file.fingerprint for file in source.list_files()}
            changing = kinds.FILE_BEING_WRITTEN.found("The file changed while it was fetched.")
            faults |= {file: changing for file in copies if now.get(file.path) != file.fingerprint}

        # Half of a recording is not taken: its members must come from the same export.
        held_back = {recordings[file].recording_path for file in faults}
        entries = {}
        for file, match in recordings.items():
            if match.recording_path in held_back:
                self._hold_back(file, faults.get(file))
            elif self.gatherer.withdrawals.has_content(hashes[file]):
                self.withdrawn_count += 1
            else:
                self._note(file, "recording", hashes[file])
                if file in copies:
                    entry = LedgerEntry(
                        match.participant, self.number, file.path, file.fingerprint, hashes[file]
                    )
                    entries[entry] = copies[file]
        archive.add(self.site, entries, self.gatherer.scratch)

    def _fetch(self, source: Source, file: SourceFile) -> Path | Finding:
        if file.size_bytes > MAX_FILE_BYTES:
            return kinds.FILE_OVER_LIMIT.found(
                f"The file has {file.size_bytes:,} bytes; the limit is {MAX_FILE_BYTES:,}."
            )
        copy = self.gatherer.scratch / uuid4().hex
        try:
            source.fetch(file.path, copy)
        except FileUnavailable as error:
            return kinds.FILE_UNAVAILABLE.found(str(error))
        return copy

    def _hold_back(self, file: SourceFile, fault: Finding | None) -> None:
        known = self.known_files.get(file.path)
        if known and known.sha256:
            self.files.append(replace(known, at_source=True))
        elif fault and fault.severity == "error":
            self._note(file, "recording", None)
        if fault:
            self.findings.append(PlacedFinding(file.path, fault))

    def _note(self, file: SourceFile, role: Role, sha256: str | None) -> None:
        known = self.known_files.get(file.path)
        is_same = self._is_unchanged(file) or (sha256 and known and sha256 == known.sha256)
        self.files.append(
            FileRecord(
                source=self.number,
                source_path=file.path,
                role=role,
                sha256=sha256,
                size_bytes=file.size_bytes,
                modified_at=datetime.fromtimestamp(file.modified_at, UTC).replace(tzinfo=None),
                fingerprint=file.fingerprint,
                at_source=True,
                run_id=known.run_id if known and is_same else self.gatherer.run_id,
            )
        )
