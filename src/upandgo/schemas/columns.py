"""How a table of the warehouse is described: for its SQL, its comments and the docs."""

from dataclasses import dataclass
from typing import Any, Literal

# One row of a table or a view, by column name.
Row = dict[str, Any]
SqlType = Literal["VARCHAR", "DOUBLE", "INTEGER", "BIGINT", "BOOLEAN", "TIMESTAMP"]


@dataclass(frozen=True)
class Column:
    """What a column holds. `unit` is "none" for text, flags and pure numbers."""

    type: SqlType
    description: str
    unit: str = "none"

    @property
    def comment(self) -> str:
        return f"{self.description} Unit: {self.unit}."


@dataclass(frozen=True)
class ResultTable:
    """A table that an analysis fills. It is published as a view of the same name."""

    name: str
    description: str
    columns: dict[str, Column]
