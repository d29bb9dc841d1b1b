"""A process that alerts the data manager if the run that started it is killed.

Prefect's runner does this for a scheduled run, through the crash hook. A run from the command
line or from cron has no runner.
"""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def watched(study_name: str, webhook_env: str | None) -> Iterator[None]:
    """Send an alert if this process dies before the block ends."""
    if not webhook_env:
        yield
        return
    watchdog = subprocess.Popen(
        [sys.executable, "-P", "-m", __name__, study_name, webhook_env],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        # A signal to the run's process group must not end the watchdog too.
        start_new_session=True,
    )
    try:
        yield
    finally:
        watchdog.kill()
        watchdog.communicate()


def main() -> None:
    # Nothing is ever written to this pipe. The system closes it when the run's process dies.
    sys.stdin.read()
    from upandgo.flows.webhook import KILLED, Alerts

    Alerts(*sys.argv[1:3]).report_failure(KILLED)


if __name__ == "__main__":
    main()
