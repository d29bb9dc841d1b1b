"""SensorLog for iOS, as csv or JSON. It has Apple's sign: -1 g on the axis that points up."""

from dataclasses import replace

from upandgo.readers.body_sites import WornSensor
from upandgo.readers.bundle import Bundle, File
from upandgo.readers.tables.acceleration import Sign
from upandgo.readers.tables.headers import text_tables
from upandgo.readers.tables.json_tables import is_json, json_tables
from upandgo.readers.tables.recording import recording_from, usual_time_base
from upandgo.readers.tables.sensors import triples_by_names
from upandgo.readers.tables.time_base import TimeBase
from upandgo.readers.tables.triple import Triple
from upandgo.schemas.signals import RawRecording

_MOTION_TIME = "motion time"
_NAMES = {
    "accelerometerAcceleration": "acc ",
    "accelerometerTimestamp": "acc time",
    "gyroRotation": "gyro ",
    "gyroTimestamp": "gyro time",
    "motionRotationRate": "filtered gyro ",
    "motionUserAcceleration": "linear acc ",
    "motionGravity": "gravity ",
    "motionTimestamp": _MOTION_TIME,
}


def recognises(file: File) -> bool:
    return "accelerometeraccelerationx" in file.top or "motionuseraccelerationx" in file.top


def read(bundle: Bundle, sensor: WornSensor) -> list[RawRecording]:
    tables = [
        replace(table, names=[_plain(name) for name in table.names])
        for file in bundle.claimed_by(recognises)
        for table in (json_tables(file)[:1] if is_json(file) else text_tables([file], sensor))
    ]
    return [
        recording_from(
            "sensor_log",
            tables,
            sensor,
            acc_unit="g",
            gyro_unit="rad/s",
            time_base=_time_base,
            triples=triples_by_names(tables),
            sign=Sign(is_apple=True),
        )
    ]


def _plain(name: str) -> str:
    own = next((own for own in _NAMES if name.lower().startswith(own.lower())), None)
    return _NAMES[own] + name[len(own) :] if own else name


def _time_base(triple: Triple) -> TimeBase:
    """Put Core Motion's own stamps first for the values that it has fused."""
    base, names = usual_time_base(triple), triple.table.names
    if triple.quantity in ("acc", "gyro") and not triple.rank:
        return base
    stamps = sorted(base.stamps, key=lambda index: not names[index].startswith(_MOTION_TIME))
    return replace(base, stamps=tuple(stamps))
