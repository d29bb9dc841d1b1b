"""One run, from the sites to the pages. Read this first: it names every stage in its order."""

import logging
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar, cast

from prefect import Flow, flow
from prefect.artifacts import create_markdown_artifact
from prefect.client.schemas import FlowRun
from prefect.runtime import flow_run
from prefect.states import Completed, Failed, State
from prefect.task_runners import ThreadPoolTaskRunner
from prefect.utilities.annotations import opaque

from upandgo.config.study_file import load_study
from upandgo.core.garbage import rare_garbage_collection
from upandgo.flows.journal import journal
from upandgo.flows.measuring import count_cores, measure_jobs
from upandgo.flows.summary import RunSummary
from upandgo.flows.webhook import KILLED, Alerts, public_cause
from upandgo.gathering.inventory import SiteInventory
from upandgo.gathering.planning import Plan
from upandgo.operations.draft import Draft
from upandgo.operations.previous_state import PreviousState
from upandgo.operations.run_context import (
    RunContext,
    RunOptions,
    RunUnderWay,
    last_start,
    start_run,
)
from upandgo.schemas.errors import UpandgoError
from upandgo.schemas.findings import Finding, FindingKind
from upandgo.schemas.findings.gathering import SITE_UNREACHABLE
from upandgo.schemas.findings.safeguards import LOSSES_HELD_BACK, SITE_HELD_BACK
from upandgo.schemas.output import OutputFolder
from upandgo.schemas.study import Study
from upandgo.tasks import publish
from upandgo.tasks.deliver import deliver_pages
from upandgo.tasks.gather import gather_site, load_previous, plan_run
from upandgo.warehouse.losses import Loss
from upandgo.warehouse.runs import Outcome

CATCH_UP_TAG = "catch-up"
# A command sends the alert itself, since it can also fail before the flow starts.
COMMAND_TAG = "command-line"
ARTIFACT_KEY = "upandgo-night"
SITES_AT_ONCE = 8

Argument = TypeVar("Argument")

log = logging.getLogger("upandgo")


def _alert(_: Flow[..., Any], run: FlowRun, state: State) -> None:
    """Tell the webhook of a failed or crashed run. After a kill, Prefect's runner calls this."""
    if COMMAND_TAG not in run.tags:
        output = run.parameters.get("output")
        alerts = Alerts.find(Path(run.parameters["study"]), Path(output) if output else None)
        alerts.report_failure(KILLED if state.is_crashed() else str(state.message))


@flow(
    name="upandgo-nightly",
    task_runner=ThreadPoolTaskRunner(max_workers=SITES_AT_ONCE),
    persist_result=False,
    on_failure=[_alert],
    on_crashed=[_alert],
)
def nightly(
    study: str,
    output: str | None = None,
    workers: int | None = None,
    dask: str | None = None,
    rebuild: bool = False,
    offline: bool = False,
    accept_losses: bool = False,
    rehash: bool = False,
) -> State[Any]:
    """Gather a study's sites, measure what is new, and publish the warehouse and the pages.

    The run ends as Completed, Partial, Skipped or Failed. A caller gets its `RunSummary`, or
    None if it was skipped, or the error with which it failed.

    Args:
        study: The study's folder, or its study.yaml.
        output: The output folder, if not the one that the settings give.
        workers: How many processes measure; by default, as many as the run can use.
        dask: The address of a Dask scheduler whose workers measure instead.
        rebuild: Measure and analyse everything again, from the archive.
        offline: Ask no site. A rebuild never does.
        accept_losses: Publish a site's loss of data, which would otherwise be held back.
        rehash: Read every file at the sites again, even if its listing has not changed.
    """
    options = RunOptions(
        workers=workers,
        dask=dask,
        rebuild=rebuild,
        offline=offline or rebuild,
        accept_losses=accept_losses,
        rehash=rehash,
    )
    with journal(is_scheduled=_is_scheduled()):
        try:
            settings = load_study(Path(study), Path(output) if output else None)
            if _is_overtaken(settings):
                return _skipped("A later run has already done this one's work.")
            with start_run(settings, options) as context, rare_garbage_collection():
                summary = run_stages(context)
        except UpandgoError as error:
            is_duplicate = isinstance(error, RunUnderWay) and _is_first_scheduled_attempt()
            return _skipped("Another run is under way.") if is_duplicate else _failed(error)
        Alerts.of(settings).report_run(summary, asked_the_sites=not options.offline)
        create_markdown_artifact(summary.markdown(), key=ARTIFACT_KEY)
        if COMMAND_TAG not in flow_run.tags:
            log.info("%s", summary.sentence())
        name = "Partial" if summary.outcome == "partial" else "Completed"
        return Completed(name=name, message=summary.sentence(), data=summary)


