"""The state of a study's output folder, for `upandgo status`."""

from dataclasses import dataclass
from datetime import datetime

from upandgo.operations.run_context import run_under_way, unfinished_run
from upandgo.schemas.output import OutputFolder
from upandgo.schemas.study import Study
from upandgo.warehouse.access import open_warehouse, select
from upandgo.warehouse.runs import Run, failed_runs

RUNS_SHOWN = 10
_SITES = """
    SELECT site, CASE WHEN reached THEN 'yes' ELSE 'no' END, last_contact_at, newest_file_at,
        (SELECT arg_max(source_path, modified_at) FROM files f WHERE f.site = s.site),
        (SELECT count(*) FROM recordings r WHERE r.site = s.site)
    FROM sites s ORDER BY site"""


@dataclass(frozen=True, kw_only=True)
class StudyStatus:
    """`runs` has the newest first. `sites` is as of the last run that published."""

    under_way: bool
    started_at: datetime | None
    runs: list[Run]
    sites: list[tuple[object, ...]]


def study_status(study: Study) -> StudyStatus:
    output = OutputFolder(study.output)
    runs, sites = [], []
    if output.warehouse.exists():
        with open_warehouse(output.warehouse) as connection:
            runs = [Run(**row) for row in select(connection, "FROM runs")]
            sites = connection.execute(_SITES).fetchall()
    under_way, unfinished = run_under_way(output), unfinished_run(output)
    killed = [unfinished] if unfinished and not under_way else []
    by_id = {run.run_id: run for run in (*runs, *failed_runs(output), *killed)}
    return StudyStatus(
        under_way=under_way,
        started_at=unfinished.started_at if unfinished else None,
        runs=[by_id[run_id] for run_id in sorted(by_id, reverse=True)[:RUNS_SHOWN]],
        sites=sites,
    )
