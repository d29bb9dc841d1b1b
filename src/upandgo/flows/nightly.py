"""One run, from the sites to the pages. Read this first: it names every stage in its order."""

import logging
import math
import os
import time
from contextlib import nullcontext
from pathlib import Path

from prefect import flow, get_run_logger
from prefect.artifacts import create_markdown_artifact
from prefect.futures import as_completed
from prefect.runtime import flow_run
from prefect.task_runners import TaskRunner, ThreadPoolTaskRunner
from prefect.utilities.annotations import opaque

from upandgo.config.study_file import load_study
from upandgo.flows.journal import journal
from upandgo.flows.summary import RunSummary
from upandgo.flows.webhook import notify
from upandgo.gathering.inventory import SiteInventory
from upandgo.gathering.jobs import Job
from upandgo.operations.run_context import RunContext, RunUnderWay, last_start, start_run
from upandgo.operations.workers import stop_idle_workers
from upandgo.schemas.errors import UpandgoError
from upandgo.schemas.findings.gathering import SITE_UNREACHABLE
from upandgo.schemas.output import OutputFolder
from upandgo.schemas.study import Study
from upandgo.tasks import publish
from upandgo.tasks.gather import gather_site, load_previous_inventories, plan_run
from upandgo.tasks.measure import measure_batch, write_batches
from upandgo.warehouse.runs import Outcome

CATCH_UP_TAG = "catch-up"
ARTIFACT_KEY = "upandgo-night"
SITES_AT_ONCE = 8
# Starting a worker takes as long as measuring this many recordings.
RECORDINGS_PER_WORKER = 60
PROGRESS_EVERY_S = 5

log = logging.getLogger("upandgo")


@flow(
    name="upandgo-nightly",
    task_runner=ThreadPoolTaskRunner(max_workers=SITES_AT_ONCE),
    persist_result=False,
)
def nightly(
    study: str,
    output: str | None = None,
    workers: int | None = None,
    dask: str | None = None,
    rebuild: bool = False,
    offline: bool = False,
) -> RunSummary | None:
    """Gather a study's sites, measure what is new, and publish the warehouse and the pages.

    Args:
        study: The study's folder, or its study.yaml.
        output: The output folder, if not the one that the settings give.
        workers: How many processes measure; by default, as many as the run can use.
        dask: The address of a Dask scheduler whose workers measure instead.
        rebuild: Measure everything again, from the archive.
        offline: Ask no site. A rebuild never does.
    """
    with journal() if _is_scheduled() else nullcontext():
        settings = load_study(Path(study), Path(output) if output else None)
        summary = _run_and_notify(
            settings, workers, dask, rebuild=rebuild, offline=offline or rebuild
        )
        if summary and _is_scheduled():
            log.info("%s", summary.sentence())
        return summary


def _run_and_notify(
    settings: Study, workers: int | None, dask: str | None, *, rebuild: bool, offline: bool
) -> RunSummary | None:
    if _is_overtaken(settings):
        get_run_logger().info("Skipped: another run has started since this one fell due.")
        return None
    try:
        with start_run(settings) as context:
            summary = _run(context, workers, dask, rebuild=rebuild, offline=offline)
    except RunUnderWay:
        if _is_scheduled():
            get_run_logger().info("Skipped: another run is under way.")
            return None
        raise
    except UpandgoError:
        notify(settings, "failed")
        create_markdown_artifact("# The run failed\n\nSee `upandgo status`.", key=ARTIFACT_KEY)
        raise
    if summary.outcome == "partial":
        notify(settings, summary.outcome, summary.unreached)
    create_markdown_artifact(summary.markdown(), key=ARTIFACT_KEY)
    return summary


def _is_scheduled() -> bool:
    return not {"auto-scheduled", CATCH_UP_TAG}.isdisjoint(flow_run.tags)


def _is_overtaken(study: Study) -> bool:
    """After a week's outage seven runs are due at once, and the first does the work of all."""
    started_at = last_start(OutputFolder(study.output))
    return _is_scheduled() and started_at is not None and started_at > flow_run.scheduled_start_time


def _run(
    context: RunContext, workers: int | None, dask: str | None, *, rebuild: bool, offline: bool
) -> RunSummary:
    # `opaque` keeps Prefect from searching thousands of records for futures.
    inventories = load_previous_inventories(context)
    unreached: dict[str, str] = {}
    if not offline:
        inventories, unreached = _gather(context, inventories)
    outcome: Outcome = "partial" if unreached else "complete"

    workload = plan_run(context, opaque(inventories), rebuild=rebuild)
    if workload.finished:
        log.info("Reusing %d recordings that an interrupted run measured", len(workload.finished))
    _measure(context, workload.to_do, workers, dask)

    log.info("Loading the warehouse")
    publish.load(context, opaque(workload), outcome)
    log.info("Analysing the cohorts")
    if not publish.analyse(context, workers or _cores()):
        log.info("No analysis had new input")
    log.info("Checking the warehouse")
    publish.check(context, opaque(workload.plan))
    sites = publish.publish(context)
    log.info("Writing the pages")
    publish.report(context)
    publish.drop_unused_signals(context)
    return RunSummary(
        run_id=context.run.run_id,
        outcome=outcome,
        sites=sites,
        unreached=unreached,
        warehouse=context.output.warehouse,
        overview=context.output.reports / "index.html",
    )


def _gather(
    context: RunContext, previous: list[SiteInventory]
) -> tuple[list[SiteInventory], dict[str, str]]:
    log.info("Gathering the sites: %s", ", ".join(context.study.sites))
    futures = {
        one.site: gather_site.submit(context, one.site, opaque(one))
        for one in previous
        if one.site in context.study.sites
    }
    # All must end before one's failure empties the scratch folder that the others write to.
    for future in futures.values():
        future.wait()
    gathered = {site: future.result() for site, future in futures.items()}
    unreached = {
        site: placed.finding.message
        for site, inventory in gathered.items()
        for placed in inventory.findings
        if placed.finding.code == SITE_UNREACHABLE.code
    }
    return [gathered.get(one.site, one) for one in previous], unreached


def _measure(context: RunContext, jobs: list[Job], workers: int | None, dask: str | None) -> None:
    if not jobs:
        log.info("Nothing new to measure")
        return
    log.info("Measuring %d recordings", len(jobs))
    workers = workers or min(_cores(), math.ceil(len(jobs) / RECORDINGS_PER_WORKER))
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
    """Fan the batches out. A flow of its own, so that only these tasks go to Dask."""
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


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
