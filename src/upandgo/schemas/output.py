"""Where everything lies in a study's output folder."""

from dataclasses import dataclass
from pathlib import Path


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
