"""Finds which of many pages of one kind have changed, and reads the rows of only those."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from upandgo.reports.views import Views, grouped

_PAGES_IN_BATCH = 2000


@dataclass(frozen=True)
class PageQueries:
    """All that a page shows of its own subject. Each query's first column is named `subject`.

    The same queries give the page's digest, so nothing can be shown that the digest misses.

    Attributes:
        rows: Queries whose rows are read by column name, in the order of their columns.
        tuples: Queries with many rows for each page, which are read as tuples in no order.
    """

    rows: Mapping[str, str]
    tuples: Mapping[str, str] = field(default_factory=dict)

    @property
    def digests(self) -> str:
        """Return a query for each subject's `digest`, which changes with any of its rows."""
        parts = " UNION ALL ".join(
            f"SELECT subject, hash(hash(part), '{name}') AS hash FROM ({sql}) part"
            for name, sql in {**self.rows, **self.tuples}.items()
        )
        return f"SELECT subject, sum(hash)::VARCHAR AS digest FROM ({parts}) GROUP BY ALL"

    def read(self, views: Views, subjects: list[str]) -> Iterator[tuple[str, dict[str, list[Any]]]]:
        """Yield each subject with its rows, by the names of the queries."""
        for first in range(0, len(subjects), _PAGES_IN_BATCH):
            batch = subjects[first : first + _PAGES_IN_BATCH]
            wanted = "SELECT * FROM ({}) WHERE subject IN (SELECT unnest(?))"
            parts: dict[str, dict[str, list[Any]]] = {
                name: grouped(views.rows(f"{wanted.format(sql)} ORDER BY ALL", batch), "subject")
                for name, sql in self.rows.items()
            }
            for name, sql in self.tuples.items():
                parts[name] = by_subject = defaultdict(list)
                for row in views.tuples(wanted.format(sql), batch):
                    by_subject[row[0]].append(row[1:])
            for subject in batch:
                yield subject, {name: rows.get(subject, []) for name, rows in parts.items()}
