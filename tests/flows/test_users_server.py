"""Runs on a Prefect server of the user's: what it is told, and its work pools."""

import os
import subprocess
import sys
from datetime import UTC, datetime, timedelta
from pathlib import Path

import httpx
import pytest
from prefect.client.base import PrefectHttpxSyncClient
from prefect.events.worker import EventsWorker
from prefect.settings import PREFECT_API_URL, temporary_settings

from tests.nights import PATIENCE_S, wait_until
from tests.studies import add_two_trials
from upandgo.flows.server import free_port, own_server
from upandgo.schemas.errors import UpandgoError

pytestmark = pytest.mark.slow

DEPLOYMENTS = Path(__file__).parents[2] / "deployments"


@pytest.fixture(scope="module")
def users_api(tmp_path_factory):
    """A server with all of Prefect's services."""
    with own_server(tmp_path_factory.mktemp("prefect"), port=free_port(), lasting=True) as url:
        yield url


def run_on(api, study):
    from upandgo.flows.nightly import nightly

    # Prefect goes on sending a process's events to the first server that got one.
    EventsWorker.drain_all()
    with temporary_settings({PREFECT_API_URL: api}):
        return nightly(str(study.folder))


def listed(api, kind):
    newest = {"artifacts": "CREATED_DESC", "logs": "TIMESTAMP_DESC"}
    sort = newest.get(kind, "EXPECTED_START_TIME_DESC")
    return httpx.post(f"{api}/{kind}/filter", json={"sort": sort}).text


def test_prefect_gets_the_summary_and_readable_names_but_no_participants_data(study, users_api):
    study.write("north/N-4711_3.csv", "broken")
    run_id = run_on(users_api, study).run_id

    assert run_id in listed(users_api, "artifacts")
    wait_until(lambda: "Gather north" in listed(users_api, "task_runs"))
    wait_until(lambda: "Measure batch 1 of 1" in listed(users_api, "task_runs"))
    wait_until(lambda: f"Run {run_id} is complete" in listed(users_api, "logs"))
    assert "Measured 1 of 1" in listed(users_api, "logs")
    for kind in ("artifacts", "logs", "task_runs", "flow_runs"):
        assert "N-4711" not in listed(users_api, kind)


def test_prefect_learns_that_a_stage_failed_but_not_the_errors_text(study, users_api, monkeypatch):
    def fail(*_):
        raise KeyError("N-4711")

    monkeypatch.setattr("upandgo.tasks.gather.make_plan", fail)
    with pytest.raises(UpandgoError, match="N-4711"):
        run_on(users_api, study)

    wait_until(lambda: "KeyError" in listed(users_api, "task_runs"))
    wait_until(lambda: "The run failed" in listed(users_api, "logs"))
    for kind in ("logs", "task_runs", "flow_runs"):
        assert "N-4711" not in listed(users_api, kind)
    assert "N-4711" in study.output.failed_runs.read_text()


def test_the_work_pool_deployment_runs_on_a_process_worker_once_for_all_missed_runs(
    study, users_api, undisturbed, tmp_path
):
    add_two_trials(study)
    week_ago = datetime.now(UTC) - timedelta(days=7)
    os.utime(study.output.work / "last-start", (week_ago.timestamp(),) * 2)
    settings = (DEPLOYMENTS / "prefect.yaml").read_text()
    (tmp_path / "prefect.yaml").write_text(settings.replace("/srv/study", str(study.folder)))

    def prefect(*arguments):
        result = subprocess.run(
            [sys.executable, "-m", "prefect", *arguments],
            env=os.environ | {"PREFECT_API_URL": users_api},
            cwd=tmp_path,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=PATIENCE_S,
        )
        assert result.returncode == 0, result.stdout + result.stderr

    prefect("work-pool", "create", "upandgo", "--type", "process")
    prefect("deploy", "--all", "--prefect-file", "prefect.yaml")
    # Prefect's own client tries again when the server answers that its database is busy.
    api = PrefectHttpxSyncClient(base_url=users_api, timeout=60)
    deployment = api.get("/deployments/name/upandgo-nightly/nightly").json()
    assert deployment["schedules"][0]["schedule"]["cron"] == "0 2 * * *"
    missed = []
    for days in (5, 6):
        due = {"scheduled_time": (week_ago + timedelta(days=days)).isoformat()}
        asked = {"state": {"type": "SCHEDULED", "state_details": due}, "tags": ["auto-scheduled"]}
        created = api.post(f"/deployments/{deployment['id']}/create_flow_run", json=asked)
        missed.append(created.json()["id"])
    prefect("worker", "start", "--pool", "upandgo", "--run-once")

    states = sorted(api.get(f"/flow_runs/{run}").json()["state_name"] for run in missed)
    assert states == ["Completed", "Skipped"]
    assert study.column("SELECT count(*) FROM runs") == [2]
    assert study.values() == undisturbed
