"""Measure everything in one run, and write the page. Exits with 1 if a target is missed."""

import os
import platform
import sys
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil
from jinja2 import StrictUndefined, Template

from benchmarks.commands import TimedRun, cold_start_s, timed_run
from benchmarks.one_trial import TrialTimes, time_trials
from benchmarks.scale import LARGE, SMALL, Scale, measure_scale

PAGE = Path(__file__).parents[1] / "docs" / "performance.md"
TEMPLATE = Path(__file__).with_name("performance.md.jinja")
PROJECTED = 100_000


@dataclass(frozen=True)
class Target:
    """A figure and its limit."""

    measure: str
    value: float
    unit: str
    limit: float
    at_least: bool = False

    @property
    def met(self) -> bool:
        return self.value >= self.limit if self.at_least else self.value <= self.limit


def targets(
    trial: TrialTimes, help_s: float, analyze_s: float, demo: TimedRun, scale: Scale
) -> list[Target]:
    small, large = scale.small, scale.large
    speed_up = scale.large_one_worker.stages_s["measure"] / large.stages_s["measure"]
    return [
        Target("One trial, against mobgap's time", trial.ratio, "×", 0.5),
        Target("`upandgo --help`", help_s, "s", 0.5),
        Target("`upandgo analyze` of one file, from cold", analyze_s, "s", 3),
        Target("`upandgo demo`", demo.total_s, "s", 240),
        Target("3,000 trials: time", large.total_s, "s", 300),
        Target("3,000 trials: peak memory", large.peak_mb, "MB", 2000),
        Target("3,000 against 300: time", large.total_s / small.total_s, "×", 10),
        Target("3,000 against 300: peak memory", large.peak_mb / small.peak_mb, "×", 1.5),
        Target("Nothing new at 3,000: recordings read", scale.quiet_recordings_read, "", 0),
        Target("Nothing new at 3,000: their pages redrawn", scale.quiet_pages_redrawn, "", 0),
        Target(
            "Nothing new at 3,000, against a first run on 300",
            scale.quiet.total_s / small.total_s,
            "×",
            1,
        ),
        Target("Measuring 3,000: two workers against one", speed_up, "×", 1.6, at_least=True),
        Target("A cohort summary query at 3,000", scale.query_s, "s", 1),
    ]


def projected(at_small: float, at_large: float) -> float:
    """The straight line through the two sizes."""
    return at_large + (at_large - at_small) * (PROJECTED - LARGE) / (LARGE - SMALL)


def main() -> None:
    data = Path(os.environ.get("UPANDGO_VALIDATION_DATA", ""))
    if not (files := sorted(data.glob("real-study/sites/paris/*_lb.txt"))):
        sys.exit("Set UPANDGO_VALIDATION_DATA to the folder that holds real-study.")
    print("Timing single trials and cold starts", file=sys.stderr)
    help_s = cold_start_s("--help")
    analyze_s = cold_start_s("analyze", files[0], "--test", "walk-turn")
    trial = time_trials(files)
    print("Timing whole nights, which takes about ten minutes", file=sys.stderr)
    with TemporaryDirectory(prefix="upandgo-bench-") as folder:
        demo, scale = timed_run("demo", Path(folder, "demo")), measure_scale(Path(folder))
    results = targets(trial, help_s, analyze_s, demo, scale)
    template = Template(TEMPLATE.read_text("utf-8"), trim_blocks=True, undefined=StrictUndefined)
    page = template.render(
        machine=f"{psutil.cpu_count()} cores ({platform.machine()}), "
        f"{psutil.virtual_memory().total / 2**30:.0f} GiB, {platform.system()}, "
        f"Python {platform.python_version()}",
        targets=results,
        trial=trial,
        scale=scale,
        projected=projected,
        growth=PROJECTED / LARGE,
    )
    PAGE.write_text(page + "\n", "utf-8")
    print(page)
    sys.exit(not all(result.met for result in results))


if __name__ == "__main__":
    main()
