import configparser
import os
import re
import signal
import stat
from datetime import UTC, datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import httpx
import pytest

from tests.flows.traps import Trap, armed
from tests.nights import ended, upandgo_process, wait_until
from tests.studies import add_two_trials
from upandgo.flows.schedule import due_times
from upandgo.schemas.errors import UsageError

DEPLOYMENTS = Path(__file__).parents[2] / "deployments"


def test_the_service_closes_new_files_to_other_accounts():
    unit = configparser.ConfigParser()
    unit.read(DEPLOYMENTS / "upandgo.service")
    assert int(unit["Service"]["UMask"], 8) & stat.S_IRWXO == stat.S_IRWXO


def test_the_schedule_is_in_local_time_across_a_change_to_summer_time():
    rome = ZoneInfo("Europe/Rome")
    last, coming = due_times("0 4 * * *", datetime(2027, 3, 27, 12, tzinfo=rome))
    assert coming.astimezone(UTC) - last.astimezone(UTC) == timedelta(hours=23)


@pytest.mark.parametrize("cron", ["nightly", "0 25 * * *", "0 0 2 * * *", "0 2 30 2 *"])
def test_a_wrong_schedule_is_explained(cron):
    with pytest.raises(UsageError, match="Give minute, hour"):
        due_times(cron, datetime.now(UTC))


@pytest.mark.slow
def test_serve_guards_its_server_reports_a_killed_run_and_publishes_on_schedule(
    study, undisturbed, alerts, tmp_path
):
    add_two_trials(study)
    # A run was missed, so one starts at once. That one is killed, and the clock starts the next.
    os.utime(study.output.work / "last-start", (0, 0))
    pause = Trap(tmp_path, "wait", replacing="current-run.json")
    served = upandgo_process(
        "serve", study.folder, "--cron", "* * * * *", "--timezone", "UTC", env=armed(pause)
    )
    try:
        announced = "".join(served.stdout.readline() for _ in range(3))
        (ui,) = re.findall(r"UI: (http://127.0.0.1:\d+)", announced)
        assert "<html" in httpx.get(ui, follow_redirects=True).text
        (stored,) = map(Path, re.findall("password that is in (.+)", announced))
        assert stat.S_IMODE(stored.stat().st_mode) == 0o600
        credential = stored.read_text().strip()
        assert credential not in announced

        listing = f"{ui}/api/flow_runs/filter"
        assert httpx.post(listing, json={}, timeout=60).status_code == 401
        for origin, allowed in ((ui, ui), ("http://example.org", None)):
            answer = httpx.get(f"{ui}/api/health", headers={"Origin": origin}, timeout=60)
            assert answer.headers.get("access-control-allow-origin") == allowed

        os.kill(pause.sprung(served)[0], signal.SIGKILL)
        pause.release()

        def completed():
            runs = httpx.post(listing, json={}, auth=tuple(credential.split(":")), timeout=60)
            assert "Failed" not in {run["state_name"] for run in runs.json()}
            return [
                r for r in runs.json() if r["state_name"] == "Completed" and r["auto_scheduled"]
            ]

        wait_until(completed, served, every_s=2)
        assert [(one["outcome"], "stopped" in one["text"]) for one in alerts] == [("failed", True)]
    finally:
        served.send_signal(signal.SIGTERM)
        told = ended(served)
    assert re.search(r"Run \S+ is complete, with 2 new trials", told.stdout + told.stderr)
    assert study.values() == undisturbed
