"""Cadence, stride length and regularity, from the strides of the straight walks."""

import math
from collections.abc import Sequence

import numpy as np

from upandgo.features.formulas import spectral_arc_length
from upandgo.schemas.segments import Span
from upandgo.schemas.signals import RATE_HZ, Floats, Mask
from upandgo.schemas.trial import TrialSetup

# A contact on a phase's boundary belongs to it, whichever side the detector puts it.
BOUNDARY_SLACK_S = 0.15
# Three brisk metres can hold too few whole strides. Then those that are mostly straight count.
STRAIGHT_SHARES = (1.0, 0.75, 0.5)
# A stride further than this from the median holds a pause, or a missed or false contact.
STRIDE_TIME_TOLERANCE = 0.25
MIN_STRIDES = 2
MIN_REGULAR_SHARE = 0.5
MIN_STEP_PAIRS = 4
STRIDE_POINTS = 64
# The body also moves on while both feet are down. Calibrated for the lower back, across people.
PENDULUM_FACTOR = 1.18
MIN_RISE_M = 0.002
# The pelvis's rocking lifts a sensor behind the hips too. It must not explain most of the rise.
BEHIND_HIPS_M = 0.1
MAX_ROCKING_SHARE = 0.6
SENSOR_SHARE_OF_HEIGHT = 0.59


def straight_strides(contacts_s: Floats, walks: Sequence[Span], in_gap: Mask) -> Floats:
    """A row of three contacts for each regular, unbroken stride; none if there are too few.

    Each foot's strides count, so neighbouring rows share a step.
    """
    strides = np.column_stack([contacts_s[:-2], contacts_s[1:-1], contacts_s[2:]])
    lost_so_far = np.cumsum(in_gap)[np.round(strides * RATE_HZ).astype(int)]
    strides = strides[lost_so_far[:, 0] == lost_so_far[:, 2]]
    starts_s, ends_s = np.array(walks).T[:, :, None]
    inside_s = np.minimum(strides[:, 2], ends_s + BOUNDARY_SLACK_S) - np.maximum(
        strides[:, 0], starts_s - BOUNDARY_SLACK_S
    )
    straight_share = inside_s.max(axis=0) / (strides[:, 2] - strides[:, 0])
    for least_share in STRAIGHT_SHARES:
        if len(regular := _regular(strides[straight_share >= least_share])):
            break
    return regular


def _regular(strides: Floats) -> Floats:
    if len(strides) < MIN_STRIDES:
        return strides[:0]
    times_s = strides[:, 2] - strides[:, 0]
    regular = np.abs(times_s / np.median(times_s) - 1) <= STRIDE_TIME_TOLERANCE
    enough = regular.sum() >= MIN_STRIDES and regular.mean() >= MIN_REGULAR_SHARE
    return strides[regular & enough]


def cadence_spm(strides: Floats) -> float:
    return float(120 / np.mean(strides[:, 2] - strides[:, 0]))


def step_time_variability_percent(strides: Floats) -> float | None:
    """From each step and the same foot's next, so that a steady limp is not variability."""
    steps_s = np.diff(strides, axis=1)
    follows = strides[1:, 0] == strides[:-1, 1]
    changes_s = (steps_s[1:, 1] - steps_s[:-1, 0])[follows]
    if len(changes_s) < MIN_STEP_PAIRS:
        return None
    return float(100 * np.sqrt(np.mean(changes_s**2) / 2) / steps_s.mean())


def sensor_height_m(setup: TrialSetup) -> float | None:
    if setup.sensor_height_cm:
        return setup.sensor_height_cm / 100
    return SENSOR_SHARE_OF_HEIGHT * setup.height_cm / 100 if setup.height_cm else None


def rise_m(vertical_acc_mps2: Floats, pitch_rate_dps: Floats, strides: Floats) -> float | None:
    """How far the trunk rises and falls in the average step; None if too little to tell.

    On level ground a step ends at the height and vertical speed at which it began, which removes
    the drift. Averaging the steps before taking the range keeps noise and a limp out of it.
    """
    interval_s = (strides[:, 2] - strides[:, 0]) / STRIDE_POINTS

    def by_step(values: Floats) -> Floats:
        both_feet: Floats = _by_stride(values, strides).reshape(2, -1, len(strides)).mean(axis=0)
        return both_feet

    def integrated(rates: Floats) -> Floats:
        return np.cumsum(rates - rates.mean(axis=0), axis=0) * interval_s

    rise = float(np.ptp(integrated(integrated(by_step(vertical_acc_mps2))).mean(axis=1)))
    rocking_rad = np.radians(np.ptp(integrated(by_step(pitch_rate_dps)).mean(axis=1)))
    return rise if rise > max(MIN_RISE_M, BEHIND_HIPS_M * rocking_rad / MAX_ROCKING_SHARE) else None


def stride_length_m(rise_m: float, pendulum_m: float) -> float:
    """The inverted pendulum of Zijlstra and Hof 2003, doi:10.1016/S0966-6362(02)00190-X.

    A trunk that rises by h on a leg of length l moves on by 2 sqrt(2 l h - h^2) in each step.
    """
    rise_m = min(rise_m, pendulum_m)
    return PENDULUM_FACTOR * 4 * math.sqrt(2 * pendulum_m * rise_m - rise_m**2)


def stride_smoothness(angular_speed_dps: Floats, strides: Floats) -> float:
    """Taken stride by stride, because the arc length of a whole walk would count its strides."""
    rate_hz = STRIDE_POINTS / float(np.mean(strides[:, 2] - strides[:, 0]))
    return float(np.median(spectral_arc_length(_by_stride(angular_speed_dps, strides), rate_hz)))


_STRIDE_SHARES = ((np.arange(STRIDE_POINTS) + 0.5) / STRIDE_POINTS)[:, None]


def _by_stride(values: Floats, strides: Floats) -> Floats:
    """A column of evenly spaced points for each stride."""
    times_s = strides[:, 0] + _STRIDE_SHARES * (strides[:, 2] - strides[:, 0])
    # Stride after stride, the times are in order, which spares a search for each.
    return np.interp(times_s.T * RATE_HZ, np.arange(len(values)), values).T
