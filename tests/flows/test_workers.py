import os
import signal
import subprocess
import sys

import pytest

from tests.flows.traps import Trap, armed
from tests.nights import ended, upandgo_process
from tests.studies import add_two_trials
from upandgo.flows.server import free_port

pytestmark = pytest.mark.slow


def test_two_workers_give_the_values_of_one(study, night, undisturbed):
    add_two_trials(study)
    night(study, workers=2)
    assert study.values() == undisturbed


def test_a_dask_cluster_gives_the_same_values_though_a_worker_is_killed(
    study, prefect_api, undisturbed, tmp_path
):
    add_two_trials(study)
    pause = Trap(tmp_path, "wait", reading=study.path("south/S01_2.csv").read_bytes())
    port = free_port()
    address = f"tcp://127.0.0.1:{port}"

    def dask(*arguments):
        local = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
        return subprocess.Popen(
            [sys.executable, "-m", "dask", *arguments, *local],
            env=os.environ | armed(pause),
            cwd=tmp_path,
            stderr=subprocess.DEVNULL,
        )

    scheduler = dask("scheduler", "--port", str(port))
    workers = [dask("worker", address, "--no-nanny", "--nthreads", "1") for _ in range(2)]
    try:
        from distributed import Client

        with Client(address, timeout=300, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=300)
        run = upandgo_process(
            "run", study.folder, "--dask", address, env={"PREFECT_API_URL": prefect_api}
        )
        measuring, its_worker = pause.sprung(run)
        assert its_worker in [worker.pid for worker in workers]
        os.kill(its_worker, signal.SIGKILL)
        os.kill(measuring, signal.SIGKILL)
        pause.release()
        result = ended(run)
    finally:
        for process in (*workers, scheduler):
            process.kill()
            process.wait()
    assert result.returncode == 0, result.stderr
    assert study.values() == undisturbed
