"""Tasks that find out what the sites hold, and what of it must be measured."""

import json
from collections.abc import Sequence
from dataclasses import dataclass

from upandgo.gathering.inventory import SiteInventory, with_sources_of
from upandgo.gathering.jobs import Job, result_path
from upandgo.gathering.matching import Matcher
from upandgo.gathering.planning import Plan, make_plan
from upandgo.gathering.site import Gatherer
from upandgo.schemas.errors import UpandgoError
from upandgo.tasks.blocks import load_block
from upandgo.tasks.declaring import night_task
from upandgo.tasks.night import Night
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


@night_task(name="Recall the last night")
def recall(night: Night) -> list[SiteInventory]:
    """The inventories as last published, less anyone who has withdrawn since."""
    start_staging(night.output)
    with open_staging(night.output) as connection:
        published = previous_inventories(connection, night.study)
    study = night.study
    inventories = [
        with_sources_of(study.sites[one.site], one) if one.site in study.sites else one
        for one in published
    ]
    if not night.withdrawals.people:
        return inventories
    night.archive.erase(night.withdrawals.has_entry, night.output.scratch)
    return [
        night.withdrawals.scrub(one, Matcher(study, study.sites.get(one.site, ()), one.tables))
        for one in inventories
    ]


@night_task(name="Gather a site", task_run_name="Gather {site}")
def gather_site(night: Night, site: str, previous: SiteInventory) -> SiteInventory:
    gatherer = Gatherer(
        study=night.study,
        archive=night.archive,
        withdrawals=night.withdrawals,
        scratch=night.output.scratch,
        run_id=night.run.run_id,
        load_block=load_block,
    )
    return gatherer.gather(previous)


@night_task(name="Plan the night")
def plan_night(night: Night, inventories: Sequence[SiteInventory], *, rebuild: bool) -> Workload:
    plan = make_plan(night.study, inventories, night.models)
    jobs = {job.key: job for job in plan.jobs.values()}
    if rebuild:
        _require_whole_archive(night, plan)
        return Workload(plan, set(), [], list(jobs.values()))
    with open_staging(night.output) as connection:
        published = reusable_keys(connection, night.output) & jobs.keys()
    finished = {key for key in jobs.keys() - published if _is_finished(night, key)}
    to_do = [job for key, job in jobs.items() if key not in published and key not in finished]
    return Workload(plan, published, sorted(finished), to_do)


def _is_finished(night: Night, key: str) -> bool:
    if not (path := result_path(night.output, key)).exists():
        return False
    result = json.loads(path.read_text("utf-8"))
    signals = (trial["signal_path"] for trial in result["trials"] if trial["signal_path"])
    return not result["try_again"] and all((night.output.root / s).exists() for s in signals)


def _require_whole_archive(night: Night, plan: Plan) -> None:
    """A rebuild from a damaged archive would trade good values for rejections."""
    if not night.output.warehouse.exists():
        raise UpandgoError(
            "There is no warehouse to rebuild: it holds the sites' tables, which the archive does "
            "not. Restore it from a backup or a freeze, or run without --rebuild."
        )
    hashes = {sha256 for job in plan.jobs.values() for sha256 in job.members.values()}
    if damaged := sorted(sha256 for sha256 in hashes if not night.archive.is_intact(sha256)):
        raise UpandgoError(
            f"Files missing from the archive, or damaged: {len(damaged)}, such as "
            f"{night.archive.path(damaged[0])}. Restore them from a backup, or delete them and "
            "run without --rebuild to fetch them again."
        )