def run_stages(context: RunContext) -> RunSummary:
    previous = load_previous(context)
    gathered = {} if context.options.offline else _gather(context, previous)
    draft = Draft.of(context.study, previous, gathered)
    draft, plan, accepted = _measure_and_load(context, draft, previous)
    faults = publish.log_run(context, _unsearched(previous), accepted)

    log.info("Analysing the cohorts")
    if not publish.analyse(context, _unsearched(plan), context.options.workers or count_cores()):
        log.info("No analysis had new input")
    log.info("Checking the warehouse")
    publish.check(context, _unsearched(plan))

    unreached = _site_findings(gathered, SITE_UNREACHABLE)
    held_back = _site_findings(gathered, SITE_HELD_BACK) | {
        site: LOSSES_HELD_BACK.found(str(loss)) for site, loss in draft.held_back.items()
    }
    is_partial = unreached or held_back or any(fault.is_the_machines for fault in faults)
    outcome: Outcome = "partial" if is_partial else "complete"
    sites = publish.publish(context, outcome)
    publish.clean_up(context, _unsearched(plan))
    log.info("Writing the pages")
    publish.report(context)
    return RunSummary(
        run_id=context.run.run_id,
        outcome=outcome,
        sites=sites,
        unreached={site: finding.message for site, finding in unreached.items()},
        held_back={site: f"{one.message} {one.suggestion}" for site, one in held_back.items()},
        measuring_faults=faults,
        undelivered=deliver_pages(context),
        warehouse=context.output.warehouse,
        overview=context.output.reports / "index.html",
    )


def _gather(context: RunContext, previous: PreviousState) -> dict[str, SiteInventory]:
    sites = context.study.sites
    log.info("Gathering the sites: %s", ", ".join(sites))
    futures = {site: gather_site.submit(context, site, _unsearched(previous)) for site in sites}
    # All must end before one's failure empties the scratch folder that the others write to.
    for future in futures.values():
        future.wait()
    return {site: future.result() for site, future in futures.items()}


def _measure_and_load(
    context: RunContext, draft: Draft, previous: PreviousState
) -> tuple[Draft, Plan, dict[str, Loss]]:
    """Fill the staging file. Return what went into it, and the losses that were accepted."""
    while True:
        workload = plan_run(context, _unsearched(draft))
        if count := len(workload.finished):
            log.info("Reusing %d recordings that were measured but not published", count)
        measure_jobs(context, workload.to_do)
        log.info("Loading the warehouse")
        losses = publish.load(context, _unsearched(workload), is_again=bool(draft.held_back))
        if not losses or context.options.accept_losses:
            return draft, workload.plan, losses
        log.warning("Going back to the last good state of: %s", ", ".join(losses))
        draft = draft.holding_back(losses, previous)


def _unsearched(argument: Argument) -> Argument:
    """Keep Prefect from searching a task's argument, with its thousands of records, for futures."""
    return cast(Argument, opaque(argument))


def _site_findings(
    inventories: Mapping[str, SiteInventory], kind: FindingKind
) -> dict[str, Finding]:
    return {
        site: placed.finding
        for site, inventory in inventories.items()
        for placed in inventory.findings
        if placed.finding.code == kind.code
    }


def _is_scheduled() -> bool:
    return not {"auto-scheduled", CATCH_UP_TAG}.isdisjoint(flow_run.tags)


def _is_first_scheduled_attempt() -> bool:
    """Tell whether the run may be skipped. A retry never is, because a person asked for it."""
    return _is_scheduled() and flow_run.run_count <= 1


def _is_overtaken(study: Study) -> bool:
    """Tell whether a run has published since this one fell due, as happens after an outage."""
    started_at = last_start(OutputFolder(study.output))
    is_late = started_at is not None and started_at > flow_run.scheduled_start_time
    return _is_first_scheduled_attempt() and is_late


def _skipped(reason: str) -> State[Any]:
    log.info("Skipped. %s", reason)
    return Completed(name="Skipped", message=reason)


def _failed(error: UpandgoError) -> State[Any]:
    """Fail the run. The caller gets the error, and Prefect only a message without details."""
    cause = public_cause(error)
    if COMMAND_TAG not in flow_run.tags:
        log.error("%s", cause)
    create_markdown_artifact(f"# The run failed\n\n{cause}", key=ARTIFACT_KEY)
    return Failed(message=cause, data=error)
