"""Measuring workers, kept warm between batches and replaced when a file kills one."""

import os
import subprocess
import sys
import threading
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from tempfile import TemporaryFile

from upandgo.gathering.jobs import Job, give_up
from upandgo.operations import worker_process
from upandgo.schemas.errors import UpandgoError
from upandgo.schemas.findings.gathering import MEASURING_CRASHED, MEASURING_TIMED_OUT
from upandgo.schemas.output import OutputFolder

# The workers are the parallelism; threads within them would only compete.
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# A long-lived Dask worker must not keep a process whose run has ended.
IDLE_S = 20.0


class Worker:
    """One child process, started when it is first needed."""

    def __init__(self, output: OutputFolder, timeout_s: float) -> None:
        self._output, self._timeout_s = output, timeout_s
        self._process: subprocess.Popen[bytes] | None = None

    def do(self, job: Job) -> None:
        """Leave a result for the job, whatever its file does to the process."""
        # One death may be the machine's doing, so only a second is held against the file.
        for _ in range(2):
            answer, timed_out = self._ask(job)
            if answer == worker_process.DONE:
                return
            self.stop()
            if answer:
                cause = answer.removeprefix(worker_process.FAILED).strip()
                raise UpandgoError(
                    f"A worker could not do its job: {cause}. Check that the output folder has "
                    "space and is writable, and that all workers have one version of upandgo."
                )
            if timed_out:
                message = f"Measuring was stopped after {self._timeout_s:g} s."
                give_up(job, self._output, MEASURING_TIMED_OUT.found(message))
                return
        give_up(job, self._output, MEASURING_CRASHED.found("It ended its worker's process twice."))

    def stop(self) -> None:
        if process := self._process:
            self._process = None
            process.kill()
            with suppress(OSError):
                process.communicate()

    def _ask(self, job: Job) -> tuple[str, bool]:
        process = self._process = self._process or self._start()
        assert process.stdin
        assert process.stdout
        timed_out = threading.Event()

        def end_late_worker() -> None:
            timed_out.set()
            process.kill()

        alarm = threading.Timer(self._timeout_s, end_late_worker)
        alarm.start()
        try:
            process.stdin.write(job.model_dump_json().encode() + b"\n")
            process.stdin.flush()
            return process.stdout.readline().decode(errors="replace").strip(), timed_out.is_set()
        except OSError:
            return "", timed_out.is_set()
        finally:
            alarm.cancel()

    def _start(self) -> subprocess.Popen[bytes]:
        arguments = [worker_process.__name__, str(self._output.root), str(self._timeout_s)]
        with TemporaryFile() as errors:
            process = subprocess.Popen(
                [sys.executable, "-P", "-m", *arguments],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=errors,
                env=os.environ | ONE_THREAD,
            )
            assert process.stdout
            if process.stdout.readline().decode().strip() == worker_process.READY:
                return process
            process.communicate()
            errors.seek(0)
            last_words = errors.read().decode(errors="replace").strip().rpartition("\n")[2]
        raise UpandgoError(
            f"A measuring worker did not start: {last_words or 'it was killed'}. "
            "Run again; if that fails too, reinstall upandgo."
        )


_idle: dict[tuple[OutputFolder, float], list[Worker]] = defaultdict(list)
_idle_lock = threading.Lock()
_idle_alarm = threading.Timer(IDLE_S, lambda: None)


@contextmanager
def borrow_worker(output: OutputFolder, timeout_s: float) -> Iterator[Worker]:
    global _idle_alarm
    with _idle_lock:
        waiting = _idle[output, timeout_s]
        worker = waiting.pop() if waiting else Worker(output, timeout_s)
    try:
        yield worker
    finally:
        with _idle_lock:
            _idle[output, timeout_s].append(worker)
            _idle_alarm.cancel()
            _idle_alarm = threading.Timer(IDLE_S, stop_idle_workers)
            _idle_alarm.daemon = True
            _idle_alarm.start()


def stop_idle_workers() -> None:
    with _idle_lock:
        for workers in _idle.values():
            while workers:
                workers.pop().stop()
