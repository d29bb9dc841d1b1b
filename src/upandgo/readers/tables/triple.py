"""The three columns of one quantity of one sensor."""

from dataclasses import dataclass, field

from upandgo.readers.tables.names import Quantity, unit_in
from upandgo.readers.tables.table import Table


@dataclass(kw_only=True, eq=False)
class Triple:
    """The columns of one quantity of one sensor, by axis."""

    table: Table
    quantity: Quantity
    label: str = ""
    columns: dict[int, int] = field(default_factory=dict)
    rank: int = 0
    # Whether two columns claim one axis.
    ambiguous: bool = False
    # The letter that alone names the quantity, as in `gx`.
    letter: str = ""

    def claim(self, axis: int, index: int) -> None:
        """Give an axis its first column, and note if a later one has the same name."""
        first = self.columns.setdefault(axis, index)
        self.ambiguous |= first != index and self.table.names[first] == self.table.names[index]

    @property
    def units(self) -> list[str]:
        return [unit_in(self.table.names[index]) for index in self.columns.values()]

    @property
    def quoted_names(self) -> str:
        return ", ".join(f"'{self.table.names[index]}'" for index in self.columns.values())
