"""The raw recordings, by content hash, with a ledger of whose each one is."""

import json
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from upandgo.core.files import replacing, sha256_of


@dataclass(frozen=True)
class LedgerEntry:
    """One version of one file. Replaced versions stay listed, so that a withdrawal finds them.

    `participant` is its owner at the last run. A file of several people has an entry for each.
    """

    participant: str
    source: int
    source_path: str
    fingerprint: str
    sha256: str


# Each site's entries. Of those with one content or one path, the last is the newest.
Ledgers = Mapping[str, list[LedgerEntry]]


@dataclass(frozen=True)
class Archive:
    """A folder of files named by their SHA-256."""

    root: Path
    # False for a temporary archive, which need not survive a power cut.
    durable: bool = True

    def path(self, sha256: str) -> Path:
        return self.root / sha256[:2] / sha256

    def hashes(self) -> set[str]:
        """List the archived contents. That is far quicker than asking for each file."""
        return {path.name for path in self.root.glob("??/*")}

    def is_intact(self, sha256: str) -> bool:
        return self.path(sha256).is_file() and sha256_of(self.path(sha256)) == sha256

    def add(self, site: str, fetched: Mapping[LedgerEntry, Path], scratch: Path) -> None:
        """Move fetched files in. The ledger comes first, so that no file is without an owner."""
        if not fetched:
            return
        earlier = (entry for entry in self.ledger(site) if entry not in fetched)
        self.write_ledger(site, [*earlier, *fetched], scratch)
        for entry, path in fetched.items():
            target = self.path(entry.sha256)
            with replacing(target, scratch=scratch, durable=self.durable) as partial:
                path.replace(partial)

    def ledger(self, site: str) -> list[LedgerEntry]:
        path = self._ledger_path(site)
        entries = json.loads(path.read_text("utf-8")) if path.exists() else []
        return [LedgerEntry(**entry) for entry in entries]

    def sites(self) -> list[str]:
        return sorted(path.stem for path in (self.root / "ledgers").glob("*.json"))

    def erase(self, is_erased: Callable[[str, LedgerEntry], bool], scratch: Path) -> None:
        """Delete the entries that `is_erased` picks, and each file that only they list."""
        ledgers = {site: self.ledger(site) for site in self.sites()}
        kept = {
            site: [entry for entry in entries if not is_erased(site, entry)]
            for site, entries in ledgers.items()
        }
        self.revise(ledgers, kept, scratch)

    def revise(self, before: Ledgers, after: Ledgers, scratch: Path) -> None:
        """Replace all ledgers, and delete the files that none of the new ones lists."""
        listed = {entry.sha256 for entries in after.values() for entry in entries}
        for sha256 in {entry.sha256 for entries in before.values() for entry in entries} - listed:
            self.path(sha256).unlink(missing_ok=True)
        # Entries may move between ledgers, so they are written before any ledger is deleted.
        for site in sorted({*before, *after}, key=lambda site: not after.get(site)):
            if after.get(site) != before.get(site):
                self.write_ledger(site, after.get(site, ()), scratch)

    def write_ledger(self, site: str, entries: Iterable[LedgerEntry], scratch: Path) -> None:
        if not (listed := [vars(entry) for entry in dict.fromkeys(entries)]):
            self._ledger_path(site).unlink(missing_ok=True)
            return
        with replacing(self._ledger_path(site), scratch=scratch) as partial:
            partial.write_text(json.dumps(listed), "utf-8")

    def _ledger_path(self, site: str) -> Path:
        return self.root / "ledgers" / f"{site}.json"
