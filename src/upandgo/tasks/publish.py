"""Tasks that build the warehouse from the night's results, check it and publish it."""

import shutil
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from upandgo.gathering.planning import Plan
from upandgo.gathering.roster import call_roll
from upandgo.tasks.declaring import night_task
from upandgo.tasks.gather import Workload
from upandgo.tasks.night import Night
from upandgo.warehouse import staging
from upandgo.warehouse.current_state import load_current_state
from upandgo.warehouse.inventories import load_inventories
from upandgo.warehouse.measurements import load_measurements, measured_trials
from upandgo.warehouse.runs import Outcome, SiteSummary, finish_run, load_runs
from upandgo.warehouse.statistics import fill_analyses
from upandgo.warehouse.views import create_base_views


@night_task(name="Load the warehouse")
def load(night: Night, workload: Workload, outcome: Outcome) -> None:
    plan = workload.plan
    with staging.open_staging(night.output) as connection:
        load_inventories(connection, night.study, plan.inventories)
        load_measurements(
            connection,
            night.output,
            reused=workload.published,
            new=[*workload.finished, *(job.key for job in workload.to_do)],
            run_id=night.run.run_id,
        )
        load_current_state(connection, plan, call_roll(plan, measured_trials(connection)))
        run = night.run.model_copy(update={"outcome": outcome})
        load_runs(connection, night.output, night.study, run)
        create_base_views(connection)


@night_task(name="Analyse the cohorts")
def analyse(night: Night, workers: int) -> list[str]:
    # Only the full search takes long enough to repay starting more processes.
    is_long = night.study.statistics.classifier_search == "full"
    with staging.open_staging(night.output) as connection:
        return fill_analyses(connection, night.study, partial(_map_on, workers) if is_long else map)


def _map_on(workers: int, function: Callable[[Any], Any], jobs: Iterable[Any]) -> Iterable[Any]:
    from sklearn.utils.parallel import Parallel, delayed

    return list(Parallel(n_jobs=workers)(map(delayed(function), jobs)))


@night_task(name="Check the warehouse")
def check(night: Night, plan: Plan) -> None:
    from upandgo.warehouse.checks import check_staging, gathered_counts

    check_staging(night.output, gathered_counts(plan))


@night_task(name="Publish the warehouse")
def publish(night: Night) -> list[SiteSummary]:
    with staging.open_staging(night.output) as connection:
        sites = finish_run(connection, night.run)
    staging.publish(night.output)
    shutil.rmtree(night.output.measured, ignore_errors=True)
    return sites


@night_task(name="Write the pages")
def report(night: Night) -> None:
    from upandgo.reports.build import write_reports

    write_reports(staging.staging_path(night.output), night.output.root)


@night_task(name="Drop unused signals")
def drop_unused_signals(night: Night) -> None:
    with staging.open_staging(night.output) as connection:
        rows = connection.execute("SELECT signal_path FROM core.trials").fetchall()
    in_use = {night.output.root / path for (path,) in rows if path}
    for path in set(night.output.signals.glob("*.parquet")) - in_use:
        path.unlink()
