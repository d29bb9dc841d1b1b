"""What is known about a site before one of its tables is read."""

from collections import Counter
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import cached_property

from upandgo.schemas.ids import id_key
from upandgo.schemas.study import Aliases, Study


@dataclass(frozen=True, kw_only=True)
class TableContext:
    """The settings and the people that apply to a source's tables."""

    study: Study
    aliases: Aliases
    # The name that the settings give to the column of participant ids.
    id_column: str | None
    # The ids in the site's `participants` table, where that is known.
    people: Collection[str]
    # Tells whether a person's rows must be dropped unseen, because the person has withdrawn.
    leave_out: Callable[[str], bool] | None
    # Receives the files that such rows name, which must be kept out too.
    withheld_files: list[str]

    def is_listed(self, written: str) -> bool:
        return id_key(written) in self._listed_by_key

    def person_key(self, written: str) -> str:
        """Return a key that is equal for two spellings of one person's id."""
        return written if self._listed_by_key[id_key(written)] > 1 else id_key(written)

    @cached_property
    def _listed_by_key(self) -> Counter[str]:
        return Counter(map(id_key, set(self.people)))
