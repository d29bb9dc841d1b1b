"""Shimmer's Consensys export: a row of names, a row of units, and up to two accelerometers."""

import re
from dataclasses import replace

from upandgo.readers.body_sites import WornSensor
from upandgo.readers.bundle import Bundle, File
from upandgo.readers.tables.headers import sources_with_sensors, text_tables
from upandgo.readers.tables.recording import recording_from, usual_time_base
from upandgo.readers.tables.time_base import TimeBase
from upandgo.readers.tables.triple import Triple
from upandgo.schemas.signals import RawRecording

_COLUMN = re.compile(r"_(timestamp\w{0,20}|accel_(ln|wr)_x|gyro_x)_(un)?cal\b")


def recognises(file: File) -> bool:
    return "cal" in file.top and bool(_COLUMN.search(file.top))


def read(bundle: Bundle, sensor: WornSensor) -> list[RawRecording]:
    tables = text_tables(bundle.claimed_by(recognises), sensor)
    return [
        recording_from(
            "shimmer",
            tables,
            sensor,
            time_base=_time_base,
            findings=bundle.left_out(sources_with_sensors(tables)),
        )
    ]


def _time_base(triple: Triple) -> TimeBase:
    """Prefer the sensor's calibrated stamps to the computer's, and leave out raw ticks."""
    base, names = usual_time_base(triple), triple.table.names
    stamps = [index for index in base.stamps if "_UNCAL" not in names[index].upper()]
    return replace(base, stamps=tuple(sorted(stamps, key=lambda index: "System" in names[index])))
