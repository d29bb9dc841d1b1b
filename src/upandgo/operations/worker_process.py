"""The program of a measuring worker: it reads a job on each line, does it, and answers.

It is a process of its own so that a file which crashes or hangs it takes nothing else along.
"""

import faulthandler
import os
import signal
import sys
from pathlib import Path

READY, DONE, FAILED = "ready", "done", "failed"
# The run ends a worker that is late. This is for a worker whose run has itself been killed.
GRACE_S = 10


def main() -> None:
    output_root, timeout_s = Path(sys.argv[1]), float(sys.argv[2])
    # Ctrl-C is for the run to handle; here it would look like a crash on the current file.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # Whatever a library prints must not be taken for an answer.
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "w", buffering=1)
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())

    import upandgo.measure  # noqa: F401 (a fault at start-up is not any one file's)
    from upandgo.gathering.jobs import Job, do_job
    from upandgo.schemas.output import OutputFolder

    print(READY, file=answers)
    for line in sys.stdin.buffer:
        faulthandler.dump_traceback_later(timeout_s + GRACE_S, exit=True)
        try:
            do_job(Job.model_validate_json(line), OutputFolder(output_root))
        except MemoryError:
            raise
        except Exception as error:
            print(FAILED, " ".join(str(error).split()), file=answers)
        else:
            print(DONE, file=answers)
        faulthandler.cancel_dump_traceback_later()


if __name__ == "__main__":
    main()
