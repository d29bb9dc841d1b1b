"""Whole runs on simulated studies of two sizes."""

import time
from dataclasses import dataclass
from pathlib import Path

import upandgo
from benchmarks.commands import TimedRun, timed_run
from benchmarks.release import unpack_release
from upandgo.schemas.output import OutputFolder
from upandgo.simulation.study import write_study

SMALL, LARGE = 300, 3000
COHORT_SUMMARY = """
    SELECT cohort, feature, count(value), median(value), stddev(value)
    FROM visit_features GROUP BY ALL"""


@dataclass(frozen=True, kw_only=True)
class Scale:
    """`quiet` is the large study's second run."""

    small: TimedRun
    large: TimedRun
    large_one_worker: TimedRun
    quiet: TimedRun
    release_large: TimedRun
    release_quiet: TimedRun
    quiet_recordings_read: int
    quiet_pages_redrawn: int
    query_s: float
    sizes_mb: dict[str, float]


def measure_scale(folder: Path) -> Scale:
    small, large = folder / "small", folder / "large"
    write_study(small, recordings=SMALL)
    write_study(large, recordings=LARGE)
    small_run = timed_run("run", small, "--workers", 2)
    large_run = timed_run("run", large, "--workers", 2)
    output = OutputFolder(large / "output")

    pages = _recording_pages(output)
    quiet = timed_run("run", large)
    timed_run("run", large, log_opens_to=folder / "opened")
    release = unpack_release(folder / "release")
    as_released = ("run", large, "--workers", 2, "--output", folder / "release" / "output")
    opened = set(map(Path, (folder / "opened").read_text("utf-8").splitlines()))
    assert large.resolve() / "study.yaml" in opened
    return Scale(
        small=small_run,
        large=large_run,
        quiet=quiet,
        release_large=timed_run(*as_released, source=release),
        release_quiet=timed_run(*as_released, source=release),
        quiet_recordings_read=len(opened & _recording_files(large, output)),
        quiet_pages_redrawn=len(_recording_pages(output).items() - pages.items()),
        query_s=_query_s(output),
        sizes_mb={
            "warehouse": output.warehouse.stat().st_size / 1e6,
            **{path.name: size_mb(path) for path in (output.archive, output.signals)},
            "pages": size_mb(output.reports),
        },
        large_one_worker=timed_run("run", large, "--workers", 1, "--output", folder / "alone"),
    )


def _recording_pages(output: OutputFolder) -> dict[Path, int]:
    pages = {page: page.stat().st_mtime_ns for page in (output.reports / "recordings").iterdir()}
    assert pages
    return pages


def _recording_files(study: Path, output: OutputFolder) -> set[Path]:
    with upandgo.connect(output.warehouse) as connection:
        sent = connection.sql("SELECT site, source_path FROM files WHERE role = 'recording'")
        at_sites = {study / "sites" / site / path for site, path in sent.fetchall()}
    assert all(path.exists() for path in at_sites)
    kept = {*output.archive.glob("??/*"), *output.signals.iterdir()}
    return {path.resolve() for path in at_sites | kept}


def _query_s(output: OutputFolder) -> float:
    started_s = time.perf_counter()
    with upandgo.connect(output.warehouse) as connection:
        assert connection.execute(COHORT_SUMMARY).fetchall()
    return time.perf_counter() - started_s


def size_mb(folder: Path) -> float:
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file()) / 1e6
