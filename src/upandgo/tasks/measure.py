"""The task that measures a batch of recordings, here or on a Dask worker."""

import math
from collections.abc import Sequence
from pathlib import Path

from upandgo.gathering.job_results import result_path
from upandgo.gathering.jobs import Job
from upandgo.operations.workers import borrow_worker
from upandgo.schemas.errors import UpandgoError
from upandgo.schemas.output import OutputFolder
from upandgo.tasks.declaring import run_task

# A batch takes far longer than Prefect needs for a task, yet all workers stay busy to the end.
LARGEST_BATCH = 50
BATCHES_PER_WORKER = 4


def write_batches(output: OutputFolder, jobs: Sequence[Job], workers: int) -> list[str]:
    """Write the jobs to files. They name participants, and Prefect stores a flow's parameters."""
    size = min(LARGEST_BATCH, math.ceil(len(jobs) / (workers * BATCHES_PER_WORKER)))
    paths = []
    for number, start in enumerate(range(0, len(jobs), size), start=1):
        path = output.scratch / f"batch-{number}.jsonl"
        path.write_bytes(b"\n".join(j.model_dump_json().encode() for j in jobs[start:][:size]))
        paths.append(str(path))
    for job in jobs:
        result_path(output, job.key).unlink(missing_ok=True)
    return paths


@run_task(name="Measure a batch", task_run_name="Measure batch {label}")
def measure_batch(batch_path: str, output_root: str, timeout_s: float, label: str) -> int:
    """Measure the recordings that have no result yet, and return the size of the batch."""
    output = OutputFolder(Path(output_root))
    if not Path(batch_path).exists():
        raise UpandgoError(
            f"A worker cannot see the output folder {output_root}. "
            "Mount it at the same path on every machine of the cluster."
        )
    jobs = [Job.model_validate_json(line) for line in Path(batch_path).read_bytes().splitlines()]
    with borrow_worker(output, timeout_s) as worker:
        for job in jobs:
            if not result_path(output, job.key).exists():
                worker.do(job)
    return len(jobs)
