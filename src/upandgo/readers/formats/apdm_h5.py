"""APDM Opal's HDF5 file: a group for each sensor, labelled with its place on the body."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from upandgo.readers.arrays import channel_of
from upandgo.readers.body_sites import WornSensor
from upandgo.readers.bundle import Bundle, File
from upandgo.readers.choosing import choose
from upandgo.readers.hdf5 import hdf5_tree, is_hdf5
from upandgo.schemas.findings import Finding, Rejected
from upandgo.schemas.findings.reading import (
    NO_ACCELEROMETER,
    NO_GYROSCOPE,
    SUMMARY_REPORT,
    UNKNOWN_FORMAT,
)
from upandgo.schemas.signals import RawRecording
from upandgo.schemas.units import acc_unit_spelled, gyro_unit_spelled

_WANTED = (
    r"^/(Sensors/)?[^/]+/(Calibrated/)?(Accelerometers?|Gyroscopes?|Time)(@Units)?$"
    r"|@(Label 0|Monitor ?Label|Sample ?Rate)$"
)


@dataclass(frozen=True)
class _Opal:
    """A sensor's arrays and attributes, under the names of file format 5."""

    label: str
    parts: dict[str, Any]
    rate: str


def recognises(file: File) -> bool:
    return is_hdf5(file.data)


def read(bundle: Bundle, sensor: WornSensor) -> list[RawRecording]:
    findings: list[Finding] = []
    # Mobility Lab saves its analysis beside the samples.
    raw_files = bundle.where(lambda file: "analysis" not in file.stem.lower())
    file = replace(bundle, files=tuple(raw_files) or bundle.files).one(
        recognises, sensor.without_select(), findings
    )
    tree = hdf5_tree(file.data, _WANTED)
    opals = {opal.label: opal for opal in _opals(tree)}
    if not opals and tree.keys() & {"Measures", "Events"}:
        raise Rejected(SUMMARY_REPORT.found(f"{file.name} holds results, but no sensor samples."))
    if not opals:
        raise Rejected(
            UNKNOWN_FORMAT.found(
                f"{file.name} is an HDF5 file, but has no samples from an Opal sensor."
            )
        )
    opal = choose(opals, sensor, findings, usable=lambda one: "Gyroscope" in one.parts)
    acc, gyro = (
        channel_of(
            name,
            opal.parts.get(name),
            absent=absent,
            stamps=opal.parts.get("Time"),
            stated_hz=float(opal.rate) if opal.rate.replace(".", "", 1).isdecimal() else None,
            setting_hz=sensor.rate_hz,
            findings=findings,
        )
        for name, absent in (("Accelerometer", NO_ACCELEROMETER), ("Gyroscope", NO_GYROSCOPE))
    )
    return [
        RawRecording(
            format="apdm_h5",
            acc=acc,
            gyro=gyro,
            acc_unit=acc_unit_spelled(opal.parts.get("Accelerometer@Units", "m/s^2")),
            gyro_unit=gyro_unit_spelled(opal.parts.get("Gyroscope@Units", "rad/s")),
            findings=tuple(findings),
        )
    ]


def _opals(tree: dict[str, Any]) -> Iterator[_Opal]:
    """Find the sensors. Before format 5 they lie at the top, with arrays under `Calibrated`."""
    sensors = tree["Sensors"] if isinstance(tree.get("Sensors"), dict) else tree
    for case_id, group in sensors.items():
        if not isinstance(group, dict):
            continue
        calibrated = group["Calibrated"] if isinstance(group.get("Calibrated"), dict) else {}
        older = {re.sub("s(?=@|$)", "", key): part for key, part in calibrated.items()}
        parts = group | older
        if parts.keys() & {"Accelerometer", "Gyroscope"}:
            place = (
                parts.get("Configuration@Label 0")
                or sensors.get(f"{case_id}@Monitor Label")
                or sensors.get(f"{case_id}@MonitorLabel")
            )
            rate = parts.get("Configuration@Sample Rate") or sensors.get(
                f"{case_id}@SampleRate", ""
            )
            yield _Opal(f"{place} ({case_id})" if place else case_id, parts, rate)
