import pytest

from tests.flows.listener import listening


@pytest.fixture
def alerts(study, monkeypatch):
    """The messages that `study` sends to its webhook."""
    study.change_settings(webhook_env="TEST_ALERTS")
    with listening(monkeypatch, "TEST_ALERTS") as messages:
        yield messages


@pytest.fixture
def heartbeats(study, monkeypatch):
    study.change_settings(heartbeat_env="TEST_HEARTBEAT")
    with listening(monkeypatch, "TEST_HEARTBEAT") as messages:
        yield messages


@pytest.fixture
def cli(prefect_api, monkeypatch):
    """Runs a command in this process, on the tests' Prefect server."""
    from prefect.settings import PREFECT_API_URL, temporary_settings
    from typer.testing import CliRunner

    from upandgo.cli.app import app

    monkeypatch.setenv("PREFECT_API_URL", prefect_api)

    def run(*arguments, **options):
        with temporary_settings({PREFECT_API_URL: prefect_api}):
            arguments = list(map(str, arguments))
            return CliRunner().invoke(app, arguments, catch_exceptions=False, **options)

    return run
