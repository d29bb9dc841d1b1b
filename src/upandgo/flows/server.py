"""Which Prefect server a command talks to: the user's, or one of our own in the output folder."""

import logging
import os
import secrets
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryFile

import httpx

from upandgo.core.files import replacing
from upandgo.flows import server_process
from upandgo.schemas.errors import UpandgoError

# The first start migrates Prefect's database, which takes a slow machine more than a minute.
START_TIMEOUT_S = 300
PREFECTS_USUAL_PORT = 4200

log = logging.getLogger("upandgo")


@contextmanager
def prefect_server(
    home: Path,
    *,
    lasting: bool = False,
    port: int | None = None,
    meanwhile: Callable[[], None] = lambda: None,
) -> Iterator[str]:
    """Yield the API's address. Only a `lasting` server of our own has a scheduler and a UI.

    Call this before Prefect is imported, since Prefect reads its settings only then. `meanwhile`
    is called while a server of our own starts.
    """
    _prepare_settings(home)
    from prefect.settings import (
        PREFECT_API_AUTH_STRING,
        PREFECT_API_URL,
        get_current_settings,
        temporary_settings,
    )

    if url := get_current_settings().api.url:
        _require_answer()
        yield url
        return

    if port and _is_in_use(port):
        raise UpandgoError(f"Port {port} is in use. Choose another with --port.")
    if lasting and not port and not _is_in_use(PREFECTS_USUAL_PORT):
        port = PREFECTS_USUAL_PORT
    log.info("Starting a Prefect server" if lasting else "Starting Prefect's temporary server")
    credential = _lasting_credential(home) if lasting else _new_credential()
    with (
        own_server(
            home,
            port=port or free_port(),
            lasting=lasting,
            credential=credential,
            meanwhile=meanwhile,
        ) as url,
        temporary_settings({PREFECT_API_URL: url, PREFECT_API_AUTH_STRING: credential}),
    ):
        yield url


@contextmanager
def own_server(
    home: Path,
    *,
    port: int,
    lasting: bool,
    credential: str | None = None,
    meanwhile: Callable[[], None] = lambda: None,
) -> Iterator[str]:
    """Run a server on loopback. Its API asks for the credential, and serves no other web page."""
    origin = f"http://127.0.0.1:{port}"
    settings = {
        "PREFECT_HOME": str(home),
        "PREFECT_UI_API_URL": f"{origin}/api",
        "PREFECT_UI_ENABLED": str(lasting),
        "PREFECT_UI_STATIC_DIRECTORY": str(home / "ui"),
        "PREFECT_SERVER_CORS_ALLOWED_ORIGINS": f"{origin},http://localhost:{port}",
    }
    if credential:
        settings["PREFECT_SERVER_API_AUTH_STRING"] = credential
    arguments = [str(port), "lasting" if lasting else "temporary"]
    server = _start(home, arguments, settings, meanwhile)
    try:
        yield f"{origin}/api"
    finally:
        _flush_client()
        _stop(server)


def credential_path(home: Path) -> Path:
    """Return the file with a lasting server's credential. It lies outside what a reset deletes."""
    return home.with_name(f"{home.name}-credential")


def _new_credential() -> str:
    return f"upandgo:{secrets.token_urlsafe(24)}"


def _lasting_credential(home: Path) -> str:
    """Return the user's credential, or else a stored or new one, and store it."""
    path = credential_path(home)
    stored = path.read_text("utf-8").strip() if path.exists() else None
    chosen = (os.environ.get(f"PREFECT_{side}API_AUTH_STRING") for side in ("SERVER_", ""))
    credential = next(filter(None, (*chosen, stored)), None) or _new_credential()
    with replacing(path) as partial:
        partial.touch(mode=0o600)
        partial.write_text(f"{credential}\n", "utf-8")
    return credential


def _prepare_settings(home: Path) -> None:
    # The terminal shows only our own messages. Prefect's still reach its server.
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
    if os.environ.get("PREFECT_API_URL"):
        return
    # A server that the user's profile names must still be found.
    profiles = Path(os.environ.get("PREFECT_HOME", "~/.prefect")).expanduser() / "profiles.toml"
    if profiles.exists():
        os.environ.setdefault("PREFECT_PROFILES_PATH", str(profiles))
    home.mkdir(parents=True, exist_ok=True)
    os.environ["PREFECT_HOME"] = str(home)
    # A site-wide proxy must not be asked for our own server.
    unproxied = os.environ.get("no_proxy") or os.environ.get("NO_PROXY")
    for name in ("NO_PROXY", "no_proxy"):
        os.environ[name] = ",".join(filter(None, (unproxied, "127.0.0.1")))


def _require_answer() -> None:
    from prefect.client.orchestration import get_client

    with get_client(sync_client=True) as client:
        if error := client.api_healthcheck():
            raise UpandgoError(
                f"The Prefect server that PREFECT_API_URL or your Prefect profile names does not "
                f"answer ({type(error).__name__}). Start it, or unset it to run without one."
            )


def _is_in_use(port: int) -> bool:
    try:
        socket.create_server(("127.0.0.1", port)).close()
    except OSError:
        return True
    return False


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def _start(
    home: Path, arguments: list[str], settings: dict[str, str], meanwhile: Callable[[], None]
) -> subprocess.Popen[bytes]:
    last_words = ""
    for _ in range(2):
        with TemporaryFile() as errors:
            server = subprocess.Popen(
                [sys.executable, "-P", "-m", server_process.__name__, *arguments],
                stdin=subprocess.PIPE,
                stdout=errors,
                stderr=errors,
                env=os.environ | settings,
                # Ctrl-C must leave it time to hear that the run was stopped.
                start_new_session=True,
            )
            meanwhile()
            if _came_up(server, settings["PREFECT_UI_API_URL"]):
                return server
            _stop(server)
            errors.seek(0)
            said = errors.read().decode(errors="replace").splitlines()
            last_words = next((line for line in reversed(said) if "Error" in line), "no message")
        # A kill or a full disk can break its database, which holds nothing that a run needs.
        shutil.rmtree(home, ignore_errors=True)
        home.mkdir(parents=True, exist_ok=True)
    raise UpandgoError(
        f"Prefect's server did not start ({last_words}). Check that the output folder's disk has "
        "space, or set PREFECT_API_URL to a server of your own."
    )


def _came_up(server: subprocess.Popen[bytes], url: str) -> bool:
    deadline_s = time.monotonic() + START_TIMEOUT_S
    with httpx.Client(trust_env=False) as client:
        while server.poll() is None and time.monotonic() < deadline_s:
            with suppress(httpx.TransportError):
                if client.get(f"{url}/health").is_success:
                    return True
            time.sleep(0.1)
    return False


def _flush_client() -> None:
    """Send the client's remaining logs and events, which would fail once the server is gone."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    APILogWorker.drain_all(timeout=10)
    EventsWorker.drain_all(timeout=10)


def _stop(server: subprocess.Popen[bytes]) -> None:
    server.terminate()
    with suppress(subprocess.TimeoutExpired):
        server.wait(timeout=5)
    server.kill()
    server.communicate()
