"""The ends and the angle of one turn, from local fits to the heading."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from upandgo.schemas.signals import RATE_HZ, Floats
from upandgo.segmentation.guided.moves import Rotation

# All constants here are judgements, set on simulated turns and checked on the paris annotations.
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
) -> Turn:
    """Fit the turn that `rotations` make up. No other turn lies within `free_s`."""
    low, high = (round(time_s * RATE_HZ) for time_s in free_s)
    side = np.sign(rotations[0].angle_deg)
    turned_deg = side * heading_deg[low : high + 1]
    first, first_end, last_start, last = (
        round(time_s * RATE_HZ) - low
        for rotation in (rotations[0], rotations[-1])
        for time_s in (rotation.start_s, rotation.end_s)
    )
    step, final = step_time_s * RATE_HZ, len(turned_deg) - 1
    start = _fitted_start(turned_deg, first, first_end, step)
    # The end is the start of the same turn, played backwards.
    end = final - _fitted_start(-turned_deg[::-1], final - last, final - last_start, step)
    angle_deg = _angle_deg(turned_deg, start, end, round(2 * step))
    return Turn((low + start) / RATE_HZ, (low + end) / RATE_HZ, float(side * angle_deg))


def _angle_deg(turned_deg: Floats, start: float, end: float, stride: int) -> float:
    """Measure the angle between the directions of walking before and after a turn.

    A whole stride's mean is the direction of walking, whatever the pelvis does within it. People
    swing wide into a turn and out of it, so the median of several strides is taken. A drift that
    both sides show, from a gyroscope's bias or a curved path, is no part of the turn.
    """
    first, last = (min(max(round(at), 0), len(turned_deg) - 1) for at in (start, end))
    before, after = turned_deg[: first + 1], turned_deg[last:]
    drifts = [
        np.median(walk[stride:] - walk[:-stride]) / stride
        for walk in (before, after)
        if len(walk) > stride
    ]
    drift = sorted([0, *drifts])[1] if len(drifts) == 2 else 0
    level_deg = turned_deg - drift * np.arange(len(turned_deg))

    def direction_deg(away_deg: Floats) -> float:
        strides = len(away_deg) // stride
        if not strides:
            return float(away_deg.mean())
        return float(np.median(away_deg[: strides * stride].reshape(strides, -1).mean(axis=1)))

    return direction_deg(level_deg[last:]) - direction_deg(level_deg[first::-1])


def _fitted_start(rising_deg: Floats, begin: int, end: int, step: float) -> float:
    """Find where a heading leaves its level, to gather speed evenly and then keep it.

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
