"""Gathering one site: list it, read its tables, and archive the recordings that changed."""

import time
from collections import defaultdict
from collections.abc import Callable, Container, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from upandgo.core.clock import utc_now
from upandgo.gathering.archive import Archive, LedgerEntry
from upandgo.gathering.delivered_pages import is_delivered_page
from upandgo.gathering.departed import DepartedSite
from upandgo.gathering.fetching import Arrivals, FetchedFile, due_for_rehash, fetch, fetch_hash
from upandgo.gathering.inventory import (
    FileRecord,
    PlacedFinding,
    Role,
    SiteInventory,
    SiteTable,
    groups_by_source,
    source_addresses,
    with_sources_of,
)
from upandgo.gathering.matching import Matcher
from upandgo.gathering.screening import Reason, Screen, count_findings
from upandgo.gathering.sources import SiteUnreachable, Source, SourceFile, open_source
from upandgo.gathering.tables import refresh_tables
from upandgo.gathering.withdrawals import Withdrawals
from upandgo.readers.files import is_clutter, is_wanted_member
from upandgo.schemas.findings import Finding
from upandgo.schemas.findings import gathering as kinds
from upandgo.schemas.findings.safeguards import SITE_HELD_BACK
from upandgo.schemas.study import RecordingGroup, Study
from upandgo.schemas.table_names import table_named

# A file counts as complete if it stays the same for this long, and while it is fetched.
SETTLE_S = 2.0
# Only a file this young is waited for; the margin allows for a site's clock being off.
YOUNG_S = 900.0

# The files of one recording, each with the id of its owner.
Members = dict[SourceFile, str]


@dataclass(frozen=True, kw_only=True)
class Gatherer:
    """Brings the inventories of a study's sites up to date."""

    study: Study
    archive: Archive
    withdrawals: Withdrawals
    scratch: Path
    run_id: str
    load_block: Callable[[str], Mapping[str, Any]] | None = None
    departed: Sequence[DepartedSite] = ()
    # Whether to read every file again, even if its listing has not changed.
    rehash: bool = False
    # Hashes that are known to be in the archive, so that the disk is not asked for each.
    known_archived: Container[str] = ()

    def is_archived(self, sha256: str) -> bool:
        return sha256 in self.known_archived or self.archive.path(sha256).exists()

    def gather(self, previous: SiteInventory) -> SiteInventory:
        """Bring an inventory up to date. A source that does not answer keeps what it had."""
        site = previous.site
        previous = with_sources_of(self.study.sites[site], previous)
        is_new = not any(file.sha256 for file in previous.files)
        if is_new and self.departed and (obstacle := self._check_is_new(site)):
            return replace(previous, reached=False, findings=(PlacedFinding(None, obstacle),))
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
                findings.append(PlacedFinding(None, kinds.SITE_UNREACHABLE.found(str(error))))
            files += visit.files.values()
            tables += visit.tables
            findings += (*visit.findings, *count_findings(visit.kept_out))
        return SiteInventory(
            site=site,
            reached=reached,
            last_contact_at=utc_now() if reached else previous.last_contact_at,
            sources=previous.sources,
            files=tuple(files),
            tables=tuple(tables),
            findings=tuple(findings),
        )

    def _check_is_new(self, site: str) -> Finding | None:
        """Return why a new site must wait. Under a new name, its withdrawals would be lost."""
        groups = self.study.sites[site]
        for old in self.departed:
            if not old.addresses.isdisjoint(source_addresses(groups)):
                return SITE_HELD_BACK.found(
                    f"It has the same source as {old.site}, which is no longer in the settings."
                )
        sizes_bytes = {size for old in self.departed for size in old.sizes_bytes}
        owners = {sha256: old.site for old in self.departed for sha256 in old.contents}
        try:
            for group, *_ in groups_by_source(groups):
                with open_source(group, load_block=self.load_block) as source:
                    for file in (f for f in source.list_files() if f.size_bytes in sizes_bytes):
                        if owner := owners.get(fetch_hash(source, file, self.scratch) or ""):
                            return SITE_HELD_BACK.found(
                                f"It has recordings of {owner}, which is no longer in the settings."
                            )
        except SiteUnreachable as error:
            return kinds.SITE_UNREACHABLE.found(str(error))
        return None


