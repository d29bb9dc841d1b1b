"""Tasks that find out what the sites hold, and what of it must be measured."""

from dataclasses import dataclass

from upandgo.gathering.inventory import SiteInventory
from upandgo.gathering.job_results import is_reusable
from upandgo.gathering.jobs import Job
from upandgo.gathering.planning import Plan, find_models, make_plan
from upandgo.gathering.site import Gatherer
from upandgo.operations.draft import Draft
from upandgo.operations.previous_state import PreviousState, load_previous_state
from upandgo.operations.run_context import RunContext
from upandgo.schemas.errors import UpandgoError
from upandgo.tasks.blocks import load_block
from upandgo.tasks.declaring import run_task
from upandgo.warehouse.measurements import reusable_keys
from upandgo.warehouse.memory import previous_memory
from upandgo.warehouse.staging import open_staging


@dataclass(frozen=True)
class Workload:
    """A plan's jobs, by where their results are to come from."""

    plan: Plan
    published: set[str]
    # Measured by a run that did not get as far as publishing.
    finished: list[str]
    to_do: list[Job]


@run_task(name="Load the last run's state")
def load_previous(context: RunContext) -> PreviousState:
    return load_previous_state(context.study, context.withdrawals)


@run_task(name="Gather a site", task_run_name="Gather {site}")
def gather_site(context: RunContext, site: str, previous: PreviousState) -> SiteInventory:
    gatherer = Gatherer(
        study=context.study,
        archive=context.archive,
        withdrawals=context.withdrawals,
        scratch=context.output.scratch,
        run_id=context.run.run_id,
        load_block=load_block,
        departed=previous.departed,
        known_archived=previous.archived,
        rehash=context.options.rehash,
    )
    return gatherer.gather(previous.inventories[site])


@run_task(name="Plan the run")
def plan_run(context: RunContext, draft: Draft) -> Workload:
    models = context.models if draft.study is context.study else find_models(draft.study)
    with open_staging(context.output) as connection:
        memory = previous_memory(connection)
        reusable = reusable_keys(connection, context.output)
    plan = make_plan(draft.study, draft.screened(context.withdrawals), models, memory)
    jobs = {job.key: job for job in plan.jobs.values()}
    if context.options.rebuild:
        _require_whole_archive(context, plan)
        return Workload(plan, set(), [], list(jobs.values()))
    published = reusable & jobs.keys()
    finished = {key for key in jobs.keys() - published if is_reusable(context.output, key)}
    to_do = [job for key, job in jobs.items() if key not in published and key not in finished]
    return Workload(plan, published, sorted(finished), to_do)


def _require_whole_archive(context: RunContext, plan: Plan) -> None:
    """Refuse to rebuild from a damaged archive, which would turn good values into rejections."""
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
