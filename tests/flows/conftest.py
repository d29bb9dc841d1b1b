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
