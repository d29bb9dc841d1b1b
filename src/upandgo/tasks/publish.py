"""Tasks that build the warehouse from the run's results, check it and publish it."""

import shutil
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from typing import Any

from upandgo.gathering.ownership import Ownership
from upandgo.gathering.planning import Plan
from upandgo.operations.previous_state import PreviousState
from upandgo.operations.run_context import RunContext
from upandgo.tasks.declaring import run_task
from upandgo.tasks.gather import Workload
from upandgo.warehouse import checks, staging
from upandgo.warehouse.changes import Change, find_changes
from upandgo.warehouse.current_state import index_trials, load_current_state
from upandgo.warehouse.inventories import load_inventories
from upandgo.warehouse.losses import Loss, find_losses
from upandgo.warehouse.measurements import load_measurements
from upandgo.warehouse.runs import (
    MeasuringFault,
    Outcome,
    SiteSummary,
    finish_run,
    load_runs,
    log_changes,
    measuring_faults,
)
from upandgo.warehouse.site_checks import check_sites
from upandgo.warehouse.statistics import fill_analyses
from upandgo.warehouse.views import create_base_views


@run_task(name="Load the warehouse")
def load(context: RunContext, workload: Workload, *, is_again: bool) -> dict[str, Loss]:
    """Fill the staging file, and return what each site would lose if it were published."""
    plan = workload.plan
    if is_again:
        staging.restart_staging(context.output)
    with staging.open_staging(context.output) as connection:
        load_inventories(connection, plan.study, plan.inventories)
        load_measurements(
            connection,
            context.output,
            reused=workload.published,
            new=[*workload.finished, *(job.key for job in workload.to_do)],
            run_id=context.run.run_id,
        )
        load_current_state(connection, plan, index_trials(connection, plan))
        check_sites(connection, plan.study)
        load_runs(connection, context.output, plan.study, context.run)
        create_base_views(connection)
        return find_losses(connection, context.withdrawals)


@run_task(name="Log the changes")
def log_run(
    context: RunContext, previous: PreviousState, accepted: Mapping[str, Loss]
) -> list[MeasuringFault]:
    """Add this run to the change log, and return what it could not measure."""
    with staging.open_staging(context.output) as connection:
        changes = (*_decisions(previous, accepted), *find_changes(connection, previous.renamed))
        log_changes(connection, context.run, map(vars, changes))
        return measuring_faults(connection)


def _decisions(previous: PreviousState, accepted: Mapping[str, Loss]) -> Iterator[Change]:
    """Yield the data manager's own changes, which no comparison of two warehouses shows."""
    for site, count in Counter(previous.withdrawn_at).items():
        detail = f"Participants who withdrew, and whose data were erased: {count}."
        yield Change(site=site, kind="removed", detail=detail)
    for site in previous.erased_sites:
        yield Change(site=site, kind="removed", detail="All of the site's data were erased.")
    for site, loss in accepted.items():
        yield Change(site=site, kind="changed", detail=f"A loss was accepted. {loss}")


@run_task(name="Analyse the cohorts")
def analyse(context: RunContext, plan: Plan, workers: int) -> list[str]:
    # Only the full search takes long enough to be worth starting more processes.
    is_long = plan.study.statistics.classifier_search == "full"
    map_jobs = partial(_map_on, workers) if is_long else map
    with staging.open_staging(context.output) as connection:
        return fill_analyses(connection, plan.study, map_jobs, rebuild=context.options.rebuild)


def _map_on(workers: int, function: Callable[[Any], Any], jobs: Iterable[Any]) -> Iterable[Any]:
    from sklearn.utils.parallel import Parallel, delayed

    return list(Parallel(n_jobs=workers)(map(delayed(function), jobs)))


@run_task(name="Check the warehouse")
def check(context: RunContext, plan: Plan) -> None:
    checks.check_staging(context.output, checks.gathered_counts(plan))


@run_task(name="Publish the warehouse")
def publish(context: RunContext, outcome: Outcome) -> list[SiteSummary]:
    with staging.open_staging(context.output) as connection:
        sites = finish_run(connection, context.run, outcome)
    staging.publish(context.output)
    shutil.rmtree(context.output.measured, ignore_errors=True)
    return sites


@run_task(name="Clean up the archive and the signals")
def clean_up(context: RunContext, plan: Plan) -> None:
    """Update whose each archived file is, and delete withdrawn files and unused signals."""
    output = context.output
    Ownership(plan, context.archive, context.withdrawals).save(output.scratch)
    with staging.open_staging(output) as connection:
        rows = connection.execute("SELECT signal_path FROM core.trials").fetchall()
    in_use = {path.rpartition("/")[2] for (path,) in rows if path}
    for path in output.signals.glob("*.parquet"):
        if path.name not in in_use:
            path.unlink()


@run_task(name="Write the pages")
def report(context: RunContext) -> None:
    from upandgo.reports.build import write_reports

    write_reports(staging.staging_path(context.output), context.output.root)
