"""The list of withdrawals. It holds salted hashes, so that it does not itself name anyone."""

import hashlib
import json
import re
import secrets
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import Self

from pydantic import BaseModel, ConfigDict, Field, field_serializer

from upandgo.core.clock import utc_now
from upandgo.core.files import replacing
from upandgo.schemas.errors import UpandgoError
from upandgo.schemas.ids import id_key, stored_id_keys

MOST_WORDS_IN_AN_ID = 6


class WithdrawalRecord(BaseModel):
    """When a person withdrew. `person` is their digest in the list."""

    site: str
    person: str
    withdrawn_on: date


class Withdrawals(BaseModel):
    """Withdrawn people, and the files that were theirs."""

    model_config = ConfigDict(frozen=True)

    salt: str = Field(default_factory=lambda: secrets.token_hex(16))
    people: frozenset[str] = frozenset()
    # These contents are kept out, whatever name they come back under.
    contents: frozenset[str] = frozenset()
    # Files that also hold other people's trials. They are erased once nobody uses them.
    shared_contents: frozenset[str] = frozenset()
    # The paths of their files, which are recognised even if they no longer fit the pattern.
    paths: frozenset[str] = frozenset()
    # The exact spellings of people who stay, such as 007 after 7 has withdrawn.
    spared: frozenset[str] = frozenset()
    records: tuple[WithdrawalRecord, ...] = ()
    # Digests cannot be renamed, so a site's earlier names are remembered here.
    former_names: dict[str, tuple[str, ...]] = {}
    # Sites that were removed from the study and erased, with digests of their sources.
    erased_sites: dict[str, tuple[str, ...]] = {}

    @classmethod
    def load(cls, path: Path) -> Self:
        if not path.exists():
            return cls()
        with suppress(ValueError):
            saved = cls.model_validate_json(path.read_bytes())
            if saved.model_fields_set >= {"salt", "people", "contents"}:
                return saved
        raise UpandgoError(
            f"{path} is damaged, and without it withdrawn people would return. Restore it "
            "from a backup, or delete it and withdraw each of them again."
        )

    def save(self, path: Path) -> None:
        with replacing(path) as partial:
            partial.write_text(self.model_dump_json(indent=1), "utf-8")

    @field_serializer("people", "contents", "shared_contents", "paths", "spared")
    def _in_order(self, digests: frozenset[str]) -> list[str]:
        return sorted(digests)

    def adding(
        self,
        site: str,
        participant: str,
        contents: Iterable[str] = (),
        *,
        shared_contents: Iterable[str] = (),
        paths: Iterable[str] = (),
        spared: Iterable[str] = (),
    ) -> Self:
        """Return the list with one more person. `spared` are similar ids of people who stay."""
        person = self._digest(site, id_key(participant))
        record = WithdrawalRecord(site=site, person=person, withdrawn_on=utc_now().date())
        own_spelling = {self._digest(name, participant) for name in self.names_of(site)}
        return self.model_copy(
            update={
                "people": self.people | {person},
                "contents": self.contents | set(map(self._digest, contents)),
                "shared_contents": self.shared_contents | set(map(self._digest, shared_contents)),
                "paths": self.paths | {self._digest(site, path) for path in paths},
                "spared": (self.spared | {self._digest(site, other) for other in spared})
                - own_spelling,
                "records": self.records
                if self.has_person(site, participant)
                else (*self.records, record),
            }
        )

    def inheriting(self, site: str, former_names: Iterable[str]) -> Self:
        """Return a list in which the withdrawals made under some other names hold for a site."""
        names = (name for former in (site, *former_names) for name in self.names_of(former))
        others = tuple(name for name in dict.fromkeys(names) if name != site)
        if not others:
            return self
        return self.model_copy(update={"former_names": self.former_names | {site: others}})

    def erasing_site(self, site: str, addresses: Iterable[str]) -> Self:
        """Return a list that tells every run to erase a site that has left the study."""
        digests = {*self.erased_sites.get(site, ()), *map(self._digest, addresses)}
        erased = self.erased_sites | {site: tuple(sorted(digests))}
        return self.model_copy(update={"erased_sites": erased})

    def readmitting(self, sites: Iterable[str]) -> Self:
        """Return a list that no longer erases these sites. Their people's withdrawals hold."""
        back = set(sites)
        erased = {site: one for site, one in self.erased_sites.items() if site not in back}
        return self.model_copy(update={"erased_sites": erased})

    def erased_sites_at(self, addresses: Iterable[str]) -> list[str]:
        """Return the erased sites that had one of these sources."""
        digests = set(map(self._digest, addresses))
        return [site for site, its in self.erased_sites.items() if not digests.isdisjoint(its)]

    def names_of(self, site: str) -> tuple[str, ...]:
        return site, *self.former_names.get(site, ())

    def has_person(self, site: str, participant: str) -> bool:
        if not self.people:
            return False
        names, keys = self.names_of(site), stored_id_keys(participant)
        is_listed = any(self._digest(name, key) in self.people for name in names for key in keys)
        return is_listed and not any(self._digest(n, participant) in self.spared for n in names)

    def has_content(self, sha256: str | None) -> bool:
        return bool(self.contents and sha256) and self._digest(str(sha256)) in self.contents

    def has_shared_content(self, sha256: str) -> bool:
        return bool(self.shared_contents) and self._digest(sha256) in self.shared_contents

    def has_path(self, site: str, path: str) -> bool:
        digests = (self._digest(name, path) for name in self.names_of(site))
        return bool(self.paths) and not self.paths.isdisjoint(digests)

    def named_in(self, site: str, text: str) -> bool:
        """Tell whether some words of a text, such as a file's name, are a withdrawn id."""
        if not self.people:
            return False
        words = [word.span() for word in re.finditer(r"[^\W_]+", text)]
        return any(
            self.has_person(site, text[start:end])
            for index, (start, _) in enumerate(words)
            for _, end in words[index : index + MOST_WORDS_IN_AN_ID]
        )

    def redact(self, sites: Iterable[str], text: str) -> str:
        """Replace each word of a message that may name a withdrawn person or their file."""
        names = list(sites)

        def replacement(word: re.Match[str]) -> str:
            hashes = re.findall("[0-9a-f]{64}", word[0])
            is_named = any(self.named_in(site, word[0]) for site in names)
            return "[erased]" if is_named or any(map(self.has_content, hashes)) else word[0]

        return re.sub(r"\S+", replacement, text)

    def file_name_digest(self, name: str) -> str:
        """Return the digest of a file's name as a trial log may spell it."""
        spelled = unicodedata.normalize("NFC", name).strip().replace("\\", "/").casefold()
        return self._digest("file", spelled.removeprefix("./").strip("/"))

    def _digest(self, *parts: str) -> str:
        return hashlib.sha256(json.dumps([self.salt, *parts]).encode()).hexdigest()
