"""Ids and visits as different files spell them, brought to one spelling."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from upandgo.schemas.ids import id_key

DIGEST_CHARACTERS = 16


class Names:
    """A set of names in which `007` finds `7`, unless that could be either of two."""

    def __init__(self, names: Iterable[str] = ()) -> None:
        self._by_key: dict[str, list[str]] = defaultdict(list)
        for name in names:
            self._by_key[id_key(name)].append(name)

    def __iter__(self) -> Iterator[str]:
        return (name for names in self._by_key.values() for name in names)

    def find(self, name: str) -> str | None:
        alike = self._by_key.get(id_key(name), [])
        if name in alike:
            return name
        return alike[0] if len(alike) == 1 else None

    def has_twin(self, name: str) -> bool:
        """Say whether two of the names differ only as `7` and `007` do."""
        return len(self._by_key.get(id_key(name), [])) > 1

    def find_or_add(self, name: str) -> str:
        if found := self.find(name):
            return found
        self._by_key[id_key(name)].append(name)
        return name


def digest(parts: Sequence[object]) -> str:
    """Return a short hash that stands for some names without showing them."""
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:DIGEST_CHARACTERS]
