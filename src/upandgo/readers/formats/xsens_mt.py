"""Text from Xsens MT Manager: m/s², rad/s, and a packet counter at the rate in the header."""

import re
from dataclasses import replace

from upandgo.readers.bundle import Bundle, File
from upandgo.readers.tables.recording import recording_from, text_tables, usual_time_base
from upandgo.readers.tables.table import Table
from upandgo.readers.tables.time_base import TimeBase
from upandgo.schemas.signals import RawRecording
from upandgo.schemas.study import Sensor

_HEADER = re.compile(r"^\W*(Packet)?Counter\b.*\b(Free)?(Acc|Gyr)_[XE]\b", re.MULTILINE)


def recognises(file: File) -> bool:
    return "Counter" in file.head and bool(_HEADER.search(file.head))


def read(bundle: Bundle, sensor: Sensor) -> list[RawRecording]:
    tables = text_tables(bundle.where(recognises) or bundle.files, sensor)
    return [
        recording_from(
            "xsens_mt", tables, sensor, acc_unit="m/s^2", gyro_unit="rad/s", time_base=_time_base
        )
    ]


def _time_base(table: Table) -> TimeBase:
    return replace(usual_time_base(table), stamps=())
