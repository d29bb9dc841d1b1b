"""The record of runs. A failed run cannot publish, so it is logged beside the warehouse."""

import json
import platform
from dataclasses import dataclass
from datetime import datetime
from importlib.metadata import version
from typing import Any, Literal

from pydantic import BaseModel, ValidationError

import upandgo
from upandgo.core.clock import utc_now
from upandgo.schemas.connection import without_credentials
from upandgo.schemas.output import OutputFolder
from upandgo.schemas.study import Study
from upandgo.warehouse.access import select
from upandgo.warehouse.staging import Connection, insert

Outcome = Literal["complete", "partial", "failed"]

# The libraries whose version can change a number.
LIBRARIES = (
    "duckdb",
    "mobgap",
    "numpy",
    "pandas",
    "PyWavelets",
    "scikit-learn",
    "scipy",
    "statsmodels",
    "vqf",
)


class Run(BaseModel):
    """A run, which counts as failed until it has published."""

    run_id: str
    started_at: datetime
    finished_at: datetime | None = None
    outcome: Outcome = "failed"
    version: str = upandgo.__version__
    failure: str | None = None

    @classmethod
    def starting_now(cls) -> "Run":
        now = utc_now()
        return cls(run_id=f"{now:%Y%m%dT%H%M%S.%f}"[:-3] + "Z", started_at=now)


@dataclass(frozen=True)
class SiteSummary:
    """A site's trials after a run. Each is new or unchanged; some are also flagged or rejected."""

    site: str
    reached: bool
    n_new: int
    n_unchanged: int
    n_flagged: int
    n_rejected: int


def settings_json(study: Study) -> str:
    """The settings, without the user names that a source's address may hold."""
    settings = study.model_dump(mode="json")
    for groups in settings["sites"].values():
        for group in groups:
            group["source"] = without_credentials(group["source"])
    return json.dumps(settings, ensure_ascii=False)


def log_failure(output: OutputFolder, run: Run) -> None:
    with output.failed_runs.open("a+b") as log:
        # A full disk may have cut the last line short.
        log.seek(max(log.tell() - 1, 0))
        new_line = b"" if log.read(1) in (b"", b"\n") else b"\n"
        log.write(new_line + run.model_dump_json().encode() + b"\n")


def failed_runs(output: OutputFolder) -> list[Run]:
    runs = []
    for line in output.failed_runs.read_bytes().splitlines() if output.failed_runs.exists() else ():
        try:
            runs.append(Run.model_validate_json(line))
        except ValidationError:
            continue
    return runs


def load_runs(connection: Connection, output: OutputFolder, study: Study, run: Run) -> None:
    """Carry the history over, and add the failed runs since and this one."""
    connection.execute("INSERT INTO core.runs BY NAME FROM previous.core.runs")
    connection.execute("INSERT INTO core.site_runs BY NAME FROM previous.core.site_runs")
    known = {row["run_id"] for row in select(connection, "SELECT run_id FROM core.runs")}
    failed = {one.run_id: dict(one) for one in failed_runs(output) if one.run_id not in known}
    libraries = {"python": platform.python_version()} | {name: version(name) for name in LIBRARIES}
    own: dict[str, Any] = {"settings": settings_json(study), "libraries": json.dumps(libraries)}
    insert(connection, "core.runs", [*failed.values(), dict(run) | own])
    connection.execute(
        """INSERT INTO core.site_runs
            (run_id, site, reached, n_new, n_unchanged, n_flagged, n_rejected)
        SELECT $1, s.site, s.reached,
            count(*) FILTER (r.run_id = $1), count(*) FILTER (r.run_id <> $1),
            count(*) FILTER (r.status = 'flagged'), count(*) FILTER (r.status = 'rejected')
        FROM core.sites s LEFT JOIN core.recordings r USING (site)
        WHERE s.in_study GROUP BY s.site, s.reached ORDER BY s.site""",
        [run.run_id],
    )


def finish_run(connection: Connection, run: Run) -> list[SiteSummary]:
    connection.execute(
        "UPDATE core.runs SET finished_at = ? WHERE run_id = ?", [utc_now(), run.run_id]
    )
    counts = """SELECT * EXCLUDE (run_id, n_changed, n_removed) FROM core.site_runs
        WHERE run_id = ? ORDER BY site"""
    return [SiteSummary(**row) for row in select(connection, counts, run.run_id)]
