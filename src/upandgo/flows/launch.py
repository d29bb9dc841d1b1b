"""Running the study's flow once, from this process."""

import gc
from contextlib import ExitStack, suppress
from importlib import import_module
from pathlib import Path
from typing import cast

from upandgo.config.study_file import load_study
from upandgo.flows.server import prefect_server
from upandgo.flows.summary import RunSummary
from upandgo.flows.watchdog import watched
from upandgo.flows.webhook import Alerts, public_cause
from upandgo.gathering.algorithm_version import algorithm_version
from upandgo.gathering.planning import find_models
from upandgo.operations.run_context import (
    RunUnderWay,
    explain_failure,
    hold_output,
    record_failure,
)
from upandgo.schemas.output import OutputFolder
from upandgo.warehouse.runs import Run


def run_study(
    study_path: Path,
    output: Path | None = None,
    *,
    workers: int | None = None,
    dask: str | None = None,
    **switches: bool,
) -> RunSummary:
    """Run a study once, and alert its webhook if that fails. `switches` are those of `nightly`.

    Wrong settings are refused before a Prefect server is started.
    """
    try:
        study = load_study(study_path, output)
        find_models(study)
        folder = OutputFolder(study.output)
        with hold_output(folder), watched(study.name, study.webhook_env), ExitStack() as running:
            _start_server(folder, running)
            from prefect import tags

            from upandgo.flows.nightly import COMMAND_TAG, nightly

            with tags(COMMAND_TAG):
                study_file = str(study_path.resolve())
                ended = nightly(study_file, str(folder.root), workers, dask, **switches)
            # Prefect hands the caller the data of the state that the flow returns.
            return cast(RunSummary, ended)
    except RunUnderWay:
        raise
    except Exception as error:
        Alerts.find(study_path, output).report_failure(public_cause(error))
        raise


def _start_server(folder: OutputFolder, running: ExitStack) -> None:
    attempt = Run.starting_now()
    try:
        running.enter_context(prefect_server(folder.work / "prefect", meanwhile=_warm_up))
    except Exception as error:
        with suppress(OSError):
            record_failure(folder, attempt, explain_failure(error))
        raise explain_failure(error) from error


def _warm_up() -> None:
    """Do what every run needs once, while it would otherwise only wait for the server."""
    for module in ("flows.nightly", "reports.build"):
        import_module(f"upandgo.{module}")
    import_module("upandgo.warehouse.statistics").analyses_version()
    algorithm_version()
    # The garbage collector need not search the modules' objects again and again.
    gc.freeze()
