"""Preparing, recording and verifying a withdrawal. The run in between does the erasing."""

import re
import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from upandgo.core.spelling import did_you_mean, unknown
from upandgo.gathering.archive import Archive
from upandgo.gathering.departed import current_names, load_withdrawals
from upandgo.gathering.ownership import HeldFile, Ownership
from upandgo.gathering.planning import make_plan
from upandgo.gathering.withdrawals import Withdrawals
from upandgo.operations.draft import Draft
from upandgo.operations.previous_state import PreviousState, load_previous_state
from upandgo.operations.run_context import scratch_space
from upandgo.reports.rendering import participant_page, site_page
from upandgo.schemas.errors import UpandgoError, UsageError
from upandgo.schemas.ids import id_key
from upandgo.schemas.output import OutputFolder
from upandgo.schemas.study import Study
from upandgo.warehouse.access import open_warehouse, select
from upandgo.warehouse.history import holds_any, withdrawn_in
from upandgo.warehouse.staging import open_staging

# Recording ids, measurement keys and hashes all look like this.
_DIGEST = re.compile(rb"[0-9a-f]{16,}")


@dataclass(frozen=True, kw_only=True)
class Erasure:
    """What a withdrawal will erase: one person or, with no `participant`, a whole site."""

    output: OutputFolder
    site: str
    participant: str | None
    files: list[HeldFile]
    # The list of withdrawals once this one is on it.
    withdrawals: Withdrawals
    # The digests and the pages by which anything that remains would be recognised.
    digests: set[str]
    pages: list[Path]

    def record(self) -> None:
        """Save the list, and delete the exports and the unpublished work."""
        self.withdrawals.save(self.output.withdrawn)
        for folder in (self.output.exports, self.output.measured):
            if folder.exists():
                shutil.rmtree(folder)

    def verify(self) -> None:
        """Search the output folder, and raise an error that lists whatever is not erased."""
        if remains := sorted(set(self._remains())):
            raise UpandgoError(
                "The withdrawal is recorded, but the erasure is not complete. Data remain in:\n"
                + "".join(f"  {place}\n" for place in remains)
                + "Delete any file that upandgo did not write, and withdraw again. If that does "
                "not help, report this message to the maintainers of upandgo."
            )

    def freezes(self) -> list[Path]:
        """Return the freezes that still hold the erased data."""
        holding = []
        for warehouse in sorted(self.output.freezes.glob(f"*/{self.output.warehouse.name}")):
            with open_warehouse(warehouse) as connection:
                people = connection.execute(
                    """SELECT site, participant_id FROM participants
                    UNION SELECT site, participant_id FROM recordings"""
                ).fetchall()
                hashes = select(connection, "SELECT sha256 FROM core.files")
            has_files = any(row["sha256"] in self.digests for row in hashes)
            if has_files or any(self._is_erased(*person) for person in people):
                holding.append(warehouse.parent)
        return holding

    def _is_erased(self, site: str, participant: str) -> bool:
        is_person = self.participant is None or (
            id_key(participant) == id_key(self.participant)
            and self.withdrawals.has_person(self.site, participant)
        )
        return site in self.withdrawals.names_of(self.site) and is_person

    def _remains(self) -> Iterator[Path]:
        output, archive = self.output, Archive(self.output.archive)
        with open_warehouse(output.warehouse) as connection:
            ((database,),) = connection.execute("SELECT current_database()").fetchall()
            is_named = withdrawn_in(connection, database, self.withdrawals)
            if is_named or holds_any(connection, database, self.digests):
                yield output.warehouse
        for site in archive.sites():
            if any(self._is_erased(site, entry.participant) for entry in archive.ledger(site)):
                yield archive.root
        yield from filter(Path.exists, self.pages)
        digests = {digest.encode() for digest in self.digests}
        # The warehouse was searched above. A signal or a recording is known by its name.
        by_name_only = (output.warehouse, output.signals, *output.archive.glob("??"))
        for path in output.root.rglob("*"):
            if path.is_file() and not path.is_relative_to(output.freezes):
                is_read = path not in by_name_only and path.parent not in by_name_only
                text = path.name.encode() + b" " + (path.read_bytes() if is_read else b"")
                if not digests.isdisjoint(_DIGEST.findall(text)):
                    yield path


def prepare_withdrawal(study: Study, site: str, participant: str, *, unseen: bool) -> Erasure:
    """Work out what withdrawing a person would erase. The caller must hold the output folder."""
    output = OutputFolder(study.output)
    site = current_names(study).get(site, site)
    withdrawals = load_withdrawals(study)
    with scratch_space(output):
        previous = load_previous_state(study, withdrawals)
        _require_site(study, previous, site)
        # Settings that are held back are probably wrong, so they must not decide whose a file is.
        draft = Draft.of(study, previous, {}).as_published(site, previous)
        plan = make_plan(draft.study, draft.screened(withdrawals), {})
        ownership = Ownership(plan, Archive(output.archive), withdrawals)
        spellings = ownership.spellings_of(site, participant)
        if not (spellings or unseen or withdrawals.has_person(site, participant)):
            raise UsageError(
                f"No run has seen a participant '{participant}' at {site}. "
                f"{did_you_mean(participant, sorted(ownership.people_at(site)))}\n"
                "To keep out someone who has not been gathered yet, add --unseen."
            )
        digests = _published_digests(output, site, spellings)
    files, withdrawals = ownership.withdrawing(site, participant)
    return Erasure(
        output=output,
        site=site,
        participant=participant,
        files=files,
        withdrawals=withdrawals,
        digests=digests | {file.sha256 for file in files if file.fate == "erased"},
        pages=[output.reports / participant_page(site, one) for one in spellings],
    )


def prepare_site_erasure(study: Study, site: str) -> Erasure:
    """Work out what erasing a site that has left the settings would delete."""
    if site in study.sites or site in current_names(study):
        raise UsageError(
            f"The settings still name {site}, so the next run would gather it again. "
            "Take it out of study.yaml first."
        )
    output = OutputFolder(study.output)
    archive, withdrawals = Archive(output.archive), load_withdrawals(study)
    with scratch_space(output):
        previous = load_previous_state(study, withdrawals)
        if site not in withdrawals.erased_sites:
            _require_site(study, previous, site)
        digests = _published_digests(output, site, None)
    others = {e.sha256 for other in archive.sites() if other != site for e in archive.ledger(other)}
    files = {
        HeldFile(
            "copy" if entry.sha256 in others else "erased", site, entry.source_path, entry.sha256
        )
        for entry in archive.ledger(site)
    }
    addresses = [one for old in previous.departed if old.site == site for one in old.addresses]
    return Erasure(
        output=output,
        site=site,
        participant=None,
        files=sorted(files),
        withdrawals=withdrawals.erasing_site(site, addresses),
        digests=digests | {file.sha256 for file in files if file.fate == "erased"},
        pages=[output.reports / site_page(site)],
    )


def _require_site(study: Study, previous: PreviousState, site: str) -> None:
    sites = [*study.sites, *(old.site for old in previous.departed)]
    if site not in sites:
        raise UsageError(unknown("site", site, sites))


def _published_digests(output: OutputFolder, site: str, people: set[str] | None) -> set[str]:
    """Return the recording ids and measurement keys of some people, or of all, at a site."""
    with open_staging(output) as connection:
        rows = select(connection, "FROM previous.core.recordings WHERE site = ?", site)
    theirs = (row for row in rows if people is None or row["participant_id"] in people)
    return {row[key] for row in theirs for key in ("recording_id", "measurement_key") if row[key]}
