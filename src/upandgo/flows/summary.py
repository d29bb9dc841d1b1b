"""What a run tells its caller, Prefect and the webhook. It holds no participant's data."""

from dataclasses import dataclass
from pathlib import Path

from upandgo.warehouse.runs import Outcome, SiteSummary

HEADINGS = ("Site", "New", "Unchanged", "Flagged", "Rejected")


@dataclass(frozen=True, kw_only=True)
class RunSummary:
    """The end of a run that published."""

    run_id: str
    outcome: Outcome
    sites: list[SiteSummary]
    # Why each site that did not answer did not.
    unreached: dict[str, str]
    warehouse: Path
    overview: Path

    def rows(self) -> list[tuple[object, ...]]:
        return [(s.site, s.n_new, s.n_unchanged, s.n_flagged, s.n_rejected) for s in self.sites]

    def sentence(self) -> str:
        counts = f"{sum(site.n_new for site in self.sites)} new trials"
        unreached = "".join(f" {site} was not reached." for site in self.unreached)
        return f"Run {self.run_id} is {self.outcome}, with {counts}.{unreached}"

    def markdown(self) -> str:
        table = (HEADINGS, ("---",) * len(HEADINGS), *self.rows())
        lines = [f"# Run {self.run_id}: {self.outcome}", ""]
        lines += [f"| {' | '.join(map(str, row))} |" for row in table]
        lines += [f"\nNot reached: {site}" for site in self.unreached]
        return "\n".join([*lines, "", f"Pages: `{self.overview}`"])
