"""Tasks that find out what the sites hold, and what of it must be measured."""

import json
from collections.abc import Sequence
from dataclasses import dataclass

from upandgo.gathering.inventory import SiteInventory, with_sources_of
from upandgo.gathering.jobs import Job, result_path
from upandgo.gathering.matching import Matcher
from upandgo.gathering.planning import Plan, make_plan
from upandgo.gathering.site import Gatherer
from upandgo.operations.run_context import RunContext
from upandgo.schemas.errors import UpandgoError
from upandgo.tasks.blocks import load_block
from upandgo.tasks.declaring import run_task
from upandgo.warehouse.inventories import previous_inventories
from upandgo.warehouse.measurements import reusable_keys
from upandgo.warehouse.staging import open_staging, start_staging


@dataclass(frozen=True)
class Workload:
    """A plan's jobs, by where their results are to come from."""

    plan: Plan
    published: set[str]
    # Measured by a run that did not get as far as publishing.
    finished: list[str]
    to_do: list[Job]


@run_task(name="Load the last run's inventories")
def load_previous_inventories(context: RunContext) -> list[SiteInventory]:
    """The inventories as last published, less anyone who has withdrawn since."""
    start_staging(context.output)
    with open_staging(context.output) as connection:
        published = previous_inventories(connection, context.study)
    study = context.study
    inventories = [
        with_sources_of(study.sites[one.site], one) if one.site in study.sites else one
        for one in published
    ]
    if not context.withdrawals.people:
        return inventories
    context.archive.erase(context.withdrawals.has_entry, context.output.scratch)
    return [
        context.withdrawals.scrub(one, Matcher(study, study.sites.get(one.site, ()), one.tables))
        for one in inventories
    ]


@run_task(name="Gather a site", task_run_name="Gather {site}")
def gather_site(context: RunContext, site: str, previous: SiteInventory) -> SiteInventory:
    gatherer = Gatherer(
        study=context.study,
        archive=context.archive,
        withdrawals=context.withdrawals,
        scratch=context.output.scratch,
        run_id=context.run.run_id,
        load_block=load_block,
    )
    return gatherer.gather(previous)


@run_task(name="Plan the run")
def plan_run(
    context: RunContext, inventories: Sequence[SiteInventory], *, rebuild: bool
) -> Workload:
    plan = make_plan(context.study, inventories, context.models)
    jobs = {job.key: job for job in plan.jobs.values()}
    if rebuild:
        _require_whole_archive(context, plan)
        return Workload(plan, set(), [], list(jobs.values()))
    with open_staging(context.output) as connection:
        published = reusable_keys(connection, context.output) & jobs.keys()
    finished = {key for key in jobs.keys() - published if _is_finished(context, key)}
    to_do = [job for key, job in jobs.items() if key not in published and key not in finished]
    return Workload(plan, published, sorted(finished), to_do)


def _is_finished(context: RunContext, key: str) -> bool:
    if not (path := result_path(context.output, key)).exists():
        return False
    result = json.loads(path.read_text("utf-8"))
    signals = (trial["signal_path"] for trial in result["trials"] if trial["signal_path"])
    return not result["try_again"] and all((context.output.root / s).exists() for s in signals)


def _require_whole_archive(context: RunContext, plan: Plan) -> None:
    """A rebuild from a damaged archive would trade good values for rejections."""
    if not context.output.warehouse.exists():
        raise UpandgoError(
            "There is no warehouse to rebuild: it holds the sites' tables, which the archive does "
            "not. Restore it from a backup or a freeze, or run without --rebuild."
        )
    hashes = {sha256 for job in plan.jobs.values() for sha256 in job.members.values()}
    if damaged := sorted(sha256 for sha256 in hashes if not context.archive.is_intact(sha256)):
        raise UpandgoError(
            f"Files missing from the archive, or damaged: {len(damaged)}, such as "
            f"{context.archive.path(damaged[0])}. Restore them from a backup, or delete them and "
            "run without --rebuild to fetch them again."
        )
