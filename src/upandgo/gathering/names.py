"""Ids and visits as different files spell them, brought to one spelling and one order."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from upandgo.schemas.ids import id_key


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

    def find_or_add(self, name: str) -> str:
        if found := self.find(name):
            return found
        self._by_key[id_key(name)].append(name)
        return name
