"""Physics Toolbox Sensor Suite: a row whenever any sensor reports, with the others' last values."""

import re
from dataclasses import replace

from upandgo.readers.body_sites import WornSensor
from upandgo.readers.bundle import Bundle, File
from upandgo.readers.tables.acceleration import Sign
from upandgo.readers.tables.headers import text_tables
from upandgo.readers.tables.held import without_held_values
from upandgo.readers.tables.recording import recording_from, usual_time_base
from upandgo.readers.tables.time_base import TimeBase
from upandgo.readers.tables.triple import Triple
from upandgo.schemas.signals import RawRecording


def recognises(file: File) -> bool:
    return bool(re.search(r"\bgfx\b", file.top))


def read(bundle: Bundle, sensor: WornSensor) -> list[RawRecording]:
    tables = [
        replace(
            table, names=[re.sub(r"(?i)^a(?=[xyz]\b)", "linear acc ", name) for name in table.names]
        )
        for table in text_tables(bundle.where(lambda file: file.head) or bundle.files, sensor)
    ]
    raw = recording_from(
        "physics_toolbox",
        tables,
        sensor,
        acc_unit="g",
        gyro_unit="rad/s",
        time_base=_time_base,
        sign=_sign(bundle),
    )
    return [replace(raw, acc=without_held_values(raw.acc), gyro=without_held_values(raw.gyro))]


def _sign(bundle: Bundle) -> Sign:
    """Guess the phone, which the file does not name. The iPhone app writes dates as times."""
    top = bundle.claimed_by(recognises)[0].top
    if re.search(r"(?m)^\W*\d{4}-\d\d-\d\d[ t]\d", top):
        return Sign(True, "The times are written as by the iPhone app.")
    return Sign(False, "The column gFTotal suggests the iPhone app." * ("gftotal" in top))


def _time_base(triple: Triple) -> TimeBase:
    return replace(usual_time_base(triple), unit="s")
