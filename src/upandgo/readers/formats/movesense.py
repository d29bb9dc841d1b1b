"""Movesense JSON: packets of several samples, in m/s² and deg/s, each stamped at its first."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa

from upandgo.readers.body_sites import WornSensor
from upandgo.readers.bundle import Bundle, File
from upandgo.readers.limits import MAX_ROWS, check_limit
from upandgo.readers.tables.json_tables import is_json, json_value
from upandgo.readers.tables.recording import recording_from
from upandgo.readers.tables.stamps import unwrap_counter
from upandgo.readers.tables.table import Table, table_of
from upandgo.schemas.findings import Rejected
from upandgo.schemas.findings.reading import NO_SAMPLES
from upandgo.schemas.recording import AXES
from upandgo.schemas.signals import RawRecording

Packet = dict[str, Any]

_ARRAYS = {"ArrayAcc": "acc", "ArrayGyro": "gyro"}
_MAX_DEPTH = 8
# The slowest rate is 13 Hz, so a longer step than this is in microseconds.
_MAX_PERIOD_MS = 200


def recognises(file: File) -> bool:
    return is_json(file) and any(f'"{key}"'.encode() in file.data for key in _ARRAYS)


def read(bundle: Bundle, sensor: WornSensor) -> list[RawRecording]:
    tables = []
    for file in bundle.claimed_by(recognises):
        packets = list(_packets(json_value(file), 0))
        for key, quantity in _ARRAYS.items():
            own = [
                packet for packet in packets if isinstance(packet.get(key), list) and packet[key]
            ]
            if len(own) > 1:
                tables.append(_table(file.name, own, key, quantity))
    if not tables:
        raise Rejected(NO_SAMPLES.found(f"{bundle.name} has no packets of samples."))
    return [recording_from("movesense", tables, sensor, acc_unit="m/s^2", gyro_unit="deg/s")]


def _packets(node: Any, depth: int) -> Iterator[Packet]:
    """Find the packets, which the logger and the apps put under different keys."""
    if isinstance(node, dict) and node.keys() & _ARRAYS.keys():
        yield node
    elif isinstance(node, dict | list) and depth < _MAX_DEPTH:
        for child in node.values() if isinstance(node, dict) else node:
            yield from _packets(child, depth + 1)


def _table(source: str, packets: list[Packet], key: str, quantity: str) -> Table:
    counts = np.array([len(packet[key]) for packet in packets])
    check_limit(counts.sum(), MAX_ROWS, "samples")
    stamps = unwrap_counter(np.array([_number(packet, "Timestamp") for packet in packets]))
    periods = np.diff(stamps) / counts[:-1]
    usual = np.median(periods[periods > 0]) if (periods > 0).any() else np.nan
    # Stamps are rounded, so the mean period is used. It leaves out the gaps of lost packets.
    regular = periods[np.abs(periods / usual - 1) < 0.5]
    period = regular.mean() if len(regular) else np.nan
    within = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    samples = [sample for packet in packets for sample in packet[key]]
    time_name = "time (us)" if period > _MAX_PERIOD_MS else "time (ms)"
    columns = {time_name: pa.array(np.repeat(stamps, counts) + within * period)}
    for axis in AXES:
        columns[f"{quantity} {axis}"] = pa.array([_number(sample, axis) for sample in samples])
    return table_of(source, columns)


def _number(record: Any, key: str) -> float:
    try:
        return float(record[key])
    except (KeyError, TypeError, ValueError, OverflowError):
        return np.nan
