"""Where everything lies in a study's output folder, and how a file there is replaced."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from uuid import uuid4


@dataclass(frozen=True)
class OutputFolder:
    """The paths of one output folder."""

    root: Path

    @property
    def warehouse(self) -> Path:
        return self.root / "warehouse.duckdb"

    @property
    def reports(self) -> Path:
        return self.root / "reports"

    @property
    def archive(self) -> Path:
        return self.root / "archive"

    @property
    def signals(self) -> Path:
        return self.root / "signals"

    @property
    def freezes(self) -> Path:
        return self.root / "freezes"

    @property
    def exports(self) -> Path:
        return self.root / "exports"

    @property
    def failed_runs(self) -> Path:
        return self.root / "failed-runs.jsonl"

    @property
    def withdrawn(self) -> Path:
        return self.root / "withdrawn.json"

    @property
    def work(self) -> Path:
        """What a run needs and nobody else does. It may be deleted between runs."""
        return self.root / ".work"

    @property
    def measured(self) -> Path:
        """Results that are not published yet, which a run after a crash reuses."""
        return self.work / "measured"

    @property
    def scratch(self) -> Path:
        """Emptied when a run starts and when it ends."""
        return self.work / "scratch"


@contextmanager
def replacing(target: Path, *, scratch: Path | None = None) -> Iterator[Path]:
    """Give a path to write to, which then takes the place of `target` in one step."""
    target.parent.mkdir(parents=True, exist_ok=True)
    partial = (scratch or target.parent) / f".{uuid4().hex}.partial"
    try:
        yield partial
        with partial.open("rb+") as written:
            os.fsync(written.fileno())
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)
