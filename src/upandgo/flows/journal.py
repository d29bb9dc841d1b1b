"""A scheduled run's progress, for the terminal or the service's log."""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager

log = logging.getLogger("upandgo")


@contextmanager
def journal() -> Iterator[None]:
    """A scheduled run has a process of its own, where no command has set up our logging."""
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(logging.Formatter("%(asctime)s %(message)s", "%Y-%m-%d %H:%M:%S %Z"))
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    log.propagate = False
    try:
        yield
    except Exception:
        # The cause may name a participant's file, which a service's log must not keep.
        log.error("The run failed. `upandgo status` says why.")
        raise
    finally:
        log.removeHandler(handler)
