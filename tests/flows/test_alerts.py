"""What Prefect and the webhook are told of a run."""

import os
import shutil
import signal
from datetime import UTC, datetime, timedelta

import duckdb
import httpx
import pytest

from tests.flows.traps import Trap, armed
from tests.nights import upandgo_process, wait_until
from tests.studies import tug
from upandgo.flows.webhook import Alerts, format_for
from upandgo.schemas.errors import UpandgoError

slow = pytest.mark.slow


@pytest.mark.parametrize(
    ("address", "text", "has_card"),
    [
        ("https://hooks.slack.com/services/T0/B0/key", "a &lt; b", False),
        ("https://chat.example.org/hooks/key", "a < b", False),
        ("https://one.example.org/powerautomate/workflows/0/triggers/manual", "a < b", True),
    ],
)
def test_each_service_gets_the_message_in_a_form_that_it_shows(address, text, has_card):
    sent = format_for(httpx.URL(address), {"text": "a < b"})
    assert (sent["text"], "type" in sent, "attachments" in sent) == (text, has_card, has_card)
    if has_card:
        (attachment,) = sent["attachments"]
        assert attachment["contentType"] == "application/vnd.microsoft.card.adaptive"
        assert attachment["content"]["body"][0]["text"] == text


@pytest.mark.parametrize("line", ["webhook_env: HOOK", '{"webhook_env": "HOOK",'])
def test_the_webhook_is_found_in_settings_that_cannot_be_read(tmp_path, line):
    (tmp_path / "study.yaml").write_text(f"# webhook_env: OLD\nsites: [\n{line}\n")
    assert Alerts.find(tmp_path, None).webhook_env == "HOOK"


@slow
def test_without_any_settings_the_webhook_of_the_last_run_is_used(study):
    with duckdb.connect(study.output.warehouse) as connection:
        connection.execute("""UPDATE core.study SET settings = '{"webhook_env": "HOOK"}'""")
    (study.folder / "study.yaml").unlink()
    assert Alerts.find(study.folder, None) == Alerts("A simulated study", "HOOK")


@slow
def test_a_mistake_in_the_settings_is_reported_once_however_the_run_started(
    study, alerts, cli, night
):
    study.change_settings(reference_cohort="nobody")
    assert cli("run", study.folder).exit_code == 2
    with pytest.raises(UpandgoError, match="nobody"):
        night(study)
    assert [(one["outcome"], "settings" in one["text"]) for one in alerts] == [("failed", True)] * 2


@slow
def test_a_killed_command_is_reported(study, alerts, prefect_api, tmp_path):
    pause = Trap(tmp_path, "wait", replacing="current-run.json")
    env = armed(pause) | {"PREFECT_API_URL": prefect_api}
    run = upandgo_process("run", study.folder, env=env, start_new_session=True)
    pause.sprung(run)
    os.killpg(run.pid, signal.SIGKILL)
    run.communicate()
    (message,) = wait_until(lambda: alerts)
    assert (message["outcome"], "was stopped" in message["text"]) == ("failed", True)


@slow
def test_a_recording_that_the_machine_failed_to_read_is_reported_and_tried_again(
    study, alerts, heartbeats, cli, monkeypatch, tmp_path
):
    study.write("south/S01_2.csv", tug(11))
    with monkeypatch.context() as patch:
        for name, value in armed(Trap(tmp_path, "deny", reading=tug(11))).items():
            patch.setenv(name, value)
        result = cli("run", study.folder)
    told = "Recordings of south that were not measured: 1."
    assert (result.exit_code, told in result.stdout) == (3, True)
    assert told in cli("status", study.folder).stdout
    assert ([told in one["text"] for one in alerts], heartbeats) == ([True], [])
    assert cli("run", study.folder).exit_code == 0
    assert study.status("S01_2.csv") != "rejected"
    assert (len(alerts), [one["outcome"] for one in heartbeats]) == (1, ["complete"])


@pytest.fixture
def scheduled(study, prefect_api):
    """Makes a flow run that fell due an hour ago. Calling it runs it, or retries it."""
    from prefect.client.orchestration import get_client
    from prefect.flow_engine import run_flow
    from prefect.settings import PREFECT_API_URL, temporary_settings
    from prefect.states import AwaitingRetry, Scheduled

    from upandgo.flows.nightly import nightly

    parameters = {"study": str(study.folder)}
    with temporary_settings({PREFECT_API_URL: prefect_api}), get_client(sync_client=True) as client:

        def create():
            due = Scheduled(scheduled_time=datetime.now(UTC) - timedelta(hours=1))
            run_id = client.create_flow_run(
                nightly, parameters=parameters, tags=["auto-scheduled"], state=due
            ).id

            def attempt():
                if client.read_flow_run(run_id).state.is_final():
                    client.set_flow_run_state(run_id, AwaitingRetry(), force=True)
                flow_run = client.read_flow_run(run_id)
                run_flow(nightly, flow_run, parameters=parameters, return_type="state")
                return client.read_flow_run(run_id).state.name

            return attempt

        yield create


@slow
def test_a_retry_does_the_work_and_each_ending_has_a_state_of_its_own(study, scheduled, alerts):
    (study.output.work / "last-start").unlink()
    shutil.rmtree(study.path("south"))
    first, second = scheduled(), scheduled()
    warehouse = study.output.warehouse.read_bytes()
    study.output.warehouse.write_bytes(b"no warehouse" * 1000)
    assert first() == "Failed"
    study.output.warehouse.write_bytes(warehouse)
    assert (first(), second(), first()) == ("Partial", "Skipped", "Partial")
    assert [one["outcome"] for one in alerts] == ["failed", "partial", "partial"]
