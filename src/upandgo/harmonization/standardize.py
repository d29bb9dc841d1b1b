"""Check a recording, and convert it to samples at 100 Hz in m/s² and deg/s."""

from dataclasses import dataclass, replace

import numpy as np

from upandgo.dsp.quantiles import median
from upandgo.harmonization.clock import (
    LONGEST_S,
    Sampled,
    evenly_sampled,
    rate_disagreement,
    too_long,
)
from upandgo.harmonization.resampling import between, resampled
from upandgo.harmonization.samples import (
    SENSOR_NAMES,
    checked_channels,
    without_frozen,
    without_startup_spike,
)
from upandgo.harmonization.saturation import clipped_samples, passes_range
from upandgo.harmonization.tilting import check_axes
from upandgo.harmonization.units import Stated, acc_unit_of, gyro_unit_of
from upandgo.schemas.findings import Finding, FindingKind, Rejected, status_of
from upandgo.schemas.findings import reading as kinds
from upandgo.schemas.recording import LONGEST_STEP_S
from upandgo.schemas.sensor import Sensor
from upandgo.schemas.signals import (
    GRAVITY_MPS2,
    RATE_HZ,
    DeviceFacts,
    Floats,
    Mask,
    RawRecording,
    SensorSignal,
)
from upandgo.schemas.units import DPS_PER_UNIT, MPS2_PER_UNIT

LOWEST_RATE_HZ = 20
LOW_RATE_HZ = 40
HIGHEST_RATE_HZ = 10_000
SHORTEST_S = 2
# What `describe` still reads, so that a long recording is refused for its length alone.
_LONGEST_DESCRIBED_S = 48 * 3600
# One period of the 5 Hz at which features are filtered, and a little for rounding.
_LONGEST_SHORT_GAP_S = 0.201
MANY_LOST_SHARE = 0.05
# A clock may run a little slow and still count as being at a limit.
_RATE_TOLERANCE = 0.97
_NARROWEST_RANGE_G, _NARROWEST_RANGE_DPS = 1.4, 50.0
_MAX_ACC_G, _MAX_RATE_DPS = 250.0, 8000.0


@dataclass(frozen=True)
class _Checked:
    """Both sensors in m/s² and deg/s, in seconds from the first sample of either."""

    acc: Sampled
    gyro: Sampled
    facts: DeviceFacts
    findings: tuple[Finding, ...]
    axes_misfit_ratio: float | None


def describe(raw: RawRecording, sensor: Sensor) -> tuple[DeviceFacts, tuple[Finding, ...]]:
    """Describe a recording and its faults. A short, still or slow one is not refused."""
    checked = _check(raw, sensor, to_measure=False)
    *_, clipping = _clipping(checked, raw, sensor)
    return checked.facts, (*checked.findings, *clipping)


def standardize(raw: RawRecording, sensor: Sensor) -> tuple[SensorSignal, DeviceFacts]:
    """Make the signal to measure from. Raises `Rejected` with every fault that was found."""
    checked = _check(raw, sensor, to_measure=True)
    acc, gyro = checked.acc, checked.gyro
    count = int(min(acc.time_s[-1], gyro.time_s[-1]) * RATE_HZ + 1e-3) + 1
    acc_clipped, gyro_clipped, clipping = _clipping(checked, raw, sensor)
    late_starts_s = [
        [-one.period_s, one.time_s[0]] for one in (acc, gyro) if one.time_s[0] >= one.period_s
    ]
    gaps_s = np.vstack([acc.gaps_s, gyro.gaps_s, *late_starts_s])
    in_gap = between(gaps_s[_is_long(gaps_s)], count)
    signal = SensorSignal(
        acc_mps2=resampled(acc, count),
        gyro_dps=resampled(gyro, count),
        acc_clipped=_around(acc, acc_clipped, count),
        gyro_clipped=_around(gyro, gyro_clipped, count),
        bridged=between(gaps_s, count) & ~in_gap,
        in_gap=in_gap,
        findings=(*checked.findings, *clipping),
        axes_misfit_ratio=checked.axes_misfit_ratio,
    )
    return signal, checked.facts


