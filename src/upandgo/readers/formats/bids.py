"""BIDS-Motion: samples with no header, named by `_channels.tsv`, at the rate of `_motion.json`."""

from dataclasses import replace

from upandgo.readers.body_sites import WornSensor
from upandgo.readers.bundle import Bundle, File
from upandgo.readers.choosing import choose
from upandgo.readers.files import BIDS_SAMPLES, BIDS_SIDECARS, describes
from upandgo.readers.tables.json_tables import json_value
from upandgo.readers.tables.names import Quantity
from upandgo.readers.tables.recording import recording_from
from upandgo.readers.tables.table import Table
from upandgo.readers.tables.text_table import headless_layout
from upandgo.readers.tables.time_base import TimeBase
from upandgo.readers.tables.triple import Triple
from upandgo.readers.text import read_rows
from upandgo.schemas.findings import Finding, Rejected
from upandgo.schemas.findings.reading import (
    BAD_CHANNEL,
    MISALIGNED_COLUMNS,
    NO_ACCELEROMETER,
    NO_GYROSCOPE,
    NO_SAMPLES,
    SIDECAR_MISSING,
)
from upandgo.schemas.recording import AXES
from upandgo.schemas.signals import RawRecording

ChannelRow = dict[str, str]

_CHANNELS, _SETTINGS = BIDS_SIDECARS
_QUANTITIES: dict[str, Quantity] = {"ACCEL": "acc", "ACC": "acc", "GYRO": "gyro", "ANGVEL": "gyro"}


def recognises(file: File) -> bool:
    """Recognize the samples by their file's name, which the standard fixes."""
    name = file.name.lower()
    return name.endswith(f"_{BIDS_SAMPLES}") and ("sub-" in name or "task-" in name)


def read(bundle: Bundle, sensor: WornSensor) -> list[RawRecording]:
    findings: list[Finding] = []
    files = {file.name: file for file in bundle.claimed_by(recognises)}
    inertial = {
        name: file
        for name, file in files.items()
        if b"GYRO" in b"".join(one.data for one in _sidecars(bundle, file, _CHANNELS))
    }
    file, *others = (inertial or files).values()
    if others:
        file = choose(inertial or files, sensor, findings, what="recordings")
        sensor = sensor.without_select()
    channels = _channels(bundle, file)
    table = _table(file, channels)
    triples = _triples(table, channels)
    if not triples:
        message = f"{file.name} has no channels of the type ACCEL or GYRO."
        raise Rejected(NO_ACCELEROMETER.found(message), NO_GYROSCOPE.found(message))

    def time_base(triple: Triple) -> TimeBase:
        own = [channels[index] for index in triple.columns.values()]
        latencies = [index for index, row in enumerate(channels) if row["type"] == "LATENCY"]
        latencies.sort(key=lambda index: _place(channels[index]) != triple.label)
        if bad := [row.get("name", "") for row in own if row.get("status") == "bad"]:
            findings.append(BAD_CHANNEL.found(f"Marked as bad: {', '.join(bad)}."))
        return TimeBase(stamps=tuple(latencies[:1]), rate_hz=_rate_hz(bundle, file, own[0]))

    raw = recording_from("bids", [table], sensor, time_base=time_base, triples=triples)
    return [replace(raw, findings=(*findings, *raw.findings))]


def _sidecars(bundle: Bundle, file: File, suffix: str) -> list[File]:
    """List a file's sidecars, from the most general to its own."""
    found = bundle.where(lambda other: describes(other.name, file.name, suffix))
    return sorted(found, key=lambda other: other.stem.count("-"))


def _channels(bundle: Bundle, file: File) -> list[ChannelRow]:
    for sidecar in _sidecars(bundle, file, _CHANNELS)[-1:]:
        rows = [row for row in read_rows(sidecar.data[:1_000_000]) if any(row)]
        header = [name.lower() for name in rows[0]] if rows else []
        if "type" in header and len(rows) > 1:
            channels = [dict(zip(header, row, strict=False)) for row in rows[1:]]
            return [row | {"type": row.get("type", "").upper()} for row in channels]
    message = f"{file.name} has no _{_CHANNELS} beside it that gives each column's type."
    raise Rejected(SIDECAR_MISSING.found(message))


def _table(file: File, channels: list[ChannelRow]) -> Table:
    if (layout := headless_layout(file)) is None:
        raise Rejected(NO_SAMPLES.found(f"{file.name} has no rows of numbers."))
    if len(layout.header) != len(channels):
        message = (
            f"_{_CHANNELS} lists {len(channels)} channels, but the rows have {len(layout.header)}."
        )
        raise Rejected(MISALIGNED_COLUMNS.found(message, suggestion="List every column, in order."))
    return layout.table([f"{row.get('name', '')} ({row.get('units', '')})" for row in channels])


def _place(channel: ChannelRow) -> str:
    places = (channel.get(key, "") for key in ("tracked_point", "placement"))
    return " ".join(dict.fromkeys(place for place in places if place not in ("", "n/a")))


def _triples(table: Table, channels: list[ChannelRow]) -> list[Triple]:
    found: dict[tuple[str, Quantity], Triple] = {}
    for index, row in enumerate(channels):
        component, label = row.get("component", "").lower(), _place(row)
        if (quantity := _QUANTITIES.get(row["type"])) and component in list(AXES):
            triple = found.setdefault(
                (label, quantity), Triple(table=table, quantity=quantity, label=label)
            )
            triple.claim(AXES.index(component), index)
    return list(found.values())


def _rate_hz(bundle: Bundle, file: File, channel: ChannelRow) -> float | None:
    settings: dict[str, object] = {}
    for sidecar in _sidecars(bundle, file, _SETTINGS):
        settings |= value if isinstance(value := json_value(sidecar), dict) else {}
    for rate in (
        settings.get("SamplingFrequencyEffective"),
        channel.get("sampling_frequency"),
        settings.get("SamplingFrequency"),
    ):
        if str(rate).replace(".", "", 1).isdecimal() and float(str(rate)) > 0:
            return float(str(rate))
    return None
