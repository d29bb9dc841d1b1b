"""The record of runs. A failed run cannot publish, so it is logged beside the warehouse."""

import json
import platform
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from importlib.metadata import version
from typing import Any, Literal

from pydantic import BaseModel, ValidationError

import upandgo
from upandgo.core.clock import utc_now
from upandgo.core.files import replacing
from upandgo.schemas.columns import Row
from upandgo.schemas.connection import without_credentials
from upandgo.schemas.findings.gathering import ARCHIVE_DAMAGED
from upandgo.schemas.findings.running import MEASURING_INTERRUPTED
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
    """A site's trials after a run. Each is new, changed or unchanged, whatever its status."""

    site: str
    reached: bool
    n_new: int
    n_unchanged: int
    n_flagged: int
    n_rejected: int
    n_changed: int
    n_removed: int


@dataclass(frozen=True)
class MeasuringFault:
    """Recordings of a site that were not measured, for a cause that may not be in their files."""

    site: str
    code: str
    title: str
    count: int

    @property
    def is_the_machines(self) -> bool:
        """Whether the file is known not to be the cause, as it may be of a crash or a time-out."""
        return self.code in (MEASURING_INTERRUPTED.code, ARCHIVE_DAMAGED.code)

    def __str__(self) -> str:
        return (
            f"Recordings of {self.site} that were not measured: {self.count}. {self.title}. "
            "The next run tries them again."
        )


def settings_json(study: Study) -> str:
    """Return the settings, without the user names that an address may hold."""
    settings = study.model_dump(mode="json")
    for groups in settings["sites"].values():
        for group in groups:
            group["source"] = without_credentials(group["source"])
            if destination := group["reports_to"]:
                destination["address"] = without_credentials(destination["address"])
    return json.dumps(settings, ensure_ascii=False)


def stored_settings(connection: Connection, database: str) -> Study | None:
    """Return the settings that an attached warehouse was made with, if they can be read."""
    for row in select(connection, f"SELECT settings FROM {database}.core.study"):
        with suppress(ValidationError):
            return Study.model_validate(json.loads(row["settings"]))
    return None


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


def revise_failures(output: OutputFolder, revise: Callable[[str], str]) -> None:
    """Rewrite the cause of each failed run in the log."""
    runs = failed_runs(output)
    revised = [
        run.model_copy(update={"failure": run.failure and revise(run.failure)}) for run in runs
    ]
    if revised != runs:
        with replacing(output.failed_runs) as partial:
            partial.write_text("".join(f"{run.model_dump_json()}\n" for run in revised), "utf-8")


def load_runs(connection: Connection, output: OutputFolder, study: Study, run: Run) -> None:
    """Carry the history over, and add the failed runs since and this one."""
    connection.execute("INSERT INTO core.runs BY NAME FROM previous.core.runs")
    connection.execute("INSERT INTO core.site_runs BY NAME FROM previous.core.site_runs")
    known = {row["run_id"] for row in select(connection, "SELECT run_id FROM core.runs")}
    failed = {one.run_id: dict(one) for one in failed_runs(output) if one.run_id not in known}
    libraries = {"python": platform.python_version()} | {name: version(name) for name in LIBRARIES}
    own: dict[str, Any] = {"settings": settings_json(study), "libraries": json.dumps(libraries)}
    insert(connection, "core.runs", [*failed.values(), dict(run) | own])


def log_changes(connection: Connection, run: Run, changes: Iterable[Row]) -> None:
    """Carry the change log over, add this run's rows, and count each site's trials from them."""
    connection.execute("INSERT INTO core.change_log BY NAME FROM previous.core.change_log")
    insert(connection, "core.change_log", (row | {"run_id": run.run_id} for row in changes))
    connection.execute(
        """INSERT INTO core.site_runs BY NAME
        WITH log AS (FROM core.change_log WHERE run_id = $1),
        trials AS (
            SELECT r.site, r.status, CASE
                WHEN r.run_id = $1 THEN 'new'
                WHEN r.recording_id IN (SELECT recording_id FROM log)
                    OR (r.site, r.participant_id) IN (
                        SELECT (site, participant_id) FROM log
                        WHERE recording_id IS NULL AND participant_id IS NOT NULL
                    ) THEN 'changed'
                ELSE 'unchanged' END AS state
            FROM core.recordings r
        )
        SELECT $1 AS run_id, s.site, s.reached,
            count(*) FILTER (state = 'new') AS n_new,
            count(*) FILTER (state = 'changed') AS n_changed,
            count(*) FILTER (state = 'unchanged') AS n_unchanged,
            count(*) FILTER (status = 'flagged') AS n_flagged,
            count(*) FILTER (status = 'rejected') AS n_rejected,
            (SELECT count(recording_id) FROM log WHERE site = s.site AND kind = 'removed')
                AS n_removed
        FROM core.sites s LEFT JOIN trials USING (site)
        WHERE s.in_study GROUP BY s.site, s.reached ORDER BY s.site""",
        [run.run_id],
    )


def measuring_faults(connection: Connection) -> list[MeasuringFault]:
    """Count the recordings that the next run measures again, by site and cause."""
    faults = """
        SELECT r.site, f.code, k.title, count(DISTINCT measurement_key) AS count
        FROM core.measurements JOIN core.recordings r USING (measurement_key)
        JOIN core.trial_findings f USING (measurement_key) JOIN core.finding_titles k USING (code)
        WHERE try_again AND f.severity = 'error' GROUP BY ALL ORDER BY ALL"""
    return [MeasuringFault(**row) for row in select(connection, faults)]


def finish_run(connection: Connection, run: Run, outcome: Outcome) -> list[SiteSummary]:
    connection.execute(
        "UPDATE core.runs SET finished_at = ?, outcome = ? WHERE run_id = ?",
        [utc_now(), outcome, run.run_id],
    )
    counts = "SELECT * EXCLUDE run_id FROM core.site_runs WHERE run_id = ? ORDER BY site"
    return [SiteSummary(**row) for row in select(connection, counts, run.run_id)]
