"""A job is one archived recording and the plan for it. Doing it leaves a result and signals."""

import hashlib
from functools import cached_property
from pathlib import Path

from pydantic import BaseModel

from upandgo.gathering.algorithm_version import algorithm_version
from upandgo.gathering.archive import Archive
from upandgo.gathering.job_results import (
    JobResult,
    StoredTrial,
    write_signal,
)
from upandgo.readers.model_file import load_model
from upandgo.schemas.errors import UpandgoError
from upandgo.schemas.findings import Finding
from upandgo.schemas.findings import gathering as kinds
from upandgo.schemas.output import OutputFolder
from upandgo.schemas.plan import MeasurePlan
from upandgo.schemas.signals import RecordingFiles
from upandgo.segmentation.trained import TrainedModel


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
        """A digest that is equal for two jobs that must give the same result."""
        described = self.model_dump_json(exclude={"model_paths"})
        return hashlib.sha256(described.encode()).hexdigest()[:24]

    def files(self, archive: Archive) -> RecordingFiles:
        paths = {member: archive.path(sha256) for member, sha256 in self.members.items()}
        return RecordingFiles(self.name, paths)

    def models(self) -> dict[str, TrainedModel]:
        return {
            method: load_model(path, method, self.plan.test, self.plan.placement)
            for method, path in self.model_paths.items()
        }


def do_job(job: Job, output: OutputFolder) -> None:
    """Measure the job's recording, and keep the signals and the result in the output folder."""
    from upandgo.measure import explain_error, measure_recording, should_try_again

    if job.algorithm_version != algorithm_version():
        raise UpandgoError("this worker has another version of upandgo than the run")
    archive = Archive(output.archive)
    try:
        damaged = [sha256 for sha256 in job.members.values() if not archive.is_intact(sha256)]
    except OSError as error:
        give_up(job, output, *explain_error(error))
        return
    if damaged:
        for sha256 in damaged:
            archive.path(sha256).unlink(missing_ok=True)
        message = "The copy differs from the file that the site sent."
        give_up(job, output, kinds.ARCHIVE_DAMAGED.found(message))
        return
    trials = measure_recording(job.files(archive), job.plan, job.models())
    stored: list[StoredTrial] = []
    signal, signal_path = None, None
    for number, trial in enumerate(trials, start=1):
        # Trials that were done in one recording follow each other, and share its signal.
        if trial.signal and trial.signal is not signal:
            signal, target = trial.signal, output.signals / f"{job.key}-{number}.parquet"
            write_signal(signal, trial.signal_start_s, target, output.scratch)
            signal_path = target.relative_to(output.root).as_posix()
        stored.append(StoredTrial.of(trial, signal_path if trial.signal else None))
    _save(job, output, stored, try_again=any(map(should_try_again, trials)))


def give_up(job: Job, output: OutputFolder, finding: Finding) -> None:
    """Reject a recording for this run only, because the cause may not be in the file."""
    from upandgo.measure import unmeasured

    trial = StoredTrial.of(unmeasured(job.name, job.plan, finding), None)
    _save(job, output, [trial], try_again=True)


def _save(job: Job, output: OutputFolder, trials: list[StoredTrial], *, try_again: bool) -> None:
    result = JobResult(
        settings=job.plan.model_dump_json(),
        algorithm_version=job.algorithm_version,
        try_again=try_again,
        trained_on_participant=[
            method
            for method, model in job.models().items()
            if model.was_trained_on(job.site, job.participant_id)
        ],
        trials=trials,
    )
    result.save(output, job.key)
