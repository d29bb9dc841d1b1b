"""Check a recording's samples against the schema, and repair them where that is safe."""

from collections import defaultdict

import numpy as np

from upandgo.dsp.quantiles import median
from upandgo.harmonization.clock import Sampled, in_order
from upandgo.schemas.findings import Finding, Rejected
from upandgo.schemas.findings.reading import (
    DEAD_AXIS,
    MOSTLY_UNREADABLE,
    NO_SAMPLES,
    UNREADABLE_VALUES,
)
from upandgo.schemas.recording import (
    AXES,
    SENSOR_COLUMNS,
    TIME_COLUMN,
    longest_constant_run,
    readable,
    recording_schema,
)
from upandgo.schemas.signals import Channel, Floats, RawRecording

SENSOR_NAMES = {"acc": "accelerometer", "gyro": "gyroscope"}
# An axis is dead if it holds one value for this long while the others take this many.
_DEAD_S = 2.0
_MIN_DISTINCT_VALUES = 25
_TURNING_DPS = 10.0
_TURNING_LEVELS = 20
# A start-up spike is over within this time, and is many times larger than what follows.
_STARTUP_S = 0.06
_MIN_SPIKE_DPS = 50.0
_MIN_SPIKE_RATIO = 4.0


def checked_channels(raw: RawRecording) -> tuple[list[Channel], list[Finding]]:
    """Keep the readable samples of the accelerometer and the gyroscope, in order of time.

    Raises `Rejected` if too little is left to look any further.
    """
    channels = {"acc": raw.acc, "gyro": raw.gyro}
    for sensor, channel in channels.items():
        if len(channel.time_s) < 2:
            count = "only one sample" if len(channel.time_s) else "no samples"
            raise Rejected(NO_SAMPLES.found(f"The {SENSOR_NAMES[sensor]} has {count}."))
    failed = _failed_checks(channels)
    findings: list[Finding] = []
    for sensor, channel in channels.items():
        if "readable" in failed[sensor]:
            channel = _readable_part(channel, SENSOR_NAMES[sensor], findings)
        if "increasing" in failed[sensor] and len(channel.time_s) > 1:
            channel = in_order(channel, findings)
        channels[sensor] = channel
    if any(len(channel.time_s) < 2 for channel in channels.values()):
        raise Rejected(*findings, NO_SAMPLES.found("Fewer than two samples can be used."))
    for sensor, other in (("acc", "gyro"), ("gyro", "acc")):
        if "changing" in failed[sensor]:
            findings += _dead_axes(channels[sensor], channels[other], SENSOR_NAMES[sensor])
    return list(channels.values()), findings


def _failed_checks(channels: dict[str, Channel]) -> dict[str, set[str]]:
    """Name the checks that each sensor's frame fails."""
    import pandas as pd
    from pandera.errors import SchemaErrors

    shared = np.array_equal(channels["acc"].time_s, channels["gyro"].time_s, equal_nan=True)
    failed: dict[str, set[str]] = defaultdict(set)
    for sensors in [("acc", "gyro")] if shared else [("acc",), ("gyro",)]:
        axes = (axis for sensor in sensors for axis in channels[sensor].values.T)
        columns = np.array([channels[sensors[0]].time_s, *axes], dtype=float)
        names = [TIME_COLUMN, *(name for sensor in sensors for name in SENSOR_COLUMNS[sensor])]
        frame = pd.DataFrame(columns.T, columns=pd.Index(names, dtype=object), copy=False)
        try:
            recording_schema().validate(frame, lazy=True, inplace=True)
        except SchemaErrors as errors:
            for sensor in sensors:
                failed[sensor] = {error.check.name for error in errors.schema_errors}
    return failed


