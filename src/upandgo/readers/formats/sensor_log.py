"""SensorLog for iOS, whose acceleration has Apple's sign: -1 g on the axis that points up."""

from dataclasses import replace

from upandgo.readers.body_sites import WornSensor
from upandgo.readers.bundle import Bundle, File
from upandgo.readers.tables.headers import text_tables
from upandgo.readers.tables.recording import recording_from
from upandgo.readers.tables.sensors import triples_by_names
from upandgo.schemas.signals import RawRecording

_NAMES = {
    "accelerometerAcceleration": "acc ",
    "accelerometerTimestamp": "acc time",
    "gyroRotation": "gyro ",
    "gyroTimestamp": "gyro time",
    "motionRotationRate": "filtered gyro ",
}


def recognises(file: File) -> bool:
    return "accelerometeraccelerationx" in file.top


def read(bundle: Bundle, sensor: WornSensor) -> list[RawRecording]:
    tables = [
        replace(table, names=[_plain(name) for name in table.names])
        for table in text_tables(bundle.claimed_by(recognises), sensor)
    ]
    raw = recording_from("sensor_log", tables, sensor, triples=triples_by_names(tables))
    return [replace(raw, acc=replace(raw.acc, values=-raw.acc.values))]


def _plain(name: str) -> str:
    own = next((own for own in _NAMES if name.lower().startswith(own.lower())), None)
    return _NAMES[own] + name[len(own) :] if own else name
