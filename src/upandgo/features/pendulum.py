"""Stride length from the rise and fall of the trunk, and how far that model can be trusted."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.fft import rfft

from upandgo.features.gait import STRIDE_POINTS, by_stride, cadence_spm
from upandgo.schemas.signals import Floats
from upandgo.schemas.trial import TrialSetup

# The body also moves on while both feet are down. Fitted to the 11 people of the paris data whose
# height is known.
PENDULUM_FACTOR = 1.18
MIN_RISE_M = 0.002
# The pelvis's rocking lifts a sensor behind the hips too. It must not explain most of the rise.
BEHIND_HIPS_M = 0.1
MAX_ROCKING_SHARE = 0.6
SENSOR_SHARE_OF_HEIGHT = 0.59
# Stride length grows only with the root of this, so a guess is enough to check a path.
USUAL_SENSOR_HEIGHT_M = 1.0

# Hip hiking lifts the trunk without moving it on. Beyond the share that healthy gait shows, the
# logarithm of the stride falls with this slope, which `validation/patients.py` fits to the stroke
# study.
HEALTHY_HIKING_SHARE = 0.1
HIKING_SLOPE = 0.41
# The model is trusted at or above this speed, with no more hiking than this. It is not used at all
# beyond the second pair of limits. All four are judgements from the stroke study's errors.
MIN_TRUSTED_SPEED_MPS, MAX_TRUSTED_HIKING_SHARE = 0.7, 0.4
MIN_USABLE_SPEED_MPS, MAX_USABLE_HIKING_SHARE = 0.45, 0.6


@dataclass(frozen=True)
class PendulumEstimate:
    """What the model says of some strides."""

    stride_length_m: float
    speed_mps: float
    hiking_share: float

    @property
    def is_trusted(self) -> bool:
        return self._is_within(MIN_TRUSTED_SPEED_MPS, MAX_TRUSTED_HIKING_SHARE)

    @property
    def is_usable(self) -> bool:
        return self._is_within(MIN_USABLE_SPEED_MPS, MAX_USABLE_HIKING_SHARE)

    def _is_within(self, min_speed_mps: float, max_hiking_share: float) -> bool:
        return self.speed_mps >= min_speed_mps and self.hiking_share <= max_hiking_share


def estimate_stride(
    vertical_acc_mps2: Floats, pitch_rate_dps: Floats, strides: Floats, pendulum_m: float
) -> PendulumEstimate | None:
    """Apply the model to some strides. Gives None if the trunk rises too little to tell."""
    if (rise := rise_m(vertical_acc_mps2, pitch_rate_dps, strides)) is None:
        return None
    hiking = hiking_share(vertical_acc_mps2, strides)
    correction = math.exp(-HIKING_SLOPE * max(hiking - HEALTHY_HIKING_SHARE, 0))
    length_m = correction * stride_length_m(rise, pendulum_m)
    return PendulumEstimate(length_m, length_m * cadence_spm(strides) / 120, hiking)


def sensor_height_m(setup: TrialSetup) -> float | None:
    if setup.sensor_height_cm:
        return setup.sensor_height_cm / 100
    return SENSOR_SHARE_OF_HEIGHT * setup.height_cm / 100 if setup.height_cm else None


def rise_m(vertical_acc_mps2: Floats, pitch_rate_dps: Floats, strides: Floats) -> float | None:
    """Measure how far the trunk rises and falls in the average step; None if too little to tell.

    On level ground a step ends at the height and vertical speed at which it began, which removes
    the drift. Averaging the steps before taking the range keeps noise and a limp out of it.
    """
    interval_s = (strides[:, 2] - strides[:, 0]) / STRIDE_POINTS

    def average_step(values: Floats, weights: Floats) -> Floats:
        one_foot, other_foot = (by_stride(values, strides) @ weights).reshape(2, -1)
        average: Floats = (one_foot + other_foot) / (2 * len(strides))
        return average

    def integrated(rates: Floats) -> Floats:
        return (rates - rates.sum() / len(rates)).cumsum()

    # Integration is linear, so the steps are averaged first, each scaled by its own time.
    rise = float(np.ptp(integrated(integrated(average_step(vertical_acc_mps2, interval_s**2)))))
    rocking_rad = math.radians(np.ptp(integrated(average_step(pitch_rate_dps, interval_s))))
    return rise if rise > max(MIN_RISE_M, BEHIND_HIPS_M * rocking_rad / MAX_ROCKING_SHARE) else None


def hiking_share(vertical_acc_mps2: Floats, strides: Floats) -> float:
    """Give the share of the trunk's rise that comes once in a stride, and not once in a step."""
    harmonics = rfft(by_stride(vertical_acc_mps2, strides), axis=0)[1:3]
    # Squaring makes the two feet's strides agree in phase, so that only noise averages out.
    per_stride, per_step = np.sqrt(np.abs(np.mean(harmonics**2, axis=1))) / [1, 2**2]
    return float(per_stride / max(per_stride + per_step, 1e-12))


def stride_length_m(rise_m: float, pendulum_m: float) -> float:
    """Apply the inverted pendulum of Zijlstra and Hof 2003, doi:10.1016/S0966-6362(02)00190-X.

    A trunk that rises by h on a leg of length l moves on by 2 sqrt(2 l h - h^2) in each step.
    """
    rise_m = min(rise_m, pendulum_m)
    return PENDULUM_FACTOR * 4 * math.sqrt(2 * pendulum_m * rise_m - rise_m**2)
