"""A job is one archived recording and the plan for it. Doing it leaves a result and signals."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from upandgo.core.files import replacing
from upandgo.gathering.algorithm_version import algorithm_version
from upandgo.gathering.archive import Archive
from upandgo.readers.model_file import load_model
from upandgo.schemas.errors import UpandgoError
from upandgo.schemas.findings import Finding
from upandgo.schemas.findings import gathering as kinds
from upandgo.schemas.output import OutputFolder
from upandgo.schemas.plan import MeasurePlan
from upandgo.schemas.results import TrialResult
from upandgo.schemas.signals import BodySignal, RecordingFiles


class Job(BaseModel):
    """Everything that a worker needs to measure a recording."""

    site: str
    participant_id: str
    name: str
    members: dict[str, str]
    plan: MeasurePlan
    algorithm_version: str
    model_paths: dict[str, Path] = {}

    @cached_property
    def key(self) -> str:
        """Equal for two jobs that must give the same result."""
        described = self.model_dump_json(exclude={"model_paths"})
        return hashlib.sha256(described.encode()).hexdigest()[:24]

    def files(self, archive: Archive) -> RecordingFiles:
        paths = {member: archive.path(sha256) for member, sha256 in self.members.items()}
        return RecordingFiles(self.name, paths)

    def models(self) -> dict[str, Any]:
        return {
            method: load_model(path, method, self.plan.test, self.plan.placement)
            for method, path in self.model_paths.items()
        }


def result_path(output: OutputFolder, key: str) -> Path:
    return output.measured / f"{key}.json"


def do_job(job: Job, output: OutputFolder) -> None:
    """Measure the job's recording, and keep the signals and the result in the output folder."""
    from upandgo.measure import measure_recording

    if job.algorithm_version != algorithm_version():
        raise UpandgoError("this worker has another version of upandgo than the run")
    archive = Archive(output.archive)
    if damaged := [sha256 for sha256 in job.members.values() if not archive.is_intact(sha256)]:
        for sha256 in damaged:
            archive.path(sha256).unlink(missing_ok=True)
        give_up(job, output, kinds.ARCHIVE_DAMAGED.found("Its bytes are not those that came."))
        return
    trials = measure_recording(job.files(archive), job.plan, job.models())
    # Trials that were done in one recording share its signal.
    signals = {id(trial.signal): trial.signal for trial in trials if trial.signal}
    paths = {}
    for number, (identity, signal) in enumerate(signals.items(), start=1):
        target = output.signals / f"{job.key}-{number}.parquet"
        _write_signal(signal, target, output.scratch)
        paths[identity] = target.relative_to(output.root).as_posix()
    _write_result(job, output, trials, paths, try_again=False)


def give_up(job: Job, output: OutputFolder, finding: Finding) -> None:
    """Reject a recording for tonight only: the cause may be the machine's, not the file's."""
    from upandgo.measure import unmeasured

    _write_result(job, output, [unmeasured(job.name, job.plan, finding)], {}, try_again=True)


def _write_signal(signal: BodySignal, target: Path, scratch: Path) -> None:
    import pyarrow as pa
    import pyarrow.parquet as pq

    measured = {"heading_deg": signal.heading_deg, "pitch_deg": signal.pitch_deg}
    for index, axis in enumerate(("v", "ml", "ap")):
        measured[f"acc_{axis}_mps2"] = signal.acc_mps2[:, index]
        measured[f"gyro_{axis}_dps"] = signal.gyro_dps[:, index]
    table = pa.table(
        {"time_s": signal.time_s}
        | {name: measured[name].astype("float32") for name in sorted(measured)}
        | {name: getattr(signal, name) for name in ("acc_clipped", "gyro_clipped", "in_gap")}
    )
    with replacing(target, scratch=scratch) as partial:
        pq.write_table(table, partial, use_dictionary=False, write_statistics=False)


def _write_result(
    job: Job,
    output: OutputFolder,
    trials: list[TrialResult],
    signal_paths: Mapping[int, str],
    *,
    try_again: bool,
) -> None:
    result = {
        "settings": job.plan.model_dump_json(),
        "algorithm_version": job.algorithm_version,
        "try_again": try_again,
        "trained_on_participant": [
            method
            for method, model in job.models().items()
            if model.was_trained_on(job.site, job.participant_id)
        ],
        "trials": [
            asdict(replace(trial, signal=None))
            | {"status": trial.status, "signal_path": signal_paths.get(id(trial.signal))}
            | {"mount": trial.signal.mount if trial.signal else None}
            for trial in trials
        ],
    }
    with replacing(result_path(output, job.key), scratch=output.scratch) as partial:
        partial.write_text(json.dumps(result, default=sorted), "utf-8")