def _check(raw: RawRecording, sensor: Sensor, *, to_measure: bool) -> _Checked:
    findings = list(raw.findings)
    try:
        acc, gyro = _on_one_clock(raw, findings)
    except Rejected as refusal:
        raise Rejected(*dict.fromkeys([*findings, *refusal.findings])) from None
    duration_s = _shared_s(acc, gyro)
    findings += rate_disagreement("The settings say", sensor.rate_hz, 1 / acc.period_s)
    if to_measure:
        findings += _check_limits(acc, gyro, duration_s)

    # Devices write zeros for the samples that they do not have yet, or have lost.
    if 0.5 < (reported := np.asarray(acc.values.any(axis=1))).mean() < 1:
        if len(gyro.time_s) == len(reported):
            gyro = gyro.only(reported | gyro.values.any(axis=1))
        acc = acc.only(reported)
    acc_unit, said = acc_unit_of(acc, gyro, Stated(sensor.acc_unit, raw.acc_unit))
    findings += said
    gyro_unit, said = gyro_unit_of(acc, gyro, Stated(sensor.gyro_unit, raw.gyro_unit), acc_unit)
    findings += said
    if acc_unit is None or gyro_unit is None or status_of(findings) == "rejected":
        raise Rejected(*dict.fromkeys(findings), *_gap_findings(acc, gyro))

    acc = _scaled(acc, MPS2_PER_UNIT[acc_unit], _MAX_ACC_G * GRAVITY_MPS2, "acc", findings)
    gyro = _scaled(gyro, DPS_PER_UNIT[gyro_unit], _MAX_RATE_DPS, "gyro", findings)
    gyro = without_frozen(without_startup_spike(gyro))
    misfit_ratio = check_axes(acc, gyro, findings) if to_measure else None
    facts = DeviceFacts(
        format=raw.format,
        rate_hz=1 / acc.period_s,
        duration_s=duration_s,
        acc_unit=acc_unit,
        gyro_unit=gyro_unit,
        median_acc_mps2=median(_lengths_beside(acc, gyro)),
        peak_gyro_dps=float(_lengths_beside(gyro, acc).max()),
        lost_share=max(acc.lost_share(), gyro.lost_share()),
    )
    every_finding = (*dict.fromkeys(findings), *_gap_findings(acc, gyro))
    return _Checked(acc, gyro, facts, every_finding, misfit_ratio)


def _on_one_clock(raw: RawRecording, findings: list[Finding]) -> tuple[Sampled, Sampled]:
    channels, faults = checked_channels(raw)
    findings += faults
    for channel in channels:
        span_s = channel.time_s[-1] - channel.time_s[0]
        if span_s > _LONGEST_DESCRIBED_S:
            raise Rejected(too_long(span_s))
        if len(channel.time_s) - 1 > span_s * HIGHEST_RATE_HZ * 2:
            message = f"{len(channel.time_s):,} samples are stamped within {span_s:.3g} s."
            raise Rejected(kinds.TIME_ROUNDED.found(message))
    zero_s = min(channel.time_s[0] for channel in channels)
    # References count from the first sample, even if its values cannot be read.
    firsts_s = (raw.acc.time_s[0], raw.gyro.time_s[0])
    zero_s = min([zero_s, *(first_s for first_s in firsts_s if first_s > zero_s - LONGEST_STEP_S)])
    acc, gyro = (
        evenly_sampled(replace(channel, time_s=channel.time_s - zero_s), findings)
        for channel in channels
    )
    spans = " and ".join(
        f"the {name} from {one.time_s[0]:.1f} s to {one.time_s[-1]:.1f} s"
        for name, one in zip(SENSOR_NAMES.values(), (acc, gyro), strict=True)
    )
    shared_s, whole_s = _shared_s(acc, gyro), max(acc.time_s[-1], gyro.time_s[-1])
    if shared_s <= whole_s / 2:
        raise Rejected(kinds.CLOCKS_APART.found(f"The recording has {spans}."))
    if whole_s - shared_s > 1:
        findings.append(kinds.SENSOR_CUT_SHORT.found(f"The recording has {spans}."))
    return acc, gyro


def _shared_s(acc: Sampled, gyro: Sampled) -> float:
    return float(min(acc.time_s[-1], gyro.time_s[-1]) - max(acc.time_s[0], gyro.time_s[0]))


def _lengths_beside(one: Sampled, other: Sampled) -> Floats:
    shared = (one.time_s >= other.time_s[0]) & (one.time_s <= other.time_s[-1])
    return one.lengths[shared] if shared.any() else one.lengths


def _scaled(
    sensor: Sampled, scale: float, limit: float, name: str, findings: list[Finding]
) -> Sampled:
    sensor = replace(sensor, values=sensor.values * scale)
    possible = np.abs(sensor.values).max(axis=1) < limit
    if possible.all():
        return sensor
    message = f"Samples beyond the range of any {SENSOR_NAMES[name]}: {(~possible).sum():,}."
    if possible.mean() <= 0.5:
        raise Rejected(*findings, kinds.MOSTLY_UNREADABLE.found(message))
    findings.append(kinds.UNREADABLE_VALUES.found(message))
    return sensor.only(possible)


