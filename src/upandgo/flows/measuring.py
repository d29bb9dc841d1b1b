"""The part of a run that measures: batches of recordings, on threads or on a Dask cluster."""

import logging
import math
import os
import time

from prefect import flow
from prefect.futures import as_completed
from prefect.task_runners import TaskRunner, ThreadPoolTaskRunner

from upandgo.gathering.jobs import Job
from upandgo.operations.run_context import RunContext
from upandgo.operations.workers import stop_idle_workers
from upandgo.schemas.errors import UpandgoError
from upandgo.tasks.measure import measure_batch, write_batches

# Starting a worker takes as long as measuring this many recordings.
RECORDINGS_PER_WORKER = 60
PROGRESS_EVERY_S = 5

log = logging.getLogger("upandgo")


def measure_jobs(context: RunContext, jobs: list[Job]) -> None:
    if not jobs:
        log.info("Nothing new to measure")
        return
    log.info("Measuring %d recording%s", len(jobs), "s" * (len(jobs) > 1))
    dask = context.options.dask
    useful_workers = math.ceil(len(jobs) / RECORDINGS_PER_WORKER)
    workers = context.options.workers or min(count_cores(), useful_workers)
    runner: TaskRunner = _dask_runner(dask) if dask else ThreadPoolTaskRunner(max_workers=workers)
    batches = write_batches(context.output, jobs, workers)
    try:
        measure.with_options(task_runner=runner)(
            batches, str(context.output.root), context.study.file_timeout_s, len(jobs)
        )
    finally:
        stop_idle_workers()


@flow(name="upandgo-measure", flow_run_name="Measure {total} recordings", persist_result=False)
def measure(batches: list[str], output: str, timeout_s: float, total: int) -> None:
    """Measure the batches. This is a flow of its own, so that only these tasks go to Dask."""
    futures = [
        measure_batch.submit(batch, output, timeout_s, f"{number} of {len(batches)}")
        for number, batch in enumerate(batches, start=1)
    ]
    done, told_at_s = 0, time.monotonic()
    for future in as_completed(futures):
        done += future.result()
        if done == total or time.monotonic() - told_at_s > PROGRESS_EVERY_S:
            log.info("Measured %d of %d", done, total)
            told_at_s = time.monotonic()


def _dask_runner(address: str) -> TaskRunner:
    from distributed import Client
    from prefect_dask import DaskTaskRunner

    try:
        with Client(address, timeout=15, set_as_default=False) as client:
            client.wait_for_workers(1, timeout=60)
    except (OSError, ValueError) as error:
        raise UpandgoError(
            f"No Dask scheduler with a worker answers at {address} ({error}). "
            "Start the cluster, or run without --dask."
        ) from error
    return DaskTaskRunner(address=address)


def count_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
