"""Tasks that build the warehouse from the run's results, check it and publish it."""

import shutil
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from upandgo.gathering.planning import Plan
from upandgo.gathering.trial_index import build_trial_index
from upandgo.operations.run_context import RunContext
from upandgo.tasks.declaring import run_task
from upandgo.tasks.gather import Workload
from upandgo.warehouse import staging
from upandgo.warehouse.current_state import load_current_state
from upandgo.warehouse.inventories import load_inventories
from upandgo.warehouse.measurements import load_measurements, measured_trials
from upandgo.warehouse.runs import Outcome, SiteSummary, finish_run, load_runs
from upandgo.warehouse.statistics import fill_analyses
from upandgo.warehouse.views import create_base_views


@run_task(name="Load the warehouse")
def load(context: RunContext, workload: Workload, outcome: Outcome) -> None:
    plan = workload.plan
    with staging.open_staging(context.output) as connection:
        load_inventories(connection, context.study, plan.inventories)
        load_measurements(
            connection,
            context.output,
            reused=workload.published,
            new=[*workload.finished, *(job.key for job in workload.to_do)],
            run_id=context.run.run_id,
        )
        load_current_state(connection, plan, build_trial_index(plan, measured_trials(connection)))
        run = context.run.model_copy(update={"outcome": outcome})
        load_runs(connection, context.output, context.study, run)
        create_base_views(connection)


@run_task(name="Analyse the cohorts")
def analyse(context: RunContext, workers: int) -> list[str]:
    # Only the full search takes long enough to repay starting more processes.
    is_long = context.study.statistics.classifier_search == "full"
    with staging.open_staging(context.output) as connection:
        return fill_analyses(
            connection, context.study, partial(_map_on, workers) if is_long else map
        )


def _map_on(workers: int, function: Callable[[Any], Any], jobs: Iterable[Any]) -> Iterable[Any]:
    from sklearn.utils.parallel import Parallel, delayed

    return list(Parallel(n_jobs=workers)(map(delayed(function), jobs)))


@run_task(name="Check the warehouse")
def check(context: RunContext, plan: Plan) -> None:
    from upandgo.warehouse.checks import check_staging, gathered_counts

    check_staging(context.output, gathered_counts(plan))


@run_task(name="Publish the warehouse")
def publish(context: RunContext) -> list[SiteSummary]:
    with staging.open_staging(context.output) as connection:
        sites = finish_run(connection, context.run)
    staging.publish(context.output)
    shutil.rmtree(context.output.measured, ignore_errors=True)
    return sites


@run_task(name="Write the pages")
def report(context: RunContext) -> None:
    from upandgo.reports.build import write_reports

    write_reports(staging.staging_path(context.output), context.output.root)


@run_task(name="Drop unused signals")
def drop_unused_signals(context: RunContext) -> None:
    with staging.open_staging(context.output) as connection:
        rows = connection.execute("SELECT signal_path FROM core.trials").fetchall()
    in_use = {context.output.root / path for (path,) in rows if path}
    for path in set(context.output.signals.glob("*.parquet")) - in_use:
        path.unlink()
