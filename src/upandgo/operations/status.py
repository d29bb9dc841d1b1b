"""The state of a study's output folder, for `upandgo status`."""

from dataclasses import dataclass
from datetime import datetime

from upandgo.gathering.withdrawals import WithdrawalRecord, Withdrawals
from upandgo.operations.run_context import run_under_way, unfinished_run
from upandgo.schemas.findings.gathering import SITE_UNREACHABLE
from upandgo.schemas.findings.safeguards import LOSSES_HELD_BACK, SITE_HELD_BACK
from upandgo.schemas.output import OutputFolder
from upandgo.schemas.study import Study
from upandgo.warehouse.access import open_warehouse, select
from upandgo.warehouse.runs import Run, failed_runs, measuring_faults

RUNS_SHOWN = 10
_SITES = """
    SELECT site, CASE WHEN reached THEN 'yes' ELSE 'no' END, last_contact_at, newest_file_at,
        (SELECT arg_max(source_path, modified_at) FROM files f WHERE f.site = s.site),
        (SELECT count(*) FROM recordings r WHERE r.site = s.site)
    FROM sites s ORDER BY site"""
_SITE_PROBLEMS = """
    SELECT site || ': ' || title || '. ' || message || ' ' || suggestion AS text
    FROM findings WHERE list_contains(?, code) ORDER BY site"""


@dataclass(frozen=True, kw_only=True)
class StudyStatus:
    """`runs` has the newest first. The sites and problems are those of the last published run."""

    under_way: bool
    started_at: datetime | None
    runs: list[Run]
    sites: list[tuple[object, ...]]
    problems: list[str]
    withdrawals: tuple[WithdrawalRecord, ...]


def study_status(study: Study) -> StudyStatus:
    output = OutputFolder(study.output)
    runs, sites, problems = [], [], []
    if output.warehouse.exists():
        with open_warehouse(output.warehouse) as connection:
            runs = [Run(**row) for row in select(connection, "FROM runs")]
            sites = connection.execute(_SITES).fetchall()
            codes = [kind.code for kind in (SITE_UNREACHABLE, LOSSES_HELD_BACK, SITE_HELD_BACK)]
            problems = [row["text"] for row in select(connection, _SITE_PROBLEMS, codes)]
            problems += map(str, measuring_faults(connection))
            problems += (
                f"{row['site']} is no longer in the settings, but its data are still stored. "
                f"`upandgo withdraw --site {row['site']} --whole-site` erases them."
                for row in select(connection, "SELECT site FROM core.sites WHERE NOT in_study")
            )
    under_way, unfinished = run_under_way(output), unfinished_run(output)
    killed = [unfinished] if unfinished and not under_way else []
    by_id = {run.run_id: run for run in (*runs, *failed_runs(output), *killed)}
    return StudyStatus(
        under_way=under_way,
        started_at=unfinished.started_at if unfinished else None,
        runs=[by_id[run_id] for run_id in sorted(by_id, reverse=True)[:RUNS_SHOWN]],
        sites=sites,
        problems=problems,
        withdrawals=Withdrawals.load(output.withdrawn).records,
    )
