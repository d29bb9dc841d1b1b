"""The ends and the angle of one turn, from local fits to the heading."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from upandgo.schemas.signals import RATE_HZ, Floats
from upandgo.segmentation.guided.moves import Rotation
from upandgo.segmentation.guided.traces import smoothed

# The mean time of a turn's first 40% is precise, and usually comes this long after its start.
EARLY_SHARE = 0.4
USUAL_LEAD_S = 0.45
SMOOTHING_S = 0.12
# In leeways: how far the usual start lies from the fitted one, and how far it draws it. One that
# is far off only shows that the turn is not a usual one.
PULL = ((0, 1, 3, 6), (0, 1, 1, 0))

# The fit of the start reads from a stride before the rotation to this share of it.
FITTED_SHARE = 0.75
POINTS_PER_STEP = 14
# The time to reach full speed is sought around half the geometric mean of the step time and
# the rotation's duration, with this spread of its logarithm.
BUILD_UP_SPREAD = 0.4
DEVIATIONS = np.linspace(-2.5, 2.5, 9)[:, None]
# What a fit leaves over is correlated for about this many step times, and is at least this large.
CORRELATED_STEPS = 0.8
MIN_RESIDUAL_DEG = 0.5
# Holds back the fitted swing of the pelvis, which could otherwise stand in for the turn.
SWING_RIDGE = 0.15


@dataclass(frozen=True)
class Turn:
    start_s: float
    end_s: float
    angle_deg: float


def fit_turn(
    heading_deg: Floats,
    rotations: Sequence[Rotation],
    free_s: tuple[float, float],
    step_time_s: float,
    leeway_s: float,
) -> Turn:
    """Fit the turn that `rotations` make up. No other turn lies within `free_s`.

    Each end is where a usual turn's would be, but within `leeway_s` of where this one's shape
    puts it. The first is the more precise in brisk turns, and the second holds in any.
    """
    low, high = (round(time_s * RATE_HZ) for time_s in free_s)
    side = np.sign(rotations[0].angle_deg)
    turned_deg = side * heading_deg[low : high + 1]
    first, first_end, last_start, last = (
        round(time_s * RATE_HZ) - low
        for rotation in (rotations[0], rotations[-1])
        for time_s in (rotation.start_s, rotation.end_s)
    )
    step, final = step_time_s * RATE_HZ, high - low
    # A whole stride's mean is the direction of walking, whatever the pelvis does within it.
    before_deg = turned_deg[max(first - round(2 * step), 0) : first + 1].mean()
    after_deg = turned_deg[last : last + round(2 * step) + 1].mean()
    angle_deg = max(after_deg - before_deg, abs(rotations[0].angle_deg) / 2)

    def start_of(rising_deg: Floats, begin: int, sweep_end: int, end: int) -> float:
        smooth_deg = smoothed(rising_deg, SMOOTHING_S)
        done = np.clip(smooth_deg[begin : end + 1] / (EARLY_SHARE * angle_deg), 0, 1)
        usual = begin + (1 - done).sum() - USUAL_LEAD_S * RATE_HZ
        shaped = _fitted_start(rising_deg, begin, sweep_end, step)
        leeways = (usual - shaped) / (leeway_s * RATE_HZ)
        return float(
            shaped + np.sign(leeways) * np.interp(abs(leeways), *PULL) * leeway_s * RATE_HZ
        )

    start = start_of(turned_deg - before_deg, first, first_end, last)
    # The end is the start of the same turn, played backwards.
    backwards_deg = after_deg - turned_deg[::-1]
    end = final - start_of(backwards_deg, final - last, final - last_start, final - first)
    angle_deg = _angle_deg(turned_deg, start, end, round(2 * step))
    return Turn((low + start) / RATE_HZ, (low + end) / RATE_HZ, float(side * angle_deg))


def _angle_deg(turned_deg: Floats, start: float, end: float, stride: int) -> float:
    """From the mean heading of the stride before to that of the stride after.

    A drift that the walking on both sides shows, from a gyroscope's bias or a curved path, is no
    part of the turn.
    """
    first, last = (min(max(round(at), 0), len(turned_deg) - 1) for at in (start, end))
    before, after = turned_deg[: first + 1], turned_deg[last:]
    drifts = [
        np.median(walk[stride:] - walk[:-stride]) / stride
        for walk in (before, after)
        if len(walk) > 1.25 * stride
    ]
    drift = np.median([0, *drifts]) if len(drifts) == 2 else 0
    before, after = before[-stride:], after[:stride]
    apart = last - first + (len(before) + len(after)) / 2
    return float(after.mean() - before.mean() - drift * apart)


def _fitted_start(rising_deg: Floats, begin: int, end: int, step: float) -> float:
    """The sample at which a heading leaves its level, gathers speed evenly, and then keeps it.

    It is the mean over a grid of such curves, weighted by their fit, so that it moves smoothly
    with the signal.
    """
    sweep_deg = rising_deg[begin : end + 1] - rising_deg[begin]
    top = begin + int(np.count_nonzero(sweep_deg < FITTED_SHARE * sweep_deg[-1]))
    stride = max(round(step / POINTS_PER_STEP), 1)
    points = np.arange(top, max(begin - round(2 * step), 0) - 1, -stride)[::-1]
    values_deg = rising_deg[points]

    build_ups = np.sqrt(step * (end - begin)) / 2 * np.exp(BUILD_UP_SPREAD * DEVIATIONS)
    knees = np.linspace(max(begin - step / 2, points[0]), (begin + 2 * top) / 3, 24)
    starts = knees - build_ups / 2
    since, build_up = points - starts[..., None], build_ups[..., None]
    gathering = since.clip(0, build_up)
    curves = gathering * (since - gathering / 2) / build_up

    phase = np.pi * points / step
    nuisance = np.column_stack([np.ones(len(points)), np.sin(phase), np.cos(phase)])
    ridge = np.diag([0, 1, 1]) * SWING_RIDGE * len(points)
    fitter = np.linalg.solve(nuisance.T @ nuisance + ridge, nuisance.T)
    own_deg = values_deg - nuisance @ (fitter @ values_deg)
    own_power = np.vecdot(curves, curves) - np.vecdot(curves @ fitter.T, curves @ nuisance)
    residual = values_deg @ own_deg - (curves @ own_deg) ** 2 / np.maximum(own_power, 1e-9)
    independent = (points[-1] - points[0]) / (CORRELATED_STEPS * step)
    cost = independent * np.log(residual + len(points) * MIN_RESIDUAL_DEG**2) + DEVIATIONS**2
    weights = np.exp((cost.min() - cost) / 2)
    return float(np.vdot(starts, weights) / weights.sum())
