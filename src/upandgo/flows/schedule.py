"""Serving the study's flow on a schedule."""

import asyncio
import re
from collections.abc import Callable
from datetime import datetime
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from cronsim import CronSim, CronSimError
from tzlocal import get_localzone_name

from upandgo.config.study_file import load_study
from upandgo.flows.server import credential_path, prefect_server
from upandgo.gathering.planning import find_models
from upandgo.operations.run_context import create_output, last_start
from upandgo.schemas.errors import UsageError
from upandgo.schemas.output import OutputFolder
from upandgo.schemas.study import Study
from upandgo.warehouse.staging import refuse_newer_warehouse


def serve_study(
    study_path: Path,
    output: Path | None,
    *,
    cron: str,
    timezone: str | None,
    port: int | None,
    workers: int | None,
    dask: str | None,
    announce: Callable[[str], None],
) -> None:
    """Run the study on a schedule until stopped. Each run reads the settings again."""
    study = load_study(study_path, output)
    find_models(study)
    folder = OutputFolder(study.output)
    refuse_newer_warehouse(folder)
    zone = _zone(timezone)
    last_due, next_due = due_times(cron, datetime.now(zone))
    started_at = last_start(folder)
    parameters = {
        "study": str(study_path.resolve()),
        "output": output and str(folder.root),
        "workers": workers,
        "dask": dask,
    }
    create_output(folder)
    home = folder.work / "prefect-served"
    with prefect_server(home, lasting=True, port=port) as api_url:
        from prefect.settings import get_current_settings

        ui_url = get_current_settings().ui_url or api_url.removesuffix("/api")
        message = (
            f"Serving {study.name} at '{cron}', {zone.key} time. "
            f"The next run is at {next_due:%Y-%m-%d %H:%M}.\nPrefect's UI: {ui_url}"
        )
        if get_current_settings().api.auth_string and credential_path(home).exists():
            message += f"\nIt asks for the password that is in {credential_path(home)}"
        missed = started_at is not None and started_at < last_due
        if missed:
            message += "\nA run was missed, so one starts now."
        asyncio.run(_serve(study, parameters, cron, zone, missed, lambda: announce(message)))


def due_times(cron: str, now: datetime) -> tuple[datetime, datetime]:
    """Return the last and the next time at which the schedule is due."""
    try:
        if len(cron.split()) != 5:
            raise CronSimError("it needs five fields")
        return next(CronSim(cron, now, reverse=True)), next(CronSim(cron, now))
    except (CronSimError, StopIteration) as error:
        raise UsageError(
            f"'{cron}' is not a valid schedule ({error or 'it never falls due'}). Give minute, "
            "hour, day, month and weekday, such as '0 2 * * *'."
        ) from error


def _zone(name: str | None) -> ZoneInfo:
    try:
        return ZoneInfo(name or get_localzone_name() or "UTC")
    except (ZoneInfoNotFoundError, ValueError, OSError) as error:
        raise UsageError(
            f"There is no time zone '{name}'. Give --timezone a name such as Europe/Rome."
        ) from error


async def _serve(
    study: Study,
    parameters: dict[str, Any],
    cron: str,
    zone: ZoneInfo,
    catch_up: bool,
    announce: Callable[[], None],
) -> None:
    from prefect.client.orchestration import get_client
    from prefect.runner import Runner
    from prefect.schedules import Cron
    from prefect.types.entrypoint import EntrypointType

    from upandgo.flows.nightly import CATCH_UP_TAG, nightly

    name = re.sub(r"[\W_]+", "-", study.name).strip("-").lower() or "study"
    runner = Runner(name=name, limit=1, pause_on_shutdown=True)
    deployment_id = await runner.aadd_flow(
        nightly,
        name=name,
        schedule=Cron(cron, timezone=zone.key),
        paused=False,
        parameters=parameters,
        entrypoint_type=EntrypointType.MODULE_PATH,
    )
    if catch_up:
        async with get_client() as client:
            await client.create_flow_run_from_deployment(deployment_id, tags=[CATCH_UP_TAG])
    announce()
    await runner.start()
