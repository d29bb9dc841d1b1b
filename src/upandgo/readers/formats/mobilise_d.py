"""A Mobilise-D `data.mat`: tests and trials under `data.TimeMeasureN`, in g and deg/s."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from upandgo.core.spelling import name_key, words
from upandgo.readers.arrays import channel_of, floats
from upandgo.readers.body_sites import WornSensor
from upandgo.readers.bundle import Bundle, File
from upandgo.readers.choosing import choice_needed, choose
from upandgo.readers.matlab import is_mat, mat_variables
from upandgo.schemas.findings import Finding, Rejected
from upandgo.schemas.findings.reading import (
    NO_ACCELEROMETER,
    NO_GYROSCOPE,
    NO_SAMPLES,
    UNKNOWN_FORMAT,
)
from upandgo.schemas.signals import Channel, RawRecording, UnreadableTrial

NAME = "mobilise_d"
_WANTED = r"^/data/.*/SU/[^/]+/(Acc|Gyr|Timestamp|Fs(/Acc|/Gyr)?)$"
Struct = Mapping[str, Any]
Place = tuple[str, ...]


def recognises(file: File) -> bool:
    return is_mat(file)


def read(bundle: Bundle, sensor: WornSensor) -> list[RawRecording | UnreadableTrial]:
    """Read one test's trials. `select` may name a time measure, test, trial and sensor."""
    findings: list[Finding] = []
    file = bundle.one(recognises, sensor.without_select(), findings)
    trials = dict(_trials(mat_variables(file.data, _WANTED).get("data"), ()))
    if not trials:
        message = f"{file.name} is a MATLAB file, but has no `data` with trials that hold `SU`."
        raise Rejected(UNKNOWN_FORMAT.found(message))
    places, position = _selected(trials, sensor.select)
    # A trial keeps its label whichever part of the file is selected.
    several = len({place[0] for place in trials}) > 1
    return [
        _trial(trials[place], _label(place, several), position, sensor, findings)
        for place in places
    ]


def _trials(struct: Any, place: Place) -> Iterator[tuple[Place, Struct]]:
    if not isinstance(struct, Mapping) or len(place) > 3:
        return
    if place and isinstance(sensors := struct.get("SU"), Mapping):
        yield place, sensors
        return
    for name in sorted(struct, key=lambda name: [part.zfill(9) for part in words(name)]):
        yield from _trials(struct[name], (*place, name))


def _selected(trials: Mapping[Place, Struct], select: str | None) -> tuple[list[Place], str | None]:
    """Return the trials of one test, and the sensor if `select` names one."""
    text = re.sub(r"(?<=[a-zA-Z]) +(?=\d)", "", select or "")
    parts = {name_key(part) for part in re.split(r"[./,:;]| (?=\w+\d)|(?<=\d) ", text)} - {
        "",
        "data",
        "su",
    }
    positions = {name_key(name): name for sensors in trials.values() for name in sensors}
    position = next((positions[part] for part in parts if part in positions), None)
    wanted = parts - positions.keys()
    places = [place for place in trials if wanted <= set(map(name_key, place))]
    tests = list(dict.fromkeys(_test(place) for place in places or trials))
    if not places or len(tests) > 1:
        raise choice_needed("tests", select, tests, matched=bool(places))
    return places, position


def _test(place: Place) -> str:
    return place[min(1, len(place) - 1)]


def _label(place: Place, with_time_measure: bool) -> str:
    names = [place[0], place[-1]] if with_time_measure else [place[-1]]
    return "-".join(re.sub(r"^\D+(?=\d)", "", name) for name in names)


def _trial(
    sensors: Struct, label: str, position: str | None, sensor: WornSensor, findings: list[Finding]
) -> RawRecording | UnreadableTrial:
    said = list(findings)
    try:
        units = {name: unit for name, unit in sensors.items() if isinstance(unit, Mapping)}
        if not units:
            raise Rejected(NO_SAMPLES.found("The trial's `SU` holds no sensor."))
        unit = choose(units, sensor.model_copy(update={"select": position}), said)
        acc, gyro = (_channel(unit, field, sensor.rate_hz, said) for field in ("Acc", "Gyr"))
    except Rejected as refusal:
        return UnreadableTrial(format=NAME, trial=label, findings=refusal.findings)
    return RawRecording(
        format=NAME,
        acc=acc,
        gyro=gyro,
        acc_unit="g",
        gyro_unit="deg/s",
        trial=label,
        findings=tuple(said),
    )


def _channel(unit: Struct, field: str, setting_hz: float | None, said: list[Finding]) -> Channel:
    rates = unit.get("Fs")
    rates_hz = floats(rates.get(field) if isinstance(rates, Mapping) else rates).ravel()
    return channel_of(
        field,
        unit.get(field),
        absent=NO_ACCELEROMETER if field == "Acc" else NO_GYROSCOPE,
        stamps=unit.get("Timestamp"),
        stated_hz=float(rates_hz[0]) if len(rates_hz) else None,
        setting_hz=setting_hz,
        findings=said,
    )
