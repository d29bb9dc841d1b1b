"""Faults that strike a real process just as it opens a file, or renames one into place."""

import hashlib
import json
import os
from pathlib import Path
from uuid import uuid4

from tests.nights import wait_until


class Trap:
    """`action` is crash, kill, deny, or wait, which lasts until `release`."""

    def __init__(self, folder, action, *, reading=None, replacing=None):
        self.marker = folder / uuid4().hex
        self.described = {
            "action": action,
            "event": "os.rename" if replacing else "open",
            # A recording is read from the archive, where its name is its hash.
            "path": replacing or hashlib.sha256(reading).hexdigest(),
            "marker": str(self.marker),
        }

    def sprung(self, process=None):
        """Wait for a victim, and give its process id and its parent's."""
        ids = wait_until(lambda: self.marker.exists() and self.marker.read_text(), process)
        return tuple(map(int, ids.split()))

    def release(self):
        self.marker.with_suffix(".released").touch()


def armed(*traps):
    """The environment in which the traps hold."""
    path = filter(None, (str(Path(__file__).parent), os.environ.get("PYTHONPATH")))
    return {
        "PYTHONPATH": os.pathsep.join(path),
        "UPANDGO_TEST_TRAPS": json.dumps([trap.described for trap in traps]),
    }