def _check_limits(acc: Sampled, gyro: Sampled, duration_s: float) -> list[Finding]:
    findings = []
    rate_hz, name = min((1 / acc.period_s, "accelerometer"), (1 / gyro.period_s, "gyroscope"))
    sampled = f"The {name} is sampled at {rate_hz:.3g} Hz"
    if rate_hz < _RATE_TOLERANCE * LOWEST_RATE_HZ:
        message = f"{sampled}; the lowest rate that can be measured is {LOWEST_RATE_HZ} Hz."
        findings.append(kinds.RATE_TOO_LOW.found(message))
    elif rate_hz < _RATE_TOLERANCE * LOW_RATE_HZ:
        message = f"{sampled}. Under {LOW_RATE_HZ} Hz, peaks and jerk are less exact."
        findings.append(kinds.RATE_LOW.found(message))
    if duration_s < SHORTEST_S:
        message = f"The recording lasts {duration_s:.2f} s; the minimum is {SHORTEST_S} s."
        findings.append(kinds.RECORDING_TOO_SHORT.found(message))
    if duration_s > LONGEST_S:
        findings.append(too_long(duration_s))
    elif (lost := max(acc.lost_share(), gyro.lost_share())) > 0.9:
        message = f"The time stamps show that {lost:.0%} of the recording has no samples."
        findings.append(kinds.MOSTLY_UNREADABLE.found(message))
    return findings


def _is_long(gaps_s: Floats) -> Mask:
    long: Mask = gaps_s[:, 1] - gaps_s[:, 0] > _LONGEST_SHORT_GAP_S
    return long


def _gap_findings(acc: Sampled, gyro: Sampled) -> list[Finding]:
    gaps_s = acc.gaps_s
    if not np.array_equal(gaps_s, gyro.gaps_s):
        gaps_s = np.unique(np.vstack([gaps_s, gyro.gaps_s]), axis=0)
    long_s, short_s = gaps_s[_is_long(gaps_s)], gaps_s[~_is_long(gaps_s)]
    findings = []
    if len(long_s):
        start_s, end_s = long_s[np.argmax(np.diff(long_s))]
        others = f", the longest of {len(long_s)} such gaps" if len(long_s) > 1 else ""
        message = f"There are no samples from {start_s:.2f} s to {end_s:.2f} s{others}."
        findings.append(kinds.LONG_GAP.found(message))
    if len(short_s):
        lost = max(one.lost_share(_LONGEST_SHORT_GAP_S) for one in (acc, gyro))
        message = (
            f"{lost:.2%} of the samples are lost. Gaps that were filled: {len(short_s):,}, of up "
            f"to {1000 * np.diff(short_s).max():.0f} ms."
        )
        kind = kinds.MANY_SAMPLES_LOST if lost > MANY_LOST_SHARE else kinds.SHORT_GAPS
        findings.append(kind.found(message))
    return findings


def _clipping(
    checked: _Checked, raw: RawRecording, sensor: Sensor
) -> tuple[Mask, Mask, list[Finding]]:
    findings = []

    def clipped(
        one: Sampled, limit: float | None, narrowest: float, unit: str, kind: FindingKind
    ) -> Mask:
        peak = f"{np.abs(one.values).max():.4g} {unit}"
        if passes_range(one.values, limit):
            message = f"An axis reaches {peak}, but the stated range is ±{limit:g} {unit}."
            findings.append(kinds.RANGE_CONFLICT.found(message))
        mask = clipped_samples(one.values, limit, narrowest)
        if mask.any():
            message = (
                f"Samples at the end of the range, near {peak}: {mask.sum():,}, "
                f"the first at {one.time_s[np.argmax(mask)]:.2f} s."
            )
            findings.append(kind.found(message))
        return mask

    acc_g = replace(checked.acc, values=checked.acc.values / GRAVITY_MPS2)
    range_g = sensor.acc_range_g or raw.acc_range_g
    range_dps = sensor.gyro_range_dps or raw.gyro_range_dps
    return (
        clipped(acc_g, range_g, _NARROWEST_RANGE_G, "g", kinds.ACC_CLIPPED),
        clipped(checked.gyro, range_dps, _NARROWEST_RANGE_DPS, "deg/s", kinds.GYRO_CLIPPED),
        findings,
    )


def _around(sensor: Sampled, flagged: Mask, count: int) -> Mask:
    """Mark the samples at `RATE_HZ` that are drawn from flagged ones."""
    reach_s = max(sensor.period_s, 1 / RATE_HZ)
    return between(sensor.time_s[flagged, None] + [-reach_s, reach_s], count)
