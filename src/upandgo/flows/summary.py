"""What a run tells its caller, Prefect and the webhook. It holds no participant's data."""

from dataclasses import dataclass, field
from pathlib import Path

from upandgo.warehouse.runs import MeasuringFault, Outcome, SiteSummary

HEADINGS = ("Site", "New", "Unchanged", "Flagged", "Rejected", "Changed", "Removed")


@dataclass(frozen=True, kw_only=True)
class RunSummary:
    """The end of a run that published. Each mapping gives a cause for each site that it names."""

    run_id: str
    outcome: Outcome
    sites: list[SiteSummary]
    unreached: dict[str, str]
    warehouse: Path
    overview: Path
    held_back: dict[str, str] = field(default_factory=dict)
    undelivered: dict[str, str] = field(default_factory=dict)
    measuring_faults: list[MeasuringFault] = field(default_factory=list)

    def rows(self) -> list[tuple[object, ...]]:
        """Return each site with its new, unchanged, flagged and rejected trials."""
        return [(s.site, s.n_new, s.n_unchanged, s.n_flagged, s.n_rejected) for s in self.sites]

    def table(self) -> list[tuple[object, ...]]:
        """Return a row for each site, with a value for each of `HEADINGS`."""
        rows = zip(self.rows(), self.sites, strict=True)
        return [(*row, site.n_changed, site.n_removed) for row, site in rows]

    def problems(self, *, with_addresses: bool = False) -> list[str]:
        """Say what the data manager must look at. Only a terminal is told the sites' addresses."""

        def say(problem: str, cause: str) -> str:
            return f"{problem} {cause}" if with_addresses else problem

        return [
            *(
                say(f"{site} could not be reached, and keeps its earlier data.", cause)
                for site, cause in self.unreached.items()
            ),
            *(f"{site} is held back. {cause}" for site, cause in self.held_back.items()),
            *map(str, self.measuring_faults),
            *(
                say(f"Warning: the page of {site} was not delivered.", cause)
                for site, cause in self.undelivered.items()
            ),
        ]

    def sentence(self) -> str:
        new_count = sum(site.n_new for site in self.sites)
        start = f"Run {self.run_id} is {self.outcome}, with {new_count} new trials."
        return " ".join([start, *self.problems()])

    def markdown(self) -> str:
        table = (HEADINGS, ("---",) * len(HEADINGS), *self.table())
        lines = [f"# Run {self.run_id}: {self.outcome}", ""]
        lines += [f"| {' | '.join(map(str, row))} |" for row in table]
        lines += [f"\n{problem}" for problem in self.problems()]
        return "\n".join([*lines, "", f"Pages: `{self.overview}`"])
