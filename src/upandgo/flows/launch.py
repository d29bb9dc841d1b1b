"""Running the study's flow once, from this process."""

from contextlib import ExitStack, suppress
from pathlib import Path

from upandgo.config.study_file import load_study
from upandgo.flows.server import prefect_server
from upandgo.flows.summary import RunSummary
from upandgo.flows.webhook import notify
from upandgo.gathering.planning import find_models
from upandgo.operations.run_context import explain_failure, hold_output, record_failure
from upandgo.schemas.output import OutputFolder
from upandgo.warehouse.runs import Run


def run_study(
    study_path: Path,
    output: Path | None = None,
    *,
    workers: int | None = None,
    dask: str | None = None,
    rebuild: bool = False,
    offline: bool = False,
) -> RunSummary:
    """Run a study once. Wrong settings are refused before a Prefect server is started."""
    study = load_study(study_path, output)
    find_models(study)
    folder = OutputFolder(study.output)
    with hold_output(folder), ExitStack() as running:
        attempt = Run.starting_now()
        try:
            running.enter_context(prefect_server(folder.work / "prefect"))
        except Exception as error:
            with suppress(OSError):
                record_failure(folder, attempt, explain_failure(error))
            notify(study, "failed")
            raise explain_failure(error) from error
        from upandgo.flows.nightly import nightly

        study_file = str(study_path.resolve())
        summary = nightly(study_file, str(folder.root), workers, dask, rebuild, offline)
    assert summary, "only a scheduled run is ever skipped"
    return summary
