"""Estimate how fast the body rises or sinks, without the drift of an integral.

The vertical speed is zero at rest, and zero on average over a step in a steady posture. What the
integral of the acceleration shows there is drift. It has two parts: one that follows the posture,
because no accelerometer reads gravity alike in all directions, and one that wanders slowly.
"""

import numpy as np
from scipy.linalg import solveh_banded
from scipy.ndimage import gaussian_filter1d, label, maximum_filter1d, uniform_filter1d

from upandgo.dsp.filters import running_mean
from upandgo.dsp.rest import at_rest
from upandgo.dsp.walking import near_walking, walking_weights
from upandgo.dsp.window import crop
from upandgo.schemas.segments import Span
from upandgo.schemas.signals import RATE_HZ, BodySignal, Floats, Mask, samples

SMOOTHING_S = 0.05
DRIFT_RATE_HZ = 5
# The wandering part may bend over this long, which is slower than a transfer.
DRIFT_TIME_S = 1.2
# Slow walkers rise slowly, and their soft steps add little drift.
DRIFT_STEPS = 2.2
# A speed well beyond this is the body's, and says nothing about the drift.
LEVEL_SPEED_MPS = 0.03
REWEIGHTINGS = 6
# How much a moment counts, beside one of level walking: at rest, and during a change of posture.
REST_WEIGHT = 10.0
MIN_WEIGHT = 0.02
POSTURE_CHANGE_DPS = 8.0
# The size of the error that depends on posture, for gains that differ by a few percent.
POSTURE_ERROR_SD_MPS2 = 0.2
LOST_IMPULSE_SD_MPS = 0.5
MAX_LOST_IMPULSES = 6
# Further from a transfer than this, the signal no longer changes the estimate.
CONTEXT_S = 15.0


def vertical_speed_mps(
    signal: BodySignal, step_time_s: float, *, use_posture: bool = True
) -> Floats:
    """Estimate the vertical speed at each sample, positive upwards.

    A thigh never holds a steady posture while it moves, so `use_posture` is false for it.
    """
    up, rest = signal.up, at_rest(signal)
    thinned = np.arange(0, len(up), round(RATE_HZ / DRIFT_RATE_HZ))
    if len(thinned) < 3:
        return np.zeros(len(up))
    # Gravity's error in any direction is a quadratic in that direction: offsets, then gains.
    first, second = np.triu_indices(3)
    postures = [up, up[:, first] * up[:, second]] if use_posture else []
    causes = np.column_stack([signal.vertical_acc_mps2, *postures, *_lost_impulses(signal)])
    integrals = np.cumsum(causes - causes.mean(axis=0), axis=0) / RATE_HZ
    levels = np.where(
        rest[thinned, None], integrals[thinned], running_mean(integrals, step_time_s)[thinned]
    )
    errors_mps2, wander_mps = _fit_drift(
        levels[:, 0],
        levels[:, 1:],
        rest[thinned],
        _walking_share(signal)[thinned],
        _steadiness(up, thinned, step_time_s) if use_posture else np.ones(len(thinned)),
        max(DRIFT_TIME_S, DRIFT_STEPS * step_time_s),
    )
    speed_mps = integrals[:, 0] - integrals[:, 1:] @ errors_mps2
    speed_mps -= np.interp(np.arange(len(up)), thinned, wander_mps)
    return np.asarray(gaussian_filter1d(speed_mps, SMOOTHING_S * RATE_HZ, mode="nearest"))


def peak_vertical_speed_mps(
    signal: BodySignal, span: Span, step_time_s: float, *, rising: bool
) -> float:
    """Measure the highest speed of rising, or of sitting down, during `span`. Both are positive."""
    start_s = max(span.start_s - CONTEXT_S, 0)
    near = crop(signal, Span(start_s, span.end_s + CONTEXT_S))
    speed_mps = vertical_speed_mps(near, step_time_s)
    speed_mps = speed_mps[samples(span.start_s - start_s, span.end_s - start_s)]
    return float((speed_mps if rising else -speed_mps).max(initial=0))


def _lost_impulses(signal: BodySignal) -> list[Floats]:
    """Make a pulse for each of the longest stretches in which acceleration was clipped or lost.

    The integral jumps there by an unknown amount, as when a person drops into the chair.
    """
    numbers, count = label(signal.acc_clipped | signal.in_gap)
    lengths = np.bincount(numbers)
    longest = 1 + np.argsort(-lengths[1:], kind="stable")[: min(count, MAX_LOST_IMPULSES)]
    area_s = LOST_IMPULSE_SD_MPS / POSTURE_ERROR_SD_MPS2
    return [(numbers == number) * (area_s * RATE_HZ / lengths[number]) for number in longest]


def _walking_share(signal: BodySignal) -> Floats:
    """Rate from 0 to 1 how surely the person walks at each sample."""
    walking = signal.walking
    if walking is None:
        walking = walking_weights(signal.vertical_acc_mps2, signal.up)
    return near_walking(walking, 0) if walking.any() else walking


def _steadiness(up: Floats, thinned: np.ndarray, step_time_s: float) -> Floats:
    """Rate from 0 to 1 how steady the posture is, once the sway of each stride is averaged out."""
    posture = running_mean(up, 2 * step_time_s)[thinned]
    change_dps = np.degrees(np.linalg.norm(np.gradient(posture, axis=0), axis=1)) * DRIFT_RATE_HZ
    # Widened, since the posture also stands still at the deepest lean.
    change_dps = maximum_filter1d(change_dps, DRIFT_RATE_HZ)
    return np.maximum(1 / (1 + (change_dps / POSTURE_CHANGE_DPS) ** 4), MIN_WEIGHT)


def _fit_drift(
    level_mps: Floats,
    causes_s: Floats,
    rest: Mask,
    walking: Floats,
    steadiness: Floats,
    bend_s: float,
) -> tuple[Floats, Floats]:
    """Fit the error of each cause, and a Whittaker smoother for the wandering part.

    The fit is reweighted until it passes under the transfers. Walking is level whatever it shows.
    """
    rows = np.ones(len(level_mps) - 2)
    bending = (bend_s * DRIFT_RATE_HZ) ** 4 * np.array(
        [np.convolve(rows, band) for band in ([1, 4, 1], [-2, -2, 0], [1, 0, 0])]
    )
    ridge = np.eye(causes_s.shape[1]) * (LEVEL_SPEED_MPS / POSTURE_ERROR_SD_MPS2) ** 2
    columns = np.column_stack([level_mps, causes_s])
    agreement = np.full(len(level_mps), 0.2)
    for _ in range(REWEIGHTINGS):
        weights = np.where(rest, REST_WEIGHT, steadiness * np.maximum(agreement, walking))
        bands = bending.copy()
        bands[0] += weights
        smooth = solveh_banded(bands, weights[:, None] * columns, lower=True, check_finite=False)
        products = causes_s.T * weights @ (columns - smooth)
        errors_mps2 = np.linalg.solve(products[:, 1:] + ridge, products[:, 0])
        wander_mps = smooth[:, 0] - smooth[:, 1:] @ errors_mps2
        speed_mps = level_mps - causes_s @ errors_mps2 - wander_mps
        agreement = 1 / (1 + (speed_mps / LEVEL_SPEED_MPS) ** 2)
        agreement = np.minimum(agreement, uniform_filter1d(agreement, 5, mode="nearest"))
    return errors_mps2, wander_mps
