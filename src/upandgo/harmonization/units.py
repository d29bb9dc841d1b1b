"""Determine a recording's units, from what is stated and from gravity and the movement."""

from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from upandgo.dsp.quantiles import median, percentiles
from upandgo.harmonization.blocks import BLOCKS_A_SECOND, block_means, moving_means
from upandgo.harmonization.clock import Sampled
from upandgo.harmonization.tilting import dps_by_tilt
from upandgo.schemas.findings import Finding
from upandgo.schemas.findings.reading import (
    ACC_MISCALIBRATED,
    ACC_SCALE_UNKNOWN,
    ACC_SCALED_TWICE,
    GYRO_UNIT_UNCERTAIN,
    GYRO_UNIT_WRONG,
    NO_GRAVITY,
    RAW_COUNTS,
    UNIT_CONFLICT,
    UNIT_INFERRED,
)
from upandgo.schemas.signals import GRAVITY_MPS2, Floats
from upandgo.schemas.units import DPS_PER_UNIT, MPS2_PER_UNIT, AccUnit, GyroUnit

Unit = TypeVar("Unit", AccUnit, GyroUnit)

# The acceleration's usual length, in g, in a unit that fits.
_ABOUT_ONE_G = (0.75, 1.4)
_CALIBRATED_WITHIN_G = 0.08
# A person who walks or turns reaches the first; no body-worn gyroscope passes the second.
_MIN_TURNING_DPS = 15.0
_MAX_RATE_DPS = 4000.0
# The tilting of gravity shows the gyroscope's scale to within this factor.
_TILT_FACTOR = 5.0


@dataclass(frozen=True)
class Stated(Generic[Unit]):
    """A sensor's unit by the settings and by the file."""

    setting: Unit | None
    header: Unit | None

    @property
    def unit(self) -> Unit | None:
        return self.setting or self.header

    def disagreement(self, quantity: str, taken: Unit, evidence: str = "") -> list[Finding]:
        claims = {"the settings say": self.setting, "the file says": self.header}
        if all(unit in (None, taken) for unit in claims.values()):
            return []
        said = " and ".join(f"{who} {unit}" for who, unit in claims.items() if unit)
        return [UNIT_CONFLICT.found(f"For {quantity}, {said}{evidence}. It was read as {taken}.")]


def acc_unit_of(
    acc: Sampled, gyro: Sampled, stated: Stated[AccUnit]
) -> tuple[AccUnit | None, list[Finding]]:
    """Find the unit in which gravity has its length, or return None with an error."""
    length = median(acc.lengths)
    seen = f"the acceleration's usual magnitude is {length:.4g}"
    blocks = block_means(acc, acc.time_s[0], acc.time_s[-1])
    seconds = moving_means(blocks, BLOCKS_A_SECOND)
    calm = _calm_length(blocks, seconds)
    unit = next((unit for unit in MPS2_PER_UNIT if _about_one_g(length, unit)), None)
    # In violent movement, only the calm stretches show gravity.
    if unit is None and stated.unit and length > calm and _about_one_g(calm, stated.unit):
        unit = stated.unit
    size_is_enough = unit is not None and _size_shows_gravity(acc, calm, unit, unit == stated.unit)
    if not (size_is_enough or _has_steady_part(seconds, length)):
        message = (
            f"The acceleration has no steady part of 1 g; its usual magnitude is {length:.3g}."
        )
        return None, [NO_GRAVITY.found(message)]
    if (
        length > 20
        and _are_integers(acc.values)
        and (unit is None or (_are_integers(gyro.values) and unit != stated.unit))
    ):
        return None, [RAW_COUNTS.found(f"The values are whole numbers, and {seen}.")]
    if unit is None:
        return None, [_wrong_scale(length, seen)]
    findings = stated.disagreement("acceleration", unit, f"; {seen}")
    if stated.unit is None:
        findings.append(UNIT_INFERRED.found(f"Acceleration was read as {unit}: {seen}."))
    if not _calibrated(calm, unit):
        message = f"When it moves least, the sensor reads {_in_g(calm, unit):.2f} g."
        findings.append(ACC_MISCALIBRATED.found(message))
    return unit, findings


def _size_shows_gravity(acc: Sampled, calm: float, unit: AccUnit, is_stated: bool) -> bool:
    """Test whether the length is gravity: walking alone, near 1 m/s², could pass for 1 g."""
    if unit == "g":
        return is_stated and (_has_steady_length(acc.values, 0.5) or _calibrated(calm, unit))
    return is_stated or _calibrated(calm, unit)


def _calibrated(calm: float, unit: AccUnit) -> bool:
    return abs(_in_g(calm, unit) - 1) <= _CALIBRATED_WITHIN_G


def _in_g(length: float, unit: AccUnit) -> float:
    return length * MPS2_PER_UNIT[unit] / GRAVITY_MPS2


def _about_one_g(length: float, unit: AccUnit) -> bool:
    return _ABOUT_ONE_G[0] < _in_g(length, unit) < _ABOUT_ONE_G[1]


