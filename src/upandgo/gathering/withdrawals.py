"""Who has withdrawn, kept as salted hashes so that the list does not itself name them."""

import hashlib
import json
import re
import secrets
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path

from upandgo.core.files import replacing
from upandgo.gathering.archive import LedgerEntry
from upandgo.gathering.inventory import SiteInventory
from upandgo.gathering.matching import Matcher
from upandgo.schemas.errors import UpandgoError
from upandgo.schemas.ids import id_key

MOST_WORDS_IN_AN_ID = 6


@dataclass(frozen=True)
class Withdrawals:
    """Withdrawn people, and the contents that were theirs, under whatever name those return."""

    salt: str = field(default_factory=lambda: secrets.token_hex(16))
    people: frozenset[str] = frozenset()
    contents: frozenset[str] = frozenset()

    @classmethod
    def load(cls, path: Path) -> "Withdrawals":
        if not path.exists():
            return cls()
        try:
            saved = json.loads(path.read_text("utf-8"))
            return cls(saved["salt"], frozenset(saved["people"]), frozenset(saved["contents"]))
        except (ValueError, KeyError, TypeError) as error:
            raise UpandgoError(
                f"{path} is damaged, and without it withdrawn people would return. Restore it "
                "from a backup, or delete it and withdraw each of them again."
            ) from error

    def save(self, path: Path) -> None:
        saved = {
            "salt": self.salt,
            "people": sorted(self.people),
            "contents": sorted(self.contents),
        }
        with replacing(path) as partial:
            partial.write_text(json.dumps(saved, indent=1), "utf-8")

    def adding(self, site: str, participant: str, contents: Iterable[str]) -> "Withdrawals":
        return replace(
            self,
            people=self.people | {self._digest(site, id_key(participant))},
            contents=self.contents | {self._digest(sha256) for sha256 in contents},
        )

    def has_person(self, site: str, participant: str) -> bool:
        return bool(self.people) and self._digest(site, id_key(participant)) in self.people

    def has_content(self, sha256: str | None) -> bool:
        return bool(self.contents and sha256) and self._digest(str(sha256)) in self.contents

    def has_entry(self, site: str, entry: LedgerEntry) -> bool:
        return self.has_person(site, entry.participant) or self.has_content(entry.sha256)

    def named_in(self, site: str, text: str) -> bool:
        """Whether some words of `text`, such as a stray file's name, are a withdrawn id."""
        if not self.people:
            return False
        words = [word.span() for word in re.finditer(r"[^\W_]+", text)]
        return any(
            self.has_person(site, text[start:end])
            for index, (start, _) in enumerate(words)
            for _, end in words[index : index + MOST_WORDS_IN_AN_ID]
        )

    def scrub(self, inventory: SiteInventory, matcher: Matcher) -> SiteInventory:
        """An inventory without the withdrawn people's files, rows and findings."""
        site = inventory.site

        def is_theirs(path: str) -> bool:
            if matches := matcher.matches(path):
                return any(self.has_person(site, match.participant) for _, match in matches)
            return self.named_in(site, path)

        tables = []
        for table in inventory.tables:
            rows = tuple(r for r in table.rows if not self.has_person(site, r["participant_id"]))
            findings = tuple(f for f in table.findings if not self.named_in(site, f.message))
            tables.append(replace(table, rows=rows, findings=findings))
        return replace(
            inventory,
            files=tuple(
                file
                for file in inventory.files
                if not is_theirs(file.source_path) and not self.has_content(file.sha256)
            ),
            tables=tuple(tables),
            findings=tuple(
                placed for placed in inventory.findings if not is_theirs(placed.source_path or "")
            ),
        )

    def _digest(self, *parts: str) -> str:
        return hashlib.sha256(json.dumps([self.salt, *parts]).encode()).hexdigest()
