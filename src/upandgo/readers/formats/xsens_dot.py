"""Xsens and Movella DOT: MT Manager's column names, but deg/s and a clock in microseconds."""

import re
from dataclasses import replace

from upandgo.readers.body_sites import WornSensor
from upandgo.readers.bundle import Bundle, File
from upandgo.readers.formats.xsens_mt import MOST_TICKS_A_PACKET
from upandgo.readers.tables.headers import sources_with_sensors, text_tables
from upandgo.readers.tables.recording import recording_from, usual_time_base
from upandgo.readers.tables.sensors import triples_by_names
from upandgo.readers.tables.time_base import TimeBase
from upandgo.readers.tables.triple import Triple
from upandgo.schemas.signals import RawRecording

_TAG = re.compile(r"(?i)DeviceTag:\W+([^\t,;\"\n]+)")
_PREAMBLE = re.compile(r"devicetag:|outputrate:|xsens technologies|movella technologies")
_FIRST_TIMES = re.compile(
    r"^\W*packetcounter\W+sampletimefine.*\n\W*\d+\W+(\d+).*\n\W*\d+\W+(\d+)", re.MULTILINE
)


def recognises(file: File) -> bool:
    if "sampletimefine" not in file.top or file.top.lstrip().startswith("//"):
        return False
    times = _FIRST_TIMES.search(file.top)
    in_microseconds = times and abs(float(times[2]) - float(times[1])) > MOST_TICKS_A_PACKET
    return bool(_PREAMBLE.search(file.top) or in_microseconds)


def read(bundle: Bundle, sensor: WornSensor) -> list[RawRecording]:
    tables = text_tables(bundle.claimed_by(recognises), sensor)
    triples = triples_by_names(tables)
    for triple in triples:
        if len(tables) > 1 and (tag := _TAG.search(triple.table.preamble)):
            triple.label = f"{tag[1].strip()} ({triple.table.source})"
    return [
        recording_from(
            "xsens_dot",
            tables,
            sensor,
            acc_unit="m/s^2",
            gyro_unit="deg/s",
            time_base=_time_base,
            findings=bundle.left_out(sources_with_sensors(tables)),
            triples=triples,
        )
    ]


def _time_base(triple: Triple) -> TimeBase:
    return replace(usual_time_base(triple), unit="µs")
