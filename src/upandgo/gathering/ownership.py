"""Whose each archived file is. The current plan decides, not the run that first fetched it."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from upandgo.gathering.archive import Archive, LedgerEntry
from upandgo.gathering.inventory import SiteInventory
from upandgo.gathering.names import Names
from upandgo.gathering.planning import Plan
from upandgo.gathering.screening import source_matchers
from upandgo.gathering.withdrawals import Withdrawals
from upandgo.schemas.errors import UsageError
from upandgo.schemas.findings.gathering import DUPLICATE_FILE
from upandgo.schemas.ids import id_key

Fate = Literal["erased", "shared", "copy", "unarchived"]


@dataclass(frozen=True, order=True)
class HeldFile:
    """A file that a withdrawal affects, and what happens to it.

    A `shared` file also holds other people's trials, and a `copy` has the bytes of another
    person's own file. The archive keeps both for those people.
    """

    fate: Fate
    site: str
    source_path: str
    sha256: str = ""
    is_earlier_version: bool = False


class Ownership:
    """The archive's ledgers, with each entry's owner brought up to date."""

    def __init__(self, plan: Plan, archive: Archive, withdrawals: Withdrawals) -> None:
        self._plan, self._archive, self._withdrawals = plan, archive, withdrawals
        self._stored = {site: archive.ledger(site) for site in archive.sites()}
        self._inventories = {inventory.site: inventory for inventory in plan.inventories}
        self._in_use = {
            (inventory.site, file.source_path, file.sha256)
            for inventory in plan.inventories
            for file in inventory.files
        }
        self._contents_in_use = {sha256 for _, _, sha256 in self._in_use}
        # The people whose trials each file gives, and the files that are not rejected as copies.
        self._planned: dict[tuple[str, str, str | None], set[str]] = defaultdict(set)
        self._originals: set[tuple[str, str, str | None]] = set()
        for delivery in plan.deliveries:
            is_copy = any(finding.code == DUPLICATE_FILE.code for finding in delivery.findings)
            for file in delivery.members.values():
                version = delivery.site, file.source_path, file.sha256
                self._planned[version].add(delivery.participant_id)
                if not is_copy:
                    self._originals.add(version)
        renamed = {name for site in plan.study.sites for name in plan.study.former_names(site)}
        self.ledgers = {site: self._updated(site) for site in self._stored if site not in renamed}

    def people_at(self, site: str) -> set[str]:
        """Return every id that the site's tables and files name."""
        tables = self._inventories[site].tables if site in self._inventories else ()
        return {
            *(row["participant_id"] for table in tables for row in table.rows),
            *(entry.participant for entry in self.ledgers.get(site, ())),
            *(one.participant_id for one in self._plan.deliveries if one.site == site),
        }

    def spellings_of(self, site: str, participant: str) -> set[str]:
        """Return the ids under which the site's tables and files name a person."""
        person = Withdrawals().adding(site, participant, spared=self._namesakes(site, participant))
        return {one for one in self.people_at(site) if person.has_person(site, one)}

    def withdrawing(self, site: str, participant: str) -> tuple[list[HeldFile], Withdrawals]:
        """Return the files that a person's withdrawal affects, and the list with that person."""
        spared = self._namesakes(site, participant)
        files = self._files_of(site, Withdrawals().adding(site, participant, spared=spared))
        own = (file for file in files if file.fate in ("erased", "copy") and file.site == site)
        return files, self._withdrawals.adding(
            site,
            participant,
            {file.sha256 for file in files if file.fate == "erased"},
            shared_contents={file.sha256 for file in files if file.fate == "shared"},
            paths={file.source_path for file in own if not file.is_earlier_version},
            spared=spared,
        )

    def save(self, scratch: Path) -> None:
        """Store the owners, and erase every file and entry that belongs to a withdrawn person."""
        withdrawals = self._withdrawals
        kept = self.ledgers
        if withdrawals.people:
            wanted = self._contents_in_use | {
                sha256
                for sha256, owners in self._owning_entries().items()
                if not withdrawals.has_shared_content(sha256)
                and not all(withdrawals.has_person(site, one.participant) for site, one in owners)
            }
            kept = {
                site: [
                    entry
                    for entry in entries
                    if entry.sha256 in wanted
                    and not withdrawals.has_person(site, entry.participant)
                ]
                for site, entries in self.ledgers.items()
            }
        self._archive.revise(self._stored, kept, scratch)

    def _namesakes(self, site: str, participant: str) -> set[str]:
        """Return the other listed people whose ids differ from this one only as 7 and 007 do."""
        tables = self._inventories[site].tables if site in self._inventories else ()
        listed = {r["participant_id"] for t in tables if t.name == "participants" for r in t.rows}
        similar = {one for one in listed if id_key(one) == id_key(participant)}
        if len(similar) > 1 and participant not in similar:
            raise UsageError(
                f"{site} lists {' and '.join(sorted(similar))}. Give the id exactly as listed."
            )
        if len(similar) > 1 or self._withdrawals.has_person(site, participant):
            return similar - {participant}
        return set()

    def _files_of(self, site: str, person: Withdrawals) -> list[HeldFile]:
        """List the files affected by withdrawing the one person who is on the list `person`."""
        held = set()
        owners = self._owning_entries()
        for its_site, entries in self.ledgers.items():
            for entry in entries:
                theirs: set[tuple[str, str]] = set()
                others: set[tuple[str, str]] = set()
                for owner_site, owner in owners[entry.sha256]:
                    is_theirs = person.has_person(owner_site, owner.participant)
                    (theirs if is_theirs else others).add((owner_site, owner.source_path))
                version = its_site, entry.source_path, entry.sha256
                is_earlier = version not in self._in_use
                fate: Fate
                if not others:
                    fate = "erased"
                elif person.has_person(its_site, entry.participant):
                    fate = "shared" if theirs & others else "copy"
                else:
                    continue
                # A shared file is only kept while it gives the others their trials.
                if fate == "shared" and entry.sha256 not in self._contents_in_use:
                    fate = "erased"
                held.add(HeldFile(fate, *version, is_earlier))
        return sorted({*held, *self._unarchived(site, person)})

    def _updated(self, site: str) -> list[LedgerEntry]:
        inventory = self._inventories.get(site, SiteInventory(site=site))
        matchers = source_matchers(self._plan.study, inventory)
        listed = Names(self._plan.site_rows[site].people if site in self._plan.site_rows else ())

        def is_known(person: str) -> bool:
            return bool(listed.find(person)) or self._withdrawals.has_person(site, person)

        def owners(entry: LedgerEntry) -> set[str]:
            if planned := self._planned.get((site, entry.source_path, entry.sha256)):
                return planned
            # An earlier version is not in the plan, so its name is read with today's settings.
            matches = (match for one in matchers for _, match in one.matches(entry.source_path))
            named = {listed.find(match.participant) or match.participant for match in matches}
            if any(map(is_known, named)) or (named and not is_known(entry.participant)):
                return named
            return {entry.participant}

        entries = dict.fromkeys(
            entry if owner == entry.participant else replace(entry, participant=owner)
            for entry in self._stored[site]
            for owner in sorted(owners(entry))
        )
        # The original goes last, where it still tells the owner after the file has been replaced.
        return sorted(entries, key=lambda e: (site, e.source_path, e.sha256) in self._originals)

    def _owning_entries(self) -> dict[str, list[tuple[str, LedgerEntry]]]:
        """Return, for each content, the entries that say whose it is."""
        planned, latest = defaultdict(list), defaultdict(list)
        for site, entries in self.ledgers.items():
            last_path = {entry.sha256: entry.source_path for entry in entries}
            for entry in entries:
                if (site, entry.source_path, entry.sha256) in self._originals:
                    planned[entry.sha256].append((site, entry))
                elif last_path[entry.sha256] == entry.source_path:
                    latest[entry.sha256].append((site, entry))
        return latest | planned

    def _unarchived(self, site: str, person: Withdrawals) -> Iterator[HeldFile]:
        for file in self._inventories[site].files if site in self._inventories else ():
            if file.sha256 or file.role == "table":
                continue
            owners = self._planned.get((site, file.source_path, None), ())
            is_theirs = any(person.has_person(site, owner) for owner in owners)
            if is_theirs or (not owners and person.named_in(site, file.source_path)):
                yield HeldFile("unarchived", site, file.source_path)
