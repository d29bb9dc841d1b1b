"""The `Inertial.csv` of x-io's x-IMU3, alone or among the other files of its export."""

import re

from upandgo.readers.body_sites import WornSensor
from upandgo.readers.bundle import Bundle, File
from upandgo.readers.tables.headers import text_tables
from upandgo.readers.tables.recording import recording_from
from upandgo.schemas.signals import RawRecording

_HEADER = re.compile(r"timestamp \(us\)\W+gyroscope x \(deg/s\).*accelerometer x \(g\)")


def recognises(file: File) -> bool:
    return bool(_HEADER.search(file.top))


def read(bundle: Bundle, sensor: WornSensor) -> list[RawRecording]:
    return [recording_from("xio_ximu3", text_tables(bundle.claimed_by(recognises), sensor), sensor)]