class _SourceVisit:
    """One run's contact with one source.

    It starts from what was known, and updates that file by file. So whatever has arrived is kept
    when the connection breaks.
    """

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
        self.files = dict(self.known_files)
        self.tables = [table for table in previous.tables if table.source == number]
        self.findings: list[PlacedFinding] = []
        self.kept_out: list[Reason] = []

    def collect(self, source: Source) -> None:
        listing = self._list(source)
        self._let_settle(listing)
        self._read_tables(source, listing)
        self._note_missing(listing, [f"{folder}/" for folder in source.unreadable_folders])
        recordings, withdrawn = self._sort(listing)
        with Arrivals(self.gatherer.archive, self.site, self.gatherer.scratch) as arrivals:
            self._archive(source, recordings, arrivals)
            self._follow_moves(source, withdrawn, arrivals)

    def _list(self, source: Source) -> list[SourceFile]:
        ignores = Matcher(self.gatherer.study, self.groups, self.tables).ignores
        listing = [
            file
            for file in source.list_files()
            if not (is_clutter(file.path) or is_delivered_page(file.path) or ignores(file.path))
        ]
        self.files = {path: file for path, file in self.files.items() if not ignores(path)}
        if not listing and any(file.at_source for file in self.files.values()):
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

    def _read_tables(self, source: Source, listing: Sequence[SourceFile]) -> None:
        self.tables, self.findings = refresh_tables(
            source,
            self.number,
            listing,
            self.tables,
            self.gatherer.study,
            site=self.site,
            withdrawals=self.gatherer.withdrawals,
            scratch=self.gatherer.scratch,
            groups=self.groups,
            other_tables=self.other_tables,
        )

    def _note_missing(self, listing: Sequence[SourceFile], denied: Sequence[str]) -> None:
        """Mark the archived files that have gone, and forget the others that have."""
        for path in self.files.keys() - {file.path for file in listing}:
            if not self.files[path].sha256:
                del self.files[path]
            elif not path.startswith(tuple(denied)):
                self.files[path] = replace(self.files[path], at_source=False)
        self.findings += [
            PlacedFinding(
                folder,
                kinds.FILE_UNAVAILABLE.found(
                    "upandgo does not have permission to list the folder."
                ),
            )
            for folder in denied
            if not self.gatherer.withdrawals.named_in(self.site, folder)
        ]

    def _sort(self, listing: Sequence[SourceFile]) -> tuple[list[Members], Members]:
        """Note the tables and unmatched files. Return the recordings, and the withdrawn's files."""
        tables = [*self.other_tables, *self.tables]
        matcher = Matcher(self.gatherer.study, self.groups, tables)
        screen = Screen(self.gatherer.withdrawals, self.site, matcher, tables)
        recordings: dict[str, Members] = defaultdict(dict)
        withdrawn: Members = {}
        for file in listing:
            if table_named(file.path):
                self._note(file, "table", None)
                continue
            match = next((match for _, match in matcher.matches(file.path)), None)
            # A mistake in the pattern must not make us forget what is archived.
            sha256 = self.known_files[file.path].sha256 if self._is_unchanged(file) else None
            if reason := screen.reason(file.path, sha256):
                self._keep_out(file, reason)
                if match and reason == "withdrawn":
                    withdrawn[file] = match.participant
            elif not match:
                self._note(file, "unmatched", sha256)
            elif match.recording_path == file.path or is_wanted_member(match.member):
                recordings[match.recording_path][file] = match.participant
            else:
                self.files.pop(file.path, None)
        return list(recordings.values()), withdrawn

    def _archive(self, source: Source, recordings: Sequence[Members], arrivals: Arrivals) -> None:
        archive = self.gatherer.archive
        # The ledger, not the warehouse: it also knows what a run fetched before it was killed.
        archived = {
            (entry.source_path, entry.fingerprint): entry.sha256
            for entry in archive.ledger(self.site)
            if entry.source == self.number
        }
        files = [file for members in recordings for file in members]
        due = set(files) if self.gatherer.rehash else due_for_rehash(files, self.known_files)
        for members in sorted(recordings, key=due.isdisjoint):
            hashes = {file: archived.get((file.path, file.fingerprint)) for file in members}
            fetched = {
                file: fetch(source, file, self.gatherer.scratch)
                for file, sha256 in hashes.items()
                if file in due or not sha256 or not self.gatherer.is_archived(sha256)
            }
            copies = {file: one for file, one in fetched.items() if isinstance(one, FetchedFile)}
            if len(copies) < len(fetched):
                # Half of a recording is not taken: its members must come from the same export.
                for file in members:
                    self._hold_back(file, fetched.get(file))
                continue
            if any(hashes[file] not in (None, copy.sha256) for file, copy in copies.items()):
                # One change that the listing hid puts all of the source's files in doubt.
                due = set(files)
            for file, owner in members.items():
                self._take(file, owner, copies.get(file) or str(hashes[file]), arrivals)

    def _take(
        self, file: SourceFile, owner: str, content: FetchedFile | str, arrivals: Arrivals
    ) -> None:
        """Record a file of a recording. `content` is a new copy, or the hash of an archived one."""
        is_fetched = isinstance(content, FetchedFile)
        sha256 = content.sha256 if isinstance(content, FetchedFile) else content
        if self.gatherer.withdrawals.has_content(sha256):
            self._keep_out(file, "same_bytes")
            return
        self._note(file, "recording", sha256, is_fetched=is_fetched)
        if isinstance(content, FetchedFile):
            arrivals.add(self._entry(file, owner, sha256), content.path)

    def _follow_moves(self, source: Source, withdrawn: Members, arrivals: Arrivals) -> None:
        """Find archived files that the site has renamed as a withdrawn person's, and drop them."""
        present = {file.sha256 for file in self.files.values() if file.at_source}
        left = {
            file.sha256: file.size_bytes
            for file in self.known_files.values()
            if file.at_source and file.sha256 and file.sha256 not in present
        }
        sizes_bytes = set(left.values())
        for file, owner in withdrawn.items():
            if file.size_bytes not in sizes_bytes:
                continue
            copy = fetch(source, file, self.gatherer.scratch)
            if isinstance(copy, FetchedFile) and copy.sha256 in left:
                self.files = {p: f for p, f in self.files.items() if f.sha256 != copy.sha256}
                # With this entry, the run erases the file when it updates the owners.
                arrivals.add(self._entry(file, owner, copy.sha256), copy.path)

    def _entry(self, file: SourceFile, owner: str, sha256: str) -> LedgerEntry:
        return LedgerEntry(owner, self.number, file.path, file.fingerprint, sha256)

    def _keep_out(self, file: SourceFile, reason: Reason) -> None:
        self.files.pop(file.path, None)
        self.kept_out.append(reason)

    def _hold_back(self, file: SourceFile, fetched: FetchedFile | Finding | None) -> None:
        fault = fetched if isinstance(fetched, Finding) else None
        known = self.files.pop(file.path, None)
        if known and known.sha256:
            self.files[file.path] = replace(known, at_source=True)
        elif fault and fault.severity == "error":
            self._note(file, "recording", None)
        if fault:
            self.findings.append(PlacedFinding(file.path, fault))

    def _note(
        self, file: SourceFile, role: Role, sha256: str | None, *, is_fetched: bool = False
    ) -> None:
        known, run_id = self.known_files.get(file.path), self.gatherer.run_id
        has_hashes = known and known.sha256 and sha256
        is_same = known and (sha256 == known.sha256 if has_hashes else self._is_unchanged(file))
        self.files[file.path] = FileRecord(
            source=self.number,
            source_path=file.path,
            role=role,
            sha256=sha256,
            size_bytes=file.size_bytes,
            modified_at=datetime.fromtimestamp(file.modified_at, UTC).replace(tzinfo=None),
            fingerprint=file.fingerprint,
            at_source=True,
            run_id=known.run_id if known and is_same else run_id,
            hashed_in=run_id if is_fetched else known.hashed_in if known else None,
        )
