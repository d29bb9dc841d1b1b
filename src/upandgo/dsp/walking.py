"""Where in a recording the person walks, judged before the body axes are known."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from upandgo.dsp.filters import band_pass, mean_over
from upandgo.schemas.signals import RATE_HZ, Floats

STEP_BAND_HZ = (0.6, 3.5)
# The band above needs no more than 20 samples a second.
DECIMATION = 5
REPEAT_LAGS_S = (0.3, 2.5)
REPEAT_WINDOW_S = 2.0
# A bounce weaker than this is sway or noise, however regular.
FAINT_BOUNCE_MPS2 = 0.05
# The posture holds steady in walking, but not in a transfer or while the sensor is handled.
POSTURE_WINDOW_S = 1.5
POSTURE_CHANGE_DPS = 25.0
# Below this share of the best evidence nothing counts, so that minutes of fidgeting cannot add up.
SHARE_OF_BEST = 0.25
MIN_EVIDENCE = 0.03


def walking_weights(vertical_acc_mps2: Floats, up: Floats) -> Floats:
    """A weight for each sample that grows with the evidence of walking; all zero if none.

    Walking is a vertical bounce that repeats itself in a steady posture.
    """
    count = len(up)
    if count < REPEAT_WINDOW_S * RATE_HZ:
        return np.zeros(count)
    bounce = band_pass(vertical_acc_mps2, *STEP_BAND_HZ)[::DECIMATION]
    size_mps2 = np.sqrt(np.maximum(mean_over(bounce**2, _width(1.0)), 0))
    posture = mean_over(up[::DECIMATION], _width(POSTURE_WINDOW_S), "nearest")
    drift_dps = np.degrees(mean_over(np.gradient(posture, axis=0), _width(1.0))) * (
        RATE_HZ / DECIMATION
    )
    steadiness = np.exp(-np.square(drift_dps).sum(axis=1) / POSTURE_CHANGE_DPS**2)
    evidence = np.square(_repetition(bounce) ** 2) * np.sqrt(size_mps2) * steadiness
    best = mean_over(evidence, _width(REPEAT_WINDOW_S)).max()
    if best < MIN_EVIDENCE:
        return np.zeros(count)
    weights = np.maximum(evidence - SHARE_OF_BEST * best, 0)
    return np.interp(np.arange(count), np.arange(0, count, DECIMATION), weights)


def running_maximum(weights: Floats, reach_s: float) -> Floats:
    """The largest weight within `reach_s` of each sample."""
    return maximum_filter1d(weights, 2 * round(reach_s * RATE_HZ) + 1)


def near_walking(weights: Floats, reach_s: float) -> Floats:
    """From 0 to 1: how surely each sample lies within `reach_s` of walking."""
    nearness: Floats = np.minimum(4 * running_maximum(weights, reach_s) / weights.max(), 1)
    return nearness


def _repetition(bounce: Floats) -> Floats:
    """From 0 to 1: how alike the bounce is just before and after each sample, at the best lag."""
    lags = np.arange(*(round(lag_s * RATE_HZ / DECIMATION) for lag_s in REPEAT_LAGS_S))
    reach, width = lags.max(), _width(REPEAT_WINDOW_S)
    wave = np.pad(bounce, reach)
    power = mean_over(wave**2, width) + FAINT_BOUNCE_MPS2**2
    waves, powers = sliding_window_view(np.array([wave, power]), len(bounce), axis=1)
    before, after = reach - lags // 2, reach + (lags + 1) // 2
    # In place, since fresh memory of this size costs more than the arithmetic.
    shared, total = waves[before], powers[before]
    shared *= waves[after]
    total += powers[after]
    uniform_filter1d(shared, width, output=shared, mode="constant")
    shared /= total
    repetition: Floats = (2 * shared.max(axis=0)).clip(0, 1)
    return repetition


def _width(window_s: float) -> int:
    return 2 * round(window_s * RATE_HZ / DECIMATION / 2) + 1