def _has_steady_length(vectors: Floats, least_ratio: float) -> bool:
    low, high = percentiles(np.linalg.norm(vectors, axis=1), 25, 75)
    return low > least_ratio * high


def _has_steady_part(seconds: Floats, length: float) -> bool:
    steady = _has_steady_length(seconds, 0.8)
    return steady and median(np.linalg.norm(seconds, axis=1)) > 0.7 * length


def _wrong_scale(length: float, seen: str) -> Finding:
    for twice, how in ((GRAVITY_MPS2**2, "multiplied"), (1 / GRAVITY_MPS2, "divided")):
        if abs(length / twice - 1) < 0.1:
            return ACC_SCALED_TWICE.found(f"Gravity was {how} by 9.81 once too often: {seen}.")
    if length < _ABOUT_ONE_G[0]:
        return NO_GRAVITY.found(f"The values are too small to include gravity: {seen}.")
    if length > 200:
        return RAW_COUNTS.found(f"The values look like raw counts: {seen}.")
    return ACC_SCALE_UNKNOWN.found(f"Gravity is 1 g, 9.81 m/s^2 or 1000 mg, but {seen}.")


def _calm_length(blocks: Floats, seconds: Floats) -> float:
    """Measure the length of the mean acceleration in the calmest fifth of the seconds."""
    variance = (moving_means(blocks**2, BLOCKS_A_SECOND) - seconds**2).sum(axis=1)
    calmest = seconds[np.argsort(variance)[: len(seconds) // 5 + 1]]
    return median(np.linalg.norm(calmest, axis=1))


def gyro_unit_of(
    acc: Sampled, gyro: Sampled, stated: Stated[GyroUnit], acc_unit: AccUnit | None
) -> tuple[GyroUnit | None, list[Finding]]:
    """Choose the unit that the tilting of gravity shows, else the stated one, else the likelier."""
    (swing,) = percentiles(np.linalg.norm(gyro.values - gyro.medians, axis=1), 99)
    seen = f"the rotation reaches {swing:.3g}"
    possible = [unit for unit, scale in DPS_PER_UNIT.items() if swing * scale < _MAX_RATE_DPS]
    scale = dps_by_tilt(acc, gyro) if acc_unit else None
    shown = next(
        (u for u in possible if scale and _within_tilt_factor(scale, DPS_PER_UNIT[u])), None
    )
    if (
        swing > 20
        and _are_integers(gyro.values)
        and not (stated.unit and shown)
        and _looks_like_counts(scale, swing)
    ):
        return None, [RAW_COUNTS.found(f"The gyroscope gives whole numbers, and {seen}.")]
    if shown:
        findings = stated.disagreement("rotation", shown, f"; the sensor's tilt fits {shown}")
        if stated.unit is None:
            findings.append(UNIT_INFERRED.found(f"Rotation was read as {shown}: {seen}."))
        return shown, findings
    if not possible or (stated.unit and stated.unit not in possible):
        message = f"No person turns so fast: {seen} {stated.unit or 'deg/s'}."
        return None, [GYRO_UNIT_WRONG.found(message)]
    if scale:
        message = f"The sensor's tilt shows that one unit of the gyroscope is {scale:.2g} deg/s."
        return None, [GYRO_UNIT_WRONG.found(message)]
    # Movement matters only beside a slow rotation, and no unit is smaller than deg/s.
    moves = swing < _MIN_TURNING_DPS and acc_unit is not None and _is_moving(acc)
    if stated.unit:
        too_slow = moves and 0 < swing * DPS_PER_UNIT[stated.unit] < _MIN_TURNING_DPS / 2
        if too_slow and (stated.setting, stated.header) == ("deg/s", "rad/s"):
            return "rad/s", stated.disagreement("rotation", "rad/s", f"; {seen}")
        findings = stated.disagreement("rotation", stated.unit)
        if too_slow:
            message = f"The sensor moves, yet {seen} {stated.unit} only. It may be in rad/s."
            findings.append(GYRO_UNIT_UNCERTAIN.found(message))
        return stated.unit, findings
    unit: GyroUnit = "rad/s" if moves and swing < _MIN_TURNING_DPS else "deg/s"
    clear = swing > 1.5 * _MIN_TURNING_DPS or (moves and swing < 0.8 * _MIN_TURNING_DPS)
    if clear:
        return unit, [UNIT_INFERRED.found(f"Rotation was read as {unit}: {seen}.")]
    message = f"Rotation was read as {unit}, but there is too little movement to be sure: {seen}."
    return unit, [GYRO_UNIT_UNCERTAIN.found(message)]


def _looks_like_counts(dps_per_unit: float | None, swing: float) -> bool:
    return dps_per_unit < 0.7 if dps_per_unit else swing > 1000


def _within_tilt_factor(one: float, other: float) -> bool:
    return 1 / _TILT_FACTOR < one / other < _TILT_FACTOR


def _is_moving(acc: Sampled) -> bool:
    low, middle, high = percentiles(acc.lengths, 2, 50, 98)
    return high - low > 0.1 * middle


def _are_integers(values: Floats) -> bool:
    return bool(values.any() and (values == np.round(values)).all())
