"""Cadence, stride length and regularity, from the strides of the straight walks."""

from collections.abc import Sequence

import numpy as np

from upandgo.features.formulas import spectral_arc_length
from upandgo.features.spans import Span
from upandgo.schemas.signals import RATE_HZ, Floats, Mask
from upandgo.schemas.trial import TrialSetup

# A contact on a phase's boundary belongs to it, whichever side the detector puts it.
BOUNDARY_SLACK_S = 0.15
# A stride further than this from the median holds a pause, or a missed or false contact.
STRIDE_TIME_TOLERANCE = 0.25
MIN_STRIDES = 2
MIN_REGULAR_SHARE = 0.5
MIN_STEP_PAIRS = 4
STRIDE_POINTS = 64
# Fitted by the Mobilise-D consortium to all the people of its MS Project, for this model.
PENDULUM_FACTOR = 4.739 / 4
SENSOR_SHARE_OF_HEIGHT = 0.59


def straight_strides(contacts_s: Floats, walks: Sequence[Span], in_gap: Mask) -> Floats:
    """A row of three contacts for each regular, unbroken stride; none if there are too few.

    Each foot's strides count, so neighbouring rows share a step.
    """
    strides = np.column_stack([contacts_s[:-2], contacts_s[1:-1], contacts_s[2:]])
    straight = np.zeros(len(strides), dtype=bool)
    for walk in walks:
        straight |= (strides[:, 0] >= walk.start_s - BOUNDARY_SLACK_S) & (
            strides[:, 2] <= walk.end_s + BOUNDARY_SLACK_S
        )
    lost_so_far = np.cumsum(in_gap)[np.round(strides * RATE_HZ).astype(int)]
    strides = strides[straight & (lost_so_far[:, 0] == lost_so_far[:, 2])]
    if len(strides) < MIN_STRIDES:
        return strides[:0]
    times_s = strides[:, 2] - strides[:, 0]
    regular = np.abs(times_s / np.median(times_s) - 1) <= STRIDE_TIME_TOLERANCE
    enough = regular.sum() >= MIN_STRIDES and regular.mean() >= MIN_REGULAR_SHARE
    return strides[regular & enough]


def cadence_spm(strides: Floats) -> float:
    return float(120 / np.mean(strides[:, 2] - strides[:, 0]))


def step_time_variability_percent(strides: Floats) -> float:
    """From each step and the same foot's next, so that a steady limp is not variability."""
    steps_s = np.diff(strides, axis=1)
    follows = strides[1:, 0] == strides[:-1, 1]
    changes_s = (steps_s[1:, 1] - steps_s[:-1, 0])[follows]
    if len(changes_s) < MIN_STEP_PAIRS:
        return np.nan
    return float(100 * np.sqrt(np.mean(changes_s**2) / 2) / steps_s.mean())


def sensor_height_m(setup: TrialSetup) -> float | None:
    if setup.sensor_height_cm:
        return setup.sensor_height_cm / 100
    return SENSOR_SHARE_OF_HEIGHT * setup.height_cm / 100 if setup.height_cm else None


def stride_length_m(vertical_acc_mps2: Floats, strides: Floats, pendulum_m: float) -> float:
    """The inverted pendulum of Zijlstra and Hof 2003, doi:10.1016/S0966-6362(02)00190-X.

    A trunk that rises by h on a leg of length l moves on by 2 sqrt(2 l h - h^2). On level ground
    a stride ends at the height and vertical speed at which it began, which removes the drift.
    """
    times_s = strides[:, 2] - strides[:, 0]
    height_m = _by_stride(vertical_acc_mps2, strides)
    for _ in ("to speed", "to height"):
        height_m = np.cumsum(height_m - height_m.mean(axis=0), axis=0) * times_s / STRIDE_POINTS
    in_first_step = (strides[:, 1] - strides[:, 0]) / times_s > _STRIDE_SHARES
    lengths_m = np.zeros(len(strides))
    for step in (in_first_step, ~in_first_step):
        top_m = height_m.max(axis=0, where=step, initial=-np.inf)
        rise_m = np.clip(top_m - height_m.min(axis=0, where=step, initial=np.inf), 0, pendulum_m)
        lengths_m += 2 * np.sqrt(2 * pendulum_m * rise_m - rise_m**2)
    return float(PENDULUM_FACTOR * lengths_m.mean())


def stride_smoothness(angular_speed_dps: Floats, strides: Floats) -> float:
    """Taken stride by stride, because the arc length of a whole walk would count its strides."""
    rate_hz = STRIDE_POINTS / float(np.mean(strides[:, 2] - strides[:, 0]))
    return float(np.median(spectral_arc_length(_by_stride(angular_speed_dps, strides), rate_hz)))


_STRIDE_SHARES = ((np.arange(STRIDE_POINTS) + 0.5) / STRIDE_POINTS)[:, None]


def _by_stride(values: Floats, strides: Floats) -> Floats:
    """A column of evenly spaced points for each stride."""
    times_s = strides[:, 0] + _STRIDE_SHARES * (strides[:, 2] - strides[:, 0])
    return np.interp(times_s * RATE_HZ, np.arange(len(values)), values)
