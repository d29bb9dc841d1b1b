"""The Python interface: measure or inspect a loose file, and open a study's warehouse."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import ValidationError

from upandgo.core.spelling import unknown
from upandgo.readers.files import local_recording
from upandgo.readers.model_file import load_model
from upandgo.schemas.errors import UpandgoError, UsageError
from upandgo.schemas.findings import Finding
from upandgo.schemas.output import OutputFolder
from upandgo.schemas.plan import MeasurePlan
from upandgo.schemas.protocols import PROTOCOLS
from upandgo.schemas.results import Inspection, TrialResult
from upandgo.schemas.segments import Segment
from upandgo.schemas.sensor import Sensor
from upandgo.schemas.signals import RecordingFiles
from upandgo.schemas.study import check_path
from upandgo.schemas.trial import HEIGHT_RANGE_CM, SENSOR_HEIGHT_RANGE_CM
from upandgo.segmentation.methods import METHODS
from upandgo.segmentation.trained import TrainedModel

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

__all__ = [
    "Finding",
    "Inspection",
    "Segment",
    "TrialResult",
    "UpandgoError",
    "UsageError",
    "analyze",
    "connect",
    "inspect",
]

AnyPath = str | PathLike[str]


def analyze(
    path: AnyPath,
    test: str,
    *,
    placement: str = "lower-back",
    method: str = "guided",
    model: AnyPath | None = None,
    path_m: float | Sequence[float] | None = None,
    height_cm: float | None = None,
    sensor_height_cm: float | None = None,
    gait: str = "fast",
    duration_s: float | None = None,
    **sensor: Any,
) -> list[TrialResult]:
    """Measure a file, a zip or a folder that is one recording: one result for each trial in it.

    Further keywords are the keys of `sensor` in `study.yaml`, such as `rate_hz` and `select`.
    A recording that cannot be measured gives a rejected result; wrong arguments raise `UsageError`.
    """
    from upandgo.measure import measure_recording

    for kind, name, choices in (("test", test, PROTOCOLS), ("method", method, METHODS)):
        if name not in choices:
            raise UsageError(unknown(kind, name, choices))
    _require_within("height_cm", height_cm, HEIGHT_RANGE_CM)
    _require_within("sensor_height_cm", sensor_height_cm, SENSOR_HEIGHT_RANGE_CM)
    with _as_usage_error():
        plan = MeasurePlan.model_validate(
            {
                "test": test,
                "placement": placement,
                "path_m": [path_m] if isinstance(path_m, Real) else path_m,
                "gait": gait,
                "height_cm": height_cm,
                "sensor_height_cm": sensor_height_cm,
                "set_duration_s": duration_s,
                "sensor": _sensor(sensor),
                "methods": [method],
            }
        )
        if plan.path_m is not None:
            check_path(plan.path_m, test)
    results = measure_recording(_files(path), plan, _models(plan, model))
    return [replace(result, source_path=str(path)) for result in results]


def inspect(path: AnyPath, **sensor: Any) -> list[Inspection]:
    """Say what is read in a recording. Keywords are the keys of `sensor` in `study.yaml`."""
    from upandgo.measure import inspect_recording

    seen = inspect_recording(_files(path), _sensor(sensor))
    return [replace(one, source_path=str(path)) for one in seen]


def connect(study: AnyPath, output: AnyPath | None = None) -> "DuckDBPyConnection":
    """A read-only connection to the warehouse, given the study or the warehouse file itself."""
    from upandgo.config.study_file import load_study
    from upandgo.warehouse.access import open_warehouse

    path = Path(study)
    if path.suffix == ".duckdb":
        return open_warehouse(path)
    if (
        output is None
        and not (path / "study.yaml").exists()
        and OutputFolder(path).warehouse.exists()
    ):
        return open_warehouse(OutputFolder(path).warehouse)
    settings = load_study(path, None if output is None else Path(output))
    return open_warehouse(OutputFolder(settings.output).warehouse)


def _files(path: AnyPath) -> RecordingFiles:
    if not Path(path).exists():
        raise UsageError(f"There is no file or folder {path}. Check the name.")
    return local_recording(Path(path))


def _sensor(settings: dict[str, Any]) -> Sensor:
    from upandgo.readers.registry import format_names

    for key in settings.keys() - Sensor.model_fields.keys():
        raise UsageError(unknown("argument", key, Sensor.model_fields))
    with _as_usage_error():
        sensor = Sensor(**settings)
    if sensor.format and sensor.format not in format_names():
        raise UsageError(unknown("format", sensor.format, format_names()))
    return sensor


def _models(plan: MeasurePlan, model: AnyPath | None) -> dict[str, TrainedModel]:
    method = METHODS[plan.methods[0]]
    if refusal := method.refusal(plan.test, plan.placement):
        raise UsageError(refusal)
    if method.trained and model is None:
        raise UsageError(
            f"The method {method.name} needs a model. Make one with `upandgo train`, and name it "
            "with --model."
        )
    if model is None:
        return {}
    if not method.trained:
        raise UsageError(f"The method {method.name} takes no model. Name the model's --method.")
    return {method.name: load_model(Path(model), method.name, plan.test, plan.placement)}


def _require_within(name: str, value: float | None, limits: tuple[float, float]) -> None:
    if value is not None and not limits[0] <= value <= limits[1]:
        raise UsageError(
            f"{name} is {value:g}. Give it in centimetres, {limits[0]} to {limits[1]}."
        )


@contextmanager
def _as_usage_error() -> Iterator[None]:
    try:
        yield
    except ValidationError as error:
        faults = (f"{fault['loc'][0]}: {fault['msg']}." for fault in error.errors())
        raise UsageError(" ".join(faults)) from error
