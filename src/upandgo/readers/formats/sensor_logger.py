"""The Sensor Logger app: a table for each sensor, as files or as the records of one JSON file."""

import re
from itertools import zip_longest
from pathlib import PurePosixPath

from upandgo.core.spelling import name_key
from upandgo.readers.body_sites import WornSensor
from upandgo.readers.bundle import Bundle, File
from upandgo.readers.choosing import choose
from upandgo.readers.tables.acceleration import Sign
from upandgo.readers.tables.headers import text_table
from upandgo.readers.tables.json_tables import is_json, json_tables
from upandgo.readers.tables.names import Quantity
from upandgo.readers.tables.recording import recording_from
from upandgo.readers.tables.stacked import split_by_sensor
from upandgo.readers.tables.table import Table
from upandgo.readers.tables.triple import Triple
from upandgo.readers.text import read_rows
from upandgo.schemas.findings import Finding, Rejected
from upandgo.schemas.findings.reading import (
    NO_ACCELEROMETER,
    NO_GRAVITY,
    NO_GYROSCOPE,
)
from upandgo.schemas.recording import AXES
from upandgo.schemas.signals import RawRecording
from upandgo.schemas.units import AccUnit

# The sums that include gravity, in order of preference.
_TOTALS = (("totalacceleration",), ("accelerometer", "gravity"), ("accelerometeruncalibrated",))
_GYROSCOPES = ("gyroscope", "gyroscopeuncalibrated")
_SENSORS = sorted({*_GYROSCOPES, *(name for total in _TOTALS for name in total)}, key=len)
_TRUTHS = {"true": True, "1": True, "false": False, "0": False}
_FACTS = ("platform", "standardisation")


def recognises(file: File) -> bool:
    if "seconds_elapsed" not in file.top:
        return False
    return (
        '"sensor"' in file.top
        or bool(re.search(r"(?m)^(?=.*\bseconds_elapsed\b).*\bz\W+y\W+x\b", file.top))
        or bool(_sensor_of(file.name))
    )


def _sensor_of(source: str) -> str | None:
    """Return the sensor whose name ends the file's name."""
    key = name_key(PurePosixPath(source).stem)
    if re.search("watch|headphone|linear", key):
        return None
    return next((name for name in reversed(_SENSORS) if key.endswith(name)), None)


def read(bundle: Bundle, sensor: WornSensor) -> list[RawRecording]:
    findings: list[Finding] = []
    folders = {str(PurePosixPath(file.name).parent) for file in bundle.claimed_by(recognises)}
    folder = (
        folders.pop()
        if len(folders) == 1
        else choose({f: f for f in sorted(folders)}, sensor, findings, what="folders")
    )
    files = bundle.where(lambda file: str(PurePosixPath(file.name).parent) == folder)
    tables, facts = _tables_and_facts(files, sensor)
    total = next((names for names in _TOTALS if tables.keys() >= set(names)), ())
    gyroscope = next((name for name in _GYROSCOPES if name in tables), "")
    if faults := _missing(tables, bool(total), bool(gyroscope)):
        raise Rejected(*faults)

    apple = facts.get("platform") == "ios" and not _TRUTHS.get(facts.get("standardisation", ""))
    known = facts.get("platform") == "android" or (
        facts.get("platform") == "ios" and facts.get("standardisation", "false") in _TRUTHS
    )
    doubt = "" if known or total == _TOTALS[0] else "Metadata.csv is missing or unclear."
    unit: AccUnit = "g" if apple and total == _TOTALS[2] else "m/s^2"
    quantities: list[Quantity] = ["linear", "gravity"] if len(total) > 1 else ["acc"]
    quantities.append("gyro")
    parts = zip((*total, gyroscope), quantities, strict=True)
    triples = [_triple(tables[name], quantity) for name, quantity in parts]
    return [
        recording_from(
            "sensor_logger",
            [triple.table for triple in triples],
            sensor,
            acc_unit=unit,
            gyro_unit="rad/s",
            triples=triples,
            sign=Sign(apple, doubt),
            findings=findings,
        )
    ]


def _tables_and_facts(
    files: list[File], sensor: WornSensor
) -> tuple[dict[str, Table], dict[str, str]]:
    tables: list[Table] = []
    facts: dict[str, str] = {}
    for file in files:
        if is_json(file):
            whole = json_tables(file)[0]
            tables += split_by_sensor(whole)
            indices = [index for index, name in enumerate(whole.names) if name in _FACTS]
            for index, cells in whole.load(indices, []).items():
                facts[whole.names[index]] = str(next(iter(cells.drop_null()), ""))
        elif "platform" in file.top and not _sensor_of(file.name):
            rows = [row for row in read_rows(file.data[:100_000]) if any(row)] or [[]]
            facts |= {
                key.lower(): value or "?"
                for key, value in zip_longest(rows[0], rows[-1], fillvalue="")
            }
        # The app leaves a file empty, or with a header alone, for a sensor that the phone lacks.
        elif file.top.strip().count("\n") > 1 and (table := text_table(file, sensor)):
            tables.append(table)
    named = {name: table for table in tables if (name := _sensor_of(table.source))}
    return named, {key: facts[key].lower() for key in _FACTS if facts.get(key)}


def _missing(tables: dict[str, Table], has_total: bool, has_gyroscope: bool) -> list[Finding]:
    faults = []
    if not has_total and "accelerometer" in tables:
        message = "Sensor Logger's Accelerometer has no gravity, and there is no Gravity beside it."
        remedy = "Switch on Gravity in the app, and send the whole zip or folder."
        faults.append(NO_GRAVITY.found(message, suggestion=remedy))
    elif not has_total:
        faults.append(NO_ACCELEROMETER.found("Sensor Logger's export has no Accelerometer."))
    if not has_gyroscope:
        faults.append(NO_GYROSCOPE.found("Sensor Logger's export has no Gyroscope."))
    return faults


def _triple(table: Table, quantity: Quantity) -> Triple:
    names = [name.lower() for name in table.names]
    columns = {index: names.index(axis) for index, axis in enumerate(AXES) if axis in names}
    return Triple(table=table, quantity=quantity, columns=columns)
