"""One run's hold on an output folder: the lock, the scratch space and the log of failures."""

import errno
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path

from filelock import FileLock, Timeout

from upandgo.core.clock import utc_now
from upandgo.core.files import replacing
from upandgo.gathering.archive import Archive
from upandgo.gathering.planning import find_models
from upandgo.gathering.withdrawals import Withdrawals
from upandgo.schemas.errors import UpandgoError
from upandgo.schemas.output import OutputFolder
from upandgo.schemas.study import Study
from upandgo.warehouse.runs import Run, log_failure
from upandgo.warehouse.staging import refuse_newer_warehouse

# Long enough to outwait `status`, which takes the lock for an instant to test it.
LOCK_WAIT_S = 1.0


class RunUnderWay(UpandgoError):
    """Another run has the output folder."""


class RunContext:
    """What all the tasks of one run share. No dataclass, so that Prefect does not search it."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self.output = OutputFolder(study.output)
        self.archive = Archive(self.output.archive)
        self.withdrawals = Withdrawals.load(self.output.withdrawn)
        self.models = find_models(study)
        self.run = Run.starting_now()


def _lock(output: OutputFolder) -> FileLock:
    # The system drops this lock when its process dies, so a dead run never blocks.
    return FileLock(output.work / "run.lock", is_singleton=True)


@contextmanager
def hold_output(output: OutputFolder) -> Iterator[None]:
    """Keep other runs out. The same thread may take the hold again."""
    refuse_newer_warehouse(output)
    lock = _lock(output)
    try:
        output.work.mkdir(parents=True, exist_ok=True)
        lock.acquire(timeout=LOCK_WAIT_S)
    except Timeout as error:
        raise RunUnderWay(
            f"Another run is under way in {output.root}, so this one leaves. Wait for it to end."
        ) from error
    except OSError as error:
        raise UpandgoError(
            f"The output folder {output.root} cannot be written to ({error.strerror}). "
            "Make it writable, or name another with --output."
        ) from error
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
    """The run that is under way, or that was killed and that no later one has logged."""
    with suppress(OSError, ValueError):
        return Run.model_validate_json(_current_run_path(output).read_bytes())
    return None


@contextmanager
def start_run(study: Study) -> Iterator[RunContext]:
    """Start a run. If it fails, that is logged, and the error says what the user can do."""
    output = OutputFolder(study.output)
    with hold_output(output):
        context = RunContext(study)
        try:
            _empty_scratch(output)
            output.scratch.mkdir(exist_ok=True)
            if killed := unfinished_run(output):
                log_failure(output, killed)
            with replacing(_current_run_path(output), scratch=output.scratch) as partial:
                if_killed = context.run.model_copy(update={"failure": "It was stopped in mid-run."})
                partial.write_text(if_killed.model_dump_json(), "utf-8")
            _last_start_path(output).touch()
            yield context
        except Exception as error:
            failure = explain_failure(error)
            # First, so that a full disk has room for the log.
            _empty_scratch(output)
            with suppress(OSError):
                record_failure(output, context.run, failure)
                _current_run_path(output).unlink(missing_ok=True)
            if failure is error:
                raise
            raise failure from error
        _empty_scratch(output)
        _current_run_path(output).unlink()


def record_failure(output: OutputFolder, run: Run, failure: UpandgoError) -> None:
    failed = {"outcome": "failed", "finished_at": utc_now(), "failure": str(failure)}
    log_failure(output, run.model_copy(update=failed))


def explain_failure(error: Exception) -> UpandgoError:
    if isinstance(error, UpandgoError):
        return error
    full = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
    if getattr(error, "errno", None) in full or "No space left" in str(error):
        remedy = "Free some space on the output folder's disk, and run again."
    else:
        remedy = "Run again; if that fails too, report this message to the maintainers of upandgo."
    return UpandgoError(
        f"The run failed: {type(error).__name__}: {error}\nWhat was published is whole. {remedy}"
    )


def last_start(output: OutputFolder) -> datetime | None:
    """When the latest run started, however it ended."""
    path = _last_start_path(output)
    return datetime.fromtimestamp(path.stat().st_mtime, UTC) if path.exists() else None


def _last_start_path(output: OutputFolder) -> Path:
    return output.work / "last-start"


def _current_run_path(output: OutputFolder) -> Path:
    return output.work / "current-run.json"


def _empty_scratch(output: OutputFolder) -> None:
    shutil.rmtree(output.scratch, ignore_errors=True)
