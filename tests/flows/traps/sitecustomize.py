"""Springs the traps of `tests.flows.traps` in each Python process that has this on its path."""

import ctypes
import errno
import json
import os
import signal
import sys
import time
from pathlib import Path

TRAPS = json.loads(os.environ.get("UPANDGO_TEST_TRAPS", "[]"))


def spring(action, marker):
    marker.write_text(f"{os.getpid()} {os.getppid()}")
    if action == "crash":
        ctypes.string_at(0)
    elif action == "kill":
        os.kill(os.getpid(), signal.SIGKILL)
    elif action == "deny":
        raise PermissionError(errno.EACCES, "Access is denied")
    elif action == "wait":
        while not marker.with_suffix(".released").exists():
            time.sleep(0.02)


def watch(event, arguments):
    if event not in ("open", "os.rename"):
        return
    path = str(arguments[event == "os.rename"])
    for trap in TRAPS:
        if trap["event"] == event and path.endswith(trap["path"]):
            spring(trap["action"], Path(trap["marker"]))


if TRAPS:
    sys.addaudithook(watch)
