"""MbientLab MetaWear: a file for each sensor, with a rate of its own, on the phone's clock."""

import re
from dataclasses import replace

from upandgo.readers.body_sites import WornSensor
from upandgo.readers.bundle import Bundle, File
from upandgo.readers.tables.headers import text_tables
from upandgo.readers.tables.recording import recording_from, usual_time_base
from upandgo.readers.tables.sensors import triples_by_names
from upandgo.readers.tables.time_base import TimeBase
from upandgo.readers.tables.triple import Triple
from upandgo.schemas.signals import RawRecording

_BOARD = re.compile(r"(?i)(.*)_(accel|gyro|linear|gravity)")


def recognises(file: File) -> bool:
    return all(name in file.top for name in ("epoc", "elapsed (s)", "x-axis ("))


def read(bundle: Bundle, sensor: WornSensor) -> list[RawRecording]:
    tables = text_tables(bundle.claimed_by(recognises), sensor)
    triples = triples_by_names(tables)
    for triple in triples:
        if board := _BOARD.match(triple.table.source):
            triple.label = board[1]
    return [recording_from("metawear", tables, sensor, time_base=_time_base, triples=triples)]


def _time_base(triple: Triple) -> TimeBase:
    """Leave out `elapsed (s)`, which starts from zero in each file and cannot align two."""
    base, names = usual_time_base(triple), triple.table.names
    return replace(base, stamps=tuple(i for i in base.stamps if "elapsed" not in names[i].lower()))
