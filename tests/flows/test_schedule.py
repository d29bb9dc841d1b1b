import os
import re
import signal
import subprocess
import sys
from datetime import UTC, datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import httpx
import pytest

from tests.nights import PATIENCE_S, ended, upandgo_process, wait_until
from tests.studies import add_two_trials
from upandgo.flows.schedule import due_times
from upandgo.schemas.errors import UsageError

DEPLOYMENTS = Path(__file__).parents[2] / "deployments"


def test_the_schedule_is_in_local_time_across_a_change_to_summer_time():
    rome = ZoneInfo("Europe/Rome")
    last, coming = due_times("0 4 * * *", datetime(2027, 3, 27, 12, tzinfo=rome))
    assert coming.astimezone(UTC) - last.astimezone(UTC) == timedelta(hours=23)


@pytest.mark.parametrize("cron", ["nightly", "0 25 * * *", "0 0 2 * * *", "0 2 30 2 *"])
def test_a_wrong_schedule_is_explained(cron):
    with pytest.raises(UsageError, match="Give minute, hour"):
        due_times(cron, datetime.now(UTC))


@pytest.mark.slow
def test_serve_starts_a_real_server_on_which_a_scheduled_run_fires_and_publishes(
    study, undisturbed
):
    add_two_trials(study)
    # With no earlier start on record there is no night to make up, so only the clock starts one.
    (study.output.work / "last-start").unlink()
    served = upandgo_process("serve", study.folder, "--cron", "* * * * *", "--timezone", "UTC")
    try:
        announced = served.stdout.readline() + served.stdout.readline()
        (ui,) = re.findall(r"UI: (http://127.0.0.1:\d+)", announced)
        assert "<html" in httpx.get(ui, follow_redirects=True).text

        def completed():
            runs = httpx.post(f"{ui}/api/flow_runs/filter", json={}, timeout=60).json()
            assert not {"FAILED", "CRASHED"} & {run["state_type"] for run in runs}
            return [r for r in runs if r["state_type"] == "COMPLETED" and r["auto_scheduled"]]

        wait_until(completed, served, every_s=2)
    finally:
        served.send_signal(signal.SIGTERM)
        told = ended(served)
    assert re.search(r"Run \S+ is complete, with 2 new trials", told.stdout + told.stderr)
    assert study.values() == undisturbed


@pytest.mark.slow
def test_the_work_pool_deployment_runs_on_a_process_worker_once_for_all_missed_nights(
    study, prefect_api, undisturbed, tmp_path
):
    add_two_trials(study)
    week_ago = datetime.now(UTC) - timedelta(days=7)
    os.utime(study.output.work / "last-start", (week_ago.timestamp(),) * 2)
    settings = (DEPLOYMENTS / "prefect.yaml").read_text()
    (tmp_path / "prefect.yaml").write_text(settings.replace("/srv/study", str(study.folder)))

    def prefect(*arguments):
        result = subprocess.run(
            [sys.executable, "-m", "prefect", *arguments],
            env=os.environ | {"PREFECT_API_URL": prefect_api},
            cwd=tmp_path,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=PATIENCE_S,
        )
        assert result.returncode == 0, result.stdout + result.stderr

    prefect("work-pool", "create", "upandgo", "--type", "process")
    prefect("deploy", "--all", "--prefect-file", "prefect.yaml")
    api = httpx.Client(base_url=prefect_api, timeout=60)
    deployment = api.get("/deployments/name/upandgo-nightly/nightly").json()
    assert deployment["schedules"][0]["schedule"]["cron"] == "0 2 * * *"
    missed = []
    for days in (5, 6):
        due = {"scheduled_time": (week_ago + timedelta(days=days)).isoformat()}
        asked = {"state": {"type": "SCHEDULED", "state_details": due}, "tags": ["auto-scheduled"]}
        created = api.post(f"/deployments/{deployment['id']}/create_flow_run", json=asked)
        missed.append(created.json()["id"])
    prefect("worker", "start", "--pool", "upandgo", "--run-once")

    assert [api.get(f"/flow_runs/{run}").json()["state_type"] for run in missed] == [
        "COMPLETED"
    ] * 2
    assert study.column("SELECT count(*) FROM runs") == [2]
    assert study.values() == undisturbed
