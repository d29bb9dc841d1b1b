"""One run's hold on an output folder: the lock, the scratch space and the log of failures."""

import errno
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Self

from filelock import FileLock, Timeout

from upandgo.core.clock import utc_now
from upandgo.core.files import replacing
from upandgo.gathering.archive import Archive
from upandgo.gathering.departed import load_withdrawals
from upandgo.gathering.planning import find_models
from upandgo.schemas.errors import UpandgoError
from upandgo.schemas.output import OutputFolder
from upandgo.schemas.study import Study
from upandgo.warehouse.runs import Run, log_failure
from upandgo.warehouse.staging import refuse_newer_warehouse

# Long enough to outwait `status`, which takes the lock for an instant to test it.
LOCK_WAIT_S = 1.0


class RunUnderWay(UpandgoError):
    """Another run has the output folder."""


class StageFailed(Exception):
    """Carries a task's error past Prefect, which would store its text."""

    error: Exception

    @classmethod
    def hiding(cls, error: Exception) -> Self:
        failure = cls(f"{type(error).__name__}. `upandgo status` gives the details.")
        failure.error = error
        return failure


@dataclass(frozen=True, kw_only=True)
class RunOptions:
    """How one run differs from the usual. The flow's parameters of the same names say more."""

    workers: int | None = None
    dask: str | None = None
    rebuild: bool = False
    offline: bool = False
    accept_losses: bool = False
    rehash: bool = False


class RunContext:
    """What all the tasks of one run share. It is no dataclass, so Prefect does not search it."""

    def __init__(self, study: Study, options: RunOptions, run: Run) -> None:
        self.study, self.options, self.run = study, options, run
        self.output = OutputFolder(study.output)
        self.archive = Archive(self.output.archive)
        self.withdrawals = load_withdrawals(study)
        self.models = find_models(study)


def _lock(output: OutputFolder) -> FileLock:
    # The system drops this lock when its process dies, so a dead run never blocks.
    return FileLock(output.work / "run.lock", is_singleton=True)


def create_output(output: OutputFolder) -> None:
    """Make the output folder. A new one is closed to other accounts, since it gets health data."""
    try:
        output.root.mkdir(mode=0o700, parents=True, exist_ok=True)
        output.work.mkdir(exist_ok=True)
    except OSError as error:
        raise _unwritable(output, error) from error


def _unwritable(output: OutputFolder, error: OSError) -> UpandgoError:
    return UpandgoError(
        f"The output folder {output.root} cannot be written to ({error.strerror}). "
        "Make it writable, or name another with --output."
    )


@contextmanager
def hold_output(output: OutputFolder) -> Iterator[None]:
    """Keep other runs out. The same thread may take the hold again."""
    refuse_newer_warehouse(output)
    create_output(output)
    lock = _lock(output)
    try:
        lock.acquire(timeout=LOCK_WAIT_S)
    except Timeout as error:
        raise RunUnderWay(
            f"Another run is under way in {output.root}, so this one stops. Wait for it to end."
        ) from error
    except OSError as error:
        raise _unwritable(output, error) from error
    try:
        yield
    finally:
        lock.release()


def run_under_way(output: OutputFolder) -> bool:
    if not Path(_lock(output).lock_file).exists() and not _current_run_path(output).exists():
        return False
    try:
        with _lock(output).acquire(timeout=0):
            return False
    except Timeout:
        return True
    except OSError:
        # Someone who may only read the folder cannot test the lock.
        return _current_run_path(output).exists()


def unfinished_run(output: OutputFolder) -> Run | None:
    """Return the run that is under way, or a killed one that no later run has logged."""
    with suppress(OSError, ValueError):
        return Run.model_validate_json(_current_run_path(output).read_bytes())
    return None


@contextmanager
def scratch_space(output: OutputFolder) -> Iterator[None]:
    """Provide an empty scratch folder, and delete it afterwards. Hold the output folder first."""
    shutil.rmtree(output.scratch, ignore_errors=True)
    try:
        output.scratch.mkdir(exist_ok=True)
        yield
    finally:
        shutil.rmtree(output.scratch, ignore_errors=True)


@contextmanager
def start_run(study: Study, options: RunOptions) -> Iterator[RunContext]:
    """Start a run. If it fails, that is logged, and the error says what the user can do."""
    output = OutputFolder(study.output)
    with hold_output(output):
        run = Run.starting_now()
        try:
            # The scratch folder is emptied before a failure is logged, in case the disk is full.
            with scratch_space(output):
                _note_start(output, run)
                context = RunContext(study, options, run)
                if output.withdrawn.exists():
                    # The list may have learned a site's new name.
                    context.withdrawals.save(output.withdrawn)
                yield context
        except Exception as raised:
            error = raised.error if isinstance(raised, StageFailed) else raised
            failure = explain_failure(error)
            with suppress(OSError):
                record_failure(output, run, failure)
                _current_run_path(output).unlink(missing_ok=True)
            raise failure from error.__cause__ if failure is error else error
        if not options.offline:
            started_s = run.started_at.replace(tzinfo=UTC).timestamp()
            _last_start_path(output).touch()
            os.utime(_last_start_path(output), (started_s, started_s))
        _current_run_path(output).unlink()


def _note_start(output: OutputFolder, run: Run) -> None:
    if killed := unfinished_run(output):
        log_failure(output, killed)
    with replacing(_current_run_path(output), scratch=output.scratch) as partial:
        if_killed = run.model_copy(update={"failure": "It was stopped before it ended."})
        partial.write_text(if_killed.model_dump_json(), "utf-8")


def record_failure(output: OutputFolder, run: Run, failure: UpandgoError) -> None:
    failed = {"outcome": "failed", "finished_at": utc_now(), "failure": str(failure)}
    log_failure(output, run.model_copy(update=failed))


def explain_failure(error: Exception) -> UpandgoError:
    """Turn any error into one that says what the user can do."""
    if isinstance(error, UpandgoError):
        return error
    full = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
    if getattr(error, "errno", None) in full or "No space left" in str(error):
        remedy = "Free some space on the output folder's disk, and run again."
    else:
        remedy = "Run again; if that fails too, report this message to the maintainers of upandgo."
    return UpandgoError(
        f"The run failed: {type(error).__name__}: {error}\nThe published results are not damaged. "
        f"{remedy}"
    )


def last_start(output: OutputFolder) -> datetime | None:
    """Return the start of the last run that asked the sites and published."""
    path = _last_start_path(output)
    return datetime.fromtimestamp(path.stat().st_mtime, UTC) if path.exists() else None


def _last_start_path(output: OutputFolder) -> Path:
    return output.work / "last-start"


def _current_run_path(output: OutputFolder) -> Path:
    return output.work / "current-run.json"
