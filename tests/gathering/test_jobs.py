import errno
from pathlib import Path

import pytest

from tests.gathering.nights import Gathering
from tests.studies import tug
from upandgo.gathering.job_results import JobResult, is_reusable
from upandgo.gathering.jobs import do_job


def job_for(folder, content):
    study = Gathering(folder)
    study.write("north/N01_1.csv", content)
    (job,) = study.night().plan.jobs.values()
    return job, study.output


@pytest.mark.parametrize("failing", ["open", "read_bytes"])
@pytest.mark.parametrize("number", [errno.EIO, errno.EACCES])
def test_an_error_of_the_disk_is_not_held_against_the_file(failing, number, tmp_path, monkeypatch):
    job, output = job_for(tmp_path, tug(0))
    working = getattr(Path, failing)

    def fail_in_the_archive(path, *arguments, **options):
        if output.archive in path.parents:
            raise OSError(number, "The disk failed")
        return working(path, *arguments, **options)

    with monkeypatch.context() as patch:
        patch.setattr(Path, failing, fail_in_the_archive)
        do_job(job, output)
    (trial,) = JobResult.load(output, job.key).trials
    assert [finding.code for finding in trial.findings] == ["measuring_interrupted"]
    assert not is_reusable(output, job.key)

    do_job(job, output)
    (trial,) = JobResult.load(output, job.key).trials
    assert trial.features["total_duration"] > 5
    assert is_reusable(output, job.key)


def test_a_fault_of_the_file_is_final(tmp_path):
    job, output = job_for(tmp_path, b"no samples here")
    do_job(job, output)
    assert JobResult.load(output, job.key).trials[0].status == "rejected"
    assert is_reusable(output, job.key)