def _readable_part(channel: Channel, name: str, findings: list[Finding]) -> Channel:
    kept = readable(channel.time_s) & readable(channel.values).all(axis=1)
    if not len(lost := np.flatnonzero(~kept)):
        return channel
    message = (
        f"{len(lost):,} of the {name}'s {len(kept):,} samples have a time or a value that is "
        f"missing or is not a number; the first is sample {lost[0] + 1:,}."
    )
    findings.append((MOSTLY_UNREADABLE if kept.mean() < 0.5 else UNREADABLE_VALUES).found(message))
    return Channel(time_s=channel.time_s[kept], values=channel.values[kept])


def _dead_axes(channel: Channel, other: Channel, name: str) -> list[Finding]:
    """Find axes that hold one value while something else moves. A still sensor may repeat one."""
    findings = []
    time_s = channel.time_s
    for axis, values in zip(AXES, channel.values.T, strict=True):
        run = longest_constant_run(values)
        start_s, end_s = time_s[run][[0, -1]]
        throughout = run.stop - run.start > 0.95 * len(values)
        at_limit = abs(values[run.start]) == np.abs(channel.values).max() > 0
        if not throughout and (end_s - start_s < _DEAD_S or at_limit):
            continue
        meanwhile = other.values[(other.time_s >= start_s) & (other.time_s <= end_s)]
        if _takes_many_values(channel.values[run]) or (
            _exceeds_noise(meanwhile, other.values) and _takes_many_values(meanwhile)
        ):
            since_s, until_s = start_s - time_s[0], end_s - time_s[0]
            when = "throughout" if throughout else f"from {since_s:.1f} s to {until_s:.1f} s"
            message = f"The {name}'s {axis} axis reads {values[run.start] + 0:g} {when}."
            findings.append(DEAD_AXIS.found(message))
    return findings


def without_startup_spike(gyro: Sampled) -> Sampled:
    """Drop the first samples if they hold the spike that some gyroscopes give as they power up."""
    since_s = gyro.time_s - gyro.time_s[0]
    settled = gyro.values[(since_s > _STARTUP_S) & (since_s < 2.5 * _STARTUP_S)]
    if len(settled) < 4:
        return gyro
    level = np.array([median(axis) for axis in settled.T])
    usual_dps = np.linalg.norm(settled - level, axis=1).max()
    off_dps = np.linalg.norm(gyro.values[since_s <= _STARTUP_S] - level, axis=1)
    if off_dps.max() < max(_MIN_SPIKE_DPS, _MIN_SPIKE_RATIO * usual_dps):
        return gyro
    last = np.flatnonzero(off_dps > _MIN_SPIKE_RATIO / 2 * usual_dps)[-1]
    return gyro.only(np.arange(len(since_s)) > last)


def without_frozen(gyro: Sampled) -> Sampled:
    """Drop the repeats of the last sample that a receiver writes when it loses its sensor."""
    repeated = np.append(False, (gyro.values[1:] == gyro.values[:-1]).all(axis=1))
    if not 0 < repeated.mean() < 0.3:
        return gyro
    # Only the third repeat and later ones are sure to be no accident of rounding.
    if not (held := repeated & np.roll(repeated, 1) & np.roll(repeated, 2)).any():
        return gyro
    # A coarse converter repeats its value in any slow turn.
    resolution_dps = np.diff(np.unique(gyro.values[:, 0])).min(initial=np.inf)
    least_dps = max(_TURNING_DPS, _TURNING_LEVELS * resolution_dps)
    turning = np.abs(gyro.values - gyro.medians).max(axis=1) > least_dps
    return gyro.only(~(held & turning))


def _takes_many_values(values: Floats) -> bool:
    return any(len(np.unique(axis)) >= _MIN_DISTINCT_VALUES for axis in values.T)


def _exceeds_noise(part: Floats, whole: Floats) -> bool:
    """Test whether a stretch holds more than noise: it is smooth, and large for its recording."""
    if len(part) < 3:
        return False
    spread = part.std(axis=0).max()
    jitter = np.diff(part, axis=0).std(axis=0).max()
    return bool(spread > jitter and spread > 0.3 * whole.std(axis=0).max())
