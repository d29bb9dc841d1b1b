"""Measure everything in one run, and write the page. Exits with 1 if a target is missed."""

import os
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.commands import TimedRun, cold_start_s, timed_run
from benchmarks.many_trials import growth_with_trials
from benchmarks.one_trial import TrialTimes, time_trials
from benchmarks.page import Target, write_page
from benchmarks.scale import Scale, measure_scale


def targets(
    trial: TrialTimes, growth: float, help_s: float, analyze_s: float, demo: TimedRun, scale: Scale
) -> list[Target]:
    small, large = scale.small, scale.large
    speed_up = scale.large_one_worker.stages_s["measure"] / large.stages_s["measure"]
    return [
        Target("One trial, against mobgap's time", trial.ratio, "×", 0.35),
        Target("100 TUGs in one file, against 10", growth, "×", 12),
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
        Target(
            "Nothing new at 3,000, against release 0.1.0",
            scale.quiet.total_s / scale.release_quiet.total_s,
            "×",
            0.7,
        ),
        Target(
            "The pages of 3,000 trials, against release 0.1.0",
            large.stages_s["pages"] / scale.release_large.stages_s["pages"],
            "×",
            1.3,
        ),
        Target("Measuring 3,000: two workers against one", speed_up, "×", 1.6, at_least=True),
        Target("A cohort summary query at 3,000", scale.query_s, "s", 1),
    ]


def main() -> None:
    data = Path(os.environ.get("UPANDGO_VALIDATION_DATA", ""))
    if not (files := sorted(data.glob("real-study/sites/paris/*_lb.txt"))):
        sys.exit("Set UPANDGO_VALIDATION_DATA to the folder that holds real-study.")
    print("Timing single trials and cold starts", file=sys.stderr)
    help_s = cold_start_s("--help")
    analyze_s = cold_start_s("analyze", files[0], "--test", "walk-turn")
    trial = time_trials(files)
    print("Timing whole runs, which takes about twenty minutes", file=sys.stderr)
    with TemporaryDirectory(prefix="upandgo-bench-") as folder:
        growth = growth_with_trials(Path(folder))
        demo, scale = timed_run("demo", Path(folder, "demo")), measure_scale(Path(folder))
    results = targets(trial, growth, help_s, analyze_s, demo, scale)
    write_page("performance.md", results, trial=trial, scale=scale)


if __name__ == "__main__":
    main()
