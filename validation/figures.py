"""A measured figure, its target, and the record of the figures reached."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import NamedTuple

RECORD = Path(__file__).with_name("figures.json")


class Unit(NamedTuple):
    decimals: int
    # What another machine's rounding can do, by moving a few boundaries by one sample.
    noise: float
    higher_is_better: bool = False


UNITS = {
    "count": Unit(0, 0, higher_is_better=True),
    "s": Unit(3, 0.001),
    "m": Unit(3, 0.0005),
    "m/s": Unit(3, 0.0005),
    "steps/min": Unit(2, 0.005),
    "deg": Unit(1, 0.02),
    "% overlap": Unit(1, 0.05, higher_is_better=True),
    "%": Unit(1, 1.0, higher_is_better=True),
    "F1": Unit(2, 0.01, higher_is_better=True),
    "% error": Unit(1, 0.05),
    "walks": Unit(0, 0),
    "slope": Unit(2, 0.005, higher_is_better=True),
    "% change": Unit(1, 0.05),
}


@dataclass(frozen=True)
class Figure:
    """One number about one set of data. None could not be measured, and meets no target."""

    data: str
    name: str
    value: float | None
    unit: str
    target: float | None = None
    out_of: int | None = None

    @property
    def key(self) -> str:
        return f"{self.data}: {self.name}"

    @property
    def missed(self) -> bool:
        """Judged before any rounding, and with no allowance."""
        return self.target is not None and not self._reaches(self.target)

    def is_worse_than(self, earlier: "Figure") -> bool:
        if earlier.value is None:
            return False
        # A count that holds while its total grows has more failures beside it.
        added = max((self.out_of or 0) - (earlier.out_of or 0), 0)
        return not self._reaches(earlier.value + added, UNITS[self.unit].noise)

    def _reaches(self, level: float, allowance: float = 0) -> bool:
        if self.value is None:
            return False
        if UNITS[self.unit].higher_is_better:
            return self.value >= level - allowance
        return self.value <= level + allowance

    @property
    def unit_shown(self) -> str:
        if self.unit == "slope":
            return ""
        return "%" if self.unit.startswith("%") else f" {self.unit}"

    @property
    def shown(self) -> str:
        if self.value is None:
            return "none"
        if self.unit == "count":
            return f"{self.value:g} of {self.out_of}"
        if (self.value, self.unit) == (1, "walks"):
            return "1 walk"
        return f"{self.value:.{UNITS[self.unit].decimals}f}{self.unit_shown}"


Record = Mapping[str, Sequence[Figure]]


def count(data: str, name: str, passed: Sequence[bool], target: int | None = None) -> Figure:
    """How many passed. With no target given all must, and there must be at least one."""
    needed = max(len(passed), 1) if target is None else target
    return Figure(data, name, sum(map(bool, passed)), "count", needed, len(passed))


def setbacks(recorded: Sequence[Figure], measured: Sequence[Figure]) -> Iterator[str]:
    """A sentence for each recorded figure that got worse, or is measured no longer."""
    now = {figure.key: figure for figure in measured}
    for earlier in recorded:
        was = f"{earlier.key} was {earlier.shown}"
        if (figure := now.get(earlier.key)) is None:
            yield f"{was}, and is no longer measured."
        elif figure.is_worse_than(earlier):
            yield f"{was}, and is now {figure.shown}."


def read_record(path: Path = RECORD) -> Record:
    parts = json.loads(path.read_text("utf-8"))
    return {part: [Figure(**entry) for entry in entries] for part, entries in parts.items()}


def write_record(record: Record, path: Path) -> None:
    """One figure a line, so that a change reads well in a diff."""
    parts = (
        f' "{part}": [\n' + ",\n".join(f"  {json.dumps(asdict(f))}" for f in figures) + "\n ]"
        for part, figures in record.items()
    )
    path.write_text("{\n" + ",\n".join(parts) + "\n}\n", "utf-8")
