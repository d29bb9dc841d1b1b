"""The Python interface: measure or inspect one recording, and open a study's warehouse."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from pydantic import ValidationError

from upandgo.core.spelling import unknown
from upandgo.readers.files import local_recording
from upandgo.readers.model_file import load_model
from upandgo.schemas.errors import UpandgoError, UsageError
from upandgo.schemas.findings import Finding, Severity, Status
from upandgo.schemas.output import OutputFolder
from upandgo.schemas.placements import PLACEMENTS
from upandgo.schemas.plan import MeasurePlan
from upandgo.schemas.protocols import PROTOCOLS, Gait
from upandgo.schemas.results import (
    Inspection,
    MethodResult,
    Side,
    Step,
    StrideLengthBasis,
    TrialMeasurement,
    TrialResult,
)
from upandgo.schemas.segments import Segment
from upandgo.schemas.sensor import Sensor
from upandgo.schemas.signals import BodySignal, DeviceFacts, RecordingFiles
from upandgo.schemas.study import check_path
from upandgo.schemas.trial import HEIGHT_RANGE_CM, SENSOR_HEIGHT_RANGE_CM
from upandgo.schemas.units import AccUnit, GyroUnit
from upandgo.segmentation.methods import METHODS
from upandgo.segmentation.trained import TrainedModel

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

__all__ = [
    "AccUnit",
    "BodySignal",
    "DeviceFacts",
    "Finding",
    "Gait",
    "GyroUnit",
    "Inspection",
    "MethodName",
    "MethodResult",
    "PlacementName",
    "Segment",
    "Severity",
    "Side",
    "Status",
    "Step",
    "StrideLengthBasis",
    "TestName",
    "TrialMeasurement",
    "TrialResult",
    "UpandgoError",
    "UsageError",
    "analyze",
    "connect",
    "inspect",
]

AnyPath = str | PathLike[str]
TestName = Literal["l-test", "tug", "walk-turn", "walk", "timed-walk"]
PlacementName = Literal["lower-back", "pocket"]
MethodName = Literal[
    "guided", "iltest", "threshold", "adaptive", "forest", "window-rf", "window-svm", "window-xgb"
]


def analyze(
    path: AnyPath,
    test: TestName,
    *,
    placement: PlacementName = "lower-back",
    method: MethodName = "guided",
    model: AnyPath | None = None,
    path_m: float | Sequence[float] | None = None,
    height_cm: float | None = None,
    sensor_height_cm: float | None = None,
    gait: Gait = "fast",
    duration_s: float | None = None,
    **sensor: Any,
) -> list[TrialResult]:
    """Measure one recording, without a study.

    Args:
        path: A file, a zip or a folder that holds one recording.
        test: The test that was done.
        placement: Where the sensor was worn.
        method: The method that finds the phases.
        model: The model file of a trained method, made by `upandgo train`.
        path_m: The length of the path in metres, one way. An L-test takes two lengths: from the
            chair to the corner, and from the corner to the cone. Without it, the features that
            need the distance have no value.
        height_cm: The person's height. The pendulum model of stride length needs it.
        sensor_height_cm: The sensor's height above the floor. If it is given, the model uses it
            in place of `height_cm`.
        gait: Chooses the gait algorithms of the method `iltest`. Other methods ignore it.
        duration_s: The time that was set for a `timed-walk`, such as 120.
        **sensor: What the file does not say about itself. These are the keys of `sensor` in
            `study.yaml`: `format`, `rate_hz`, `acc_unit`, `gyro_unit`, `acc_sign`, `acc_range_g`,
            `gyro_range_dps`, `columns` and `select`.

    Returns:
        One result for each trial in the recording. A recording that cannot be measured raises no
        error: its result has the status `rejected`, and its findings say why.

    Raises:
        UsageError: The path does not exist, an argument is not valid, or the method or the model
            does not fit the test and the placement.
    """
    from upandgo.measure import measure_recording

    _require_known("test", test, PROTOCOLS)
    _require_known("placement", placement, PLACEMENTS)
    _require_known("method", method, METHODS)
    if duration_s is not None and not duration_s > 0:
        raise UsageError(f"duration_s is {duration_s:g}. Give the time in seconds, such as 120.")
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


def inspect(
    path: AnyPath, *, placement: PlacementName = "lower-back", **sensor: Any
) -> list[Inspection]:
    """Read a recording, and report its format, rate and units without measuring it.

    Args:
        path: A file, a zip or a folder that holds one recording.
        placement: Where the sensor was worn. It chooses the sensor in a file that has several.
        **sensor: The keys of `sensor` in `study.yaml`, as for `analyze`.

    Returns:
        One inspection for each trial in the recording. A file that cannot be read has the status
        `rejected`, and its findings say why.

    Raises:
        UsageError: The path does not exist, or an argument is not valid.
    """
    from upandgo.measure import inspect_recording

    _require_known("placement", placement, PLACEMENTS)
    seen = inspect_recording(_files(path), _sensor(sensor), placement)
    return [replace(one, source_path=str(path)) for one in seen]


def connect(study: AnyPath, output: AnyPath | None = None) -> "DuckDBPyConnection":
    """Open a study's warehouse for reading. A run can publish while the connection is open.

    Args:
        study: The study's folder, its `study.yaml`, its output folder, or a `.duckdb` file.
        output: The output folder, if the run was given one with `--output`.

    Returns:
        A read-only DuckDB connection. It keeps showing the results as they were when it was
        opened. Close it, or use it in a `with` block.

    Raises:
        UsageError: The study's settings are missing or not valid.
        UpandgoError: There is no warehouse yet, it is from a newer release, or another program
            has it open for writing.
    """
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


def _require_known(kind: str, name: str, choices: Collection[str]) -> None:
    if name not in choices:
        raise UsageError(unknown(kind, name, choices))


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
