"""Text from Xsens MT Manager: m/s², rad/s, and a packet counter at the rate in the header."""

import re
from dataclasses import replace

import numpy as np

from upandgo.core.spelling import name_key
from upandgo.readers.body_sites import WornSensor
from upandgo.readers.bundle import Bundle, File
from upandgo.readers.tables.headers import sources_with_sensors, text_tables
from upandgo.readers.tables.recording import recording_from, usual_time_base
from upandgo.readers.tables.table import Table, numbers
from upandgo.readers.tables.time_base import TimeBase
from upandgo.readers.tables.triple import Triple
from upandgo.schemas.signals import RawRecording

_COMMENTED = re.compile(r"(?ms)^\W*//.*\b((free)?acc|gyr)_[xe]\b")
# With the comments gone, only the exact names tell these from any other table's.
_BARE = re.compile(r"(?m)^(?=.*\bPacketCounter\b).*\b(Gyr_X|FreeAcc_[XE])\b")
_FINE_TIME = "sampletimefine"
_TICKS_A_SECOND = 10_000
# A DOT counts microseconds under the same name, so its steps are far larger.
MOST_TICKS_A_PACKET = 2_000


def recognises(file: File) -> bool:
    commented = "//" in file.top and _COMMENTED.search(file.top)
    return bool(
        commented or ("packetcounter" in file.top and _BARE.search(file.head, 0, len(file.top)))
    )


def read(bundle: Bundle, sensor: WornSensor) -> list[RawRecording]:
    tables = text_tables(bundle.claimed_by(recognises), sensor)
    return [
        recording_from(
            "xsens_mt",
            tables,
            sensor,
            acc_unit="m/s^2",
            gyro_unit="rad/s",
            time_base=_time_base,
            findings=bundle.left_out(sources_with_sensors(tables)),
        )
    ]


def _time_base(triple: Triple) -> TimeBase:
    """Use the counter as the clock. The calendar columns beside it are empty or coarse."""
    base, names = replace(usual_time_base(triple), counter_is_clock=True), triple.table.names
    if rate_hz := base.rate_hz or _rate_by_ticks(triple.table, base):
        return replace(base, stamps=(), rate_hz=rate_hz)
    added = (i for i in base.stamps if not re.match("(?i)SampleTime|UTC_", names[i]))
    return replace(base, stamps=tuple(added))


def _rate_by_ticks(table: Table, base: TimeBase) -> float | None:
    names = [name_key(name) for name in table.names]
    if _FINE_TIME not in names or not base.counters:
        return None
    indices = [names.index(_FINE_TIME), base.counters[0]]
    ticks, packets = (np.diff(numbers(cells)) for cells in table.load(indices, []).values())
    ticks = ticks[(packets == 1) & (ticks > 0)]
    if 2 * len(ticks) <= len(packets) or (usual := np.median(ticks)) > MOST_TICKS_A_PACKET:
        return None
    return float(_TICKS_A_SECOND / ticks[np.abs(ticks - usual) <= 1].mean()) or None
