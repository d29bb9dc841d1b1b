"""Where a run's progress goes: to Prefect's log and, for a scheduled run, to the service's log."""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from prefect import get_run_logger

log = logging.getLogger("upandgo")


class _ToPrefect(logging.Handler):
    """Passes messages on to the flow run in which it was made, from any thread."""

    def __init__(self) -> None:
        super().__init__()
        self._run_log = get_run_logger()

    def emit(self, record: logging.LogRecord) -> None:
        self._run_log.log(record.levelno, "%s", record.getMessage())


@contextmanager
def journal(*, is_scheduled: bool) -> Iterator[None]:
    """Pass on the messages of the logger `upandgo`, which never hold a participant's data."""
    handlers: list[logging.Handler] = [_ToPrefect()]
    level, propagate = log.level, log.propagate
    if is_scheduled:
        # Such a run has a process of its own, in which no command has set up our logging.
        terminal = logging.StreamHandler(sys.stderr)
        terminal.setFormatter(logging.Formatter("%(asctime)s %(message)s", "%Y-%m-%d %H:%M:%S %Z"))
        handlers.append(terminal)
        log.propagate = False
    log.setLevel(min(log.getEffectiveLevel(), logging.INFO))
    for handler in handlers:
        log.addHandler(handler)
    try:
        yield
    finally:
        for handler in handlers:
            log.removeHandler(handler)
        log.setLevel(level)
        log.propagate = propagate
