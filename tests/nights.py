"""Fixtures that run studies, on one real Prefect server for each test process."""

import os
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import pytest
from filelock import FileLock

# Generous, since it only decides how soon a broken test gives up.
PATIENCE_S = 600


def upandgo_process(*arguments, env=None, **options):
    return subprocess.Popen(
        [sys.executable, "-m", "upandgo", *map(str, arguments)],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        env=os.environ | (env or {}),
        **options,
    )


def ended(process):
    """Wait for a process, which may have printed no traceback."""
    try:
        stdout, stderr = process.communicate(timeout=PATIENCE_S)
    finally:
        process.kill()
    assert "Traceback" not in stderr, stderr
    return subprocess.CompletedProcess(process.args, process.returncode, stdout, stderr)


def wait_until(condition, process=None, every_s=0.02):
    deadline = time.monotonic() + PATIENCE_S
    while not (result := condition()):
        assert process is None or process.poll() is None, process.communicate()
        assert time.monotonic() < deadline
        time.sleep(every_s)
    return result


@pytest.fixture(scope="session")
def prefect_api(tmp_path_factory):
    """A server that stores no events and no task runs, which would cost a second in each run."""
    from upandgo.flows.server import free_port, own_server

    with ExitStack() as running:
        with pytest.MonkeyPatch.context() as patch:
            for service in ("TASK_RUN_RECORDER", "EVENT_PERSISTER", "TRIGGERS"):
                patch.setenv(f"PREFECT_SERVER_SERVICES_{service}_ENABLED", "false")
            server = own_server(tmp_path_factory.mktemp("prefect"), port=free_port(), lasting=False)
            url = running.enter_context(server)
        yield url


@pytest.fixture(scope="session")
def command(prefect_api):
    """Runs `upandgo` as a process of its own, to its end."""

    def run(*arguments, env=None, **options):
        env = {"PREFECT_API_URL": prefect_api} | (env or {})
        return ended(upandgo_process(*arguments, env=env, **options))

    return run


@pytest.fixture(scope="session")
def night(prefect_api):
    """Runs the nightly flow in this process, which saves importing everything again."""
    from prefect.settings import PREFECT_API_URL, temporary_settings

    from upandgo.flows.nightly import nightly

    def run(study, **options):
        with temporary_settings({PREFECT_API_URL: prefect_api}):
            return nightly(str(getattr(study, "folder", study)), **options)

    return run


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


@pytest.fixture(scope="session")
def made_once(tmp_path_factory, worker_id):
    """Gives a folder that the first test process to ask fills, and the others share."""
    base = tmp_path_factory.getbasetemp()
    shared = base if worker_id == "master" else base.parent

    def folder(name, fill):
        with FileLock(shared / f"{name}.lock"):
            if not Path(shared, f"{name}.done").exists():
                fill(shared / name)
                Path(shared, f"{name}.done").touch()
        return shared / name

    return folder


@pytest.fixture(scope="session")
def published(made_once, night):
    """`two_site_study` after its first night. Read it; `study` is a copy to change."""
    from tests.studies import SmallStudy, two_site_study

    return SmallStudy(made_once("published", lambda folder: night(two_site_study(folder))))


@pytest.fixture
def study(published, tmp_path):
    return published.copy_to(tmp_path / "study")


@pytest.fixture(scope="session")
def undisturbed(made_once, published, night):
    """The values after `add_two_trials` and a second night on which nothing goes wrong."""
    from tests.studies import SmallStudy, add_two_trials

    def fill(folder):
        night(add_two_trials(published.copy_to(folder)))

    return SmallStudy(made_once("undisturbed", fill)).values()


@pytest.fixture(scope="session")
def demo(made_once):
    """The folder of `upandgo demo`, run as a user would, on Prefect's temporary server."""

    def fill(folder):
        result = ended(upandgo_process("demo", folder))
        assert result.returncode == 0, result.stderr

    return made_once("demo", fill)


@pytest.fixture(scope="session")
def real_output(made_once, command, validation_data):
    """The output folder of the real study's first night."""

    def fill(folder):
        result = command("run", validation_data / "real-study", "--output", folder)
        assert result.returncode == 0, result.stderr

    return made_once("real", fill)
