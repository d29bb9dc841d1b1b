"""The raw recordings, by content hash, with a ledger of whose each one is."""

import json
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass
from pathlib import Path

from upandgo.core.files import replacing, sha256_of


@dataclass(frozen=True)
class LedgerEntry:
    """One version of one file. Superseded versions stay, so that a withdrawal finds them."""

    participant: str
    source: int
    source_path: str
    fingerprint: str
    sha256: str


@dataclass(frozen=True)
class Archive:
    """A folder of files named by their SHA-256."""

    root: Path

    def path(self, sha256: str) -> Path:
        return self.root / sha256[:2] / sha256

    def is_intact(self, sha256: str) -> bool:
        return self.path(sha256).is_file() and sha256_of(self.path(sha256)) == sha256

    def add(self, site: str, fetched: dict[LedgerEntry, Path], scratch: Path) -> None:
        """Move fetched files in. The ledger comes first: no file is ever there without an owner."""
        known = self.ledger(site)
        if not set(known) >= set(fetched):
            self._write_ledger(site, dict.fromkeys([*known, *fetched]), scratch)
        for entry, path in fetched.items():
            with replacing(self.path(entry.sha256), scratch=scratch) as partial:
                path.replace(partial)

    def ledger(self, site: str) -> list[LedgerEntry]:
        path = self._ledger_path(site)
        entries = json.loads(path.read_text("utf-8")) if path.exists() else []
        return [LedgerEntry(**entry) for entry in entries]

    def sites(self) -> list[str]:
        return sorted(path.stem for path in (self.root / "ledgers").glob("*.json"))

    def erase(self, is_erased: Callable[[str, LedgerEntry], bool], scratch: Path) -> None:
        """Delete the entries that `is_erased` picks, and each file that only they own."""
        ledgers = {site: self.ledger(site) for site in self.sites()}
        kept = {
            site: [entry for entry in entries if not is_erased(site, entry)]
            for site, entries in ledgers.items()
        }
        still_owned = {entry.sha256 for entries in kept.values() for entry in entries}
        for site, entries in ledgers.items():
            if len(kept[site]) < len(entries):
                for sha256 in {entry.sha256 for entry in entries} - still_owned:
                    self.path(sha256).unlink(missing_ok=True)
                self._write_ledger(site, kept[site], scratch)

    def _ledger_path(self, site: str) -> Path:
        return self.root / "ledgers" / f"{site}.json"

    def _write_ledger(self, site: str, entries: Iterable[LedgerEntry], scratch: Path) -> None:
        with replacing(self._ledger_path(site), scratch=scratch) as partial:
            partial.write_text(json.dumps([asdict(entry) for entry in entries], indent=0), "utf-8")
