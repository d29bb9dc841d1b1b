"""Timing `upandgo` as a user starts it, with the memory of all its processes."""

import os
import subprocess
import sys
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from statistics import median

import psutil

COLD_STARTS = 7
MEMORY_EVERY_S = 0.5
# The progress line with which each stage of a run begins.
STAGES = {
    "Gathering": "gather",
    "Measuring": "measure",
    "Loading": "load",
    "Analysing": "analyse",
    "Checking": "check",
    "Writing the pages": "pages",
}


@dataclass(frozen=True)
class TimedRun:
    """`stages_s` starts with `start`, the time before any site is asked."""

    total_s: float
    peak_mb: float
    stages_s: dict[str, float]


def cold_start_s(*arguments: object) -> float:
    times_s = []
    for _ in range(COLD_STARTS):
        started_s = time.perf_counter()
        subprocess.run(_command(*arguments), check=True, capture_output=True)
        times_s.append(time.perf_counter() - started_s)
    return median(times_s)


def timed_run(
    *arguments: object, log_opens_to: Path | None = None, source: Path | None = None
) -> TimedRun:
    """Run a command on Prefect's temporary server. `source` names another release's code."""
    environment = {k: v for k, v in os.environ.items() if not k.startswith("PREFECT_API")}
    if source:
        environment["PYTHONPATH"] = str(source)
    command = _command(*arguments)
    if log_opens_to:
        command[2:3] = ["benchmarks.opened_files", str(log_opens_to)]
    marks, said, sizes_mb = {"start": time.perf_counter()}, [], [0.0]
    with psutil.Popen(
        command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, env=environment
    ) as run:
        threading.Thread(target=_watch_memory, args=(run, sizes_mb), daemon=True).start()
        for line in run.stderr:
            said.append(line)
            marks |= {s: time.perf_counter() for w, s in STAGES.items() if line.startswith(w)}
    times_s = [*marks.values(), time.perf_counter()]
    if run.returncode:
        sys.exit("".join(said))
    stages_s = {stage: times_s[n + 1] - times_s[n] for n, stage in enumerate(marks)}
    return TimedRun(times_s[-1] - times_s[0], max(sizes_mb), stages_s)


def _command(*arguments: object) -> list[str]:
    return [sys.executable, "-m", "upandgo", *map(str, arguments)]


def _watch_memory(run: psutil.Process, sizes_mb: list[float]) -> None:
    while run.is_running():
        with suppress(psutil.Error):
            family = [run, *run.children(recursive=True)]
            sizes_mb.append(sum(process.memory_info().rss for process in family) / 1e6)
        time.sleep(MEMORY_EVERY_S)
