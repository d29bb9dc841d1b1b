"""Where in a recording the person walks, judged before the body axes are known."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import maximum_filter1d, minimum_filter1d, uniform_filter1d

from upandgo.dsp.filters import band_pass, mean_over
from upandgo.schemas.signals import GRAVITY_MPS2, RATE_HZ, Floats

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
# Where the evidence stays under this, the recording is read again on a time scale that is
# `SLOWING` times longer. A stride after a stroke can take 5 s.
AMPLE_EVIDENCE = 0.15
SLOWING = 3


def walking_weights(vertical_acc_mps2: Floats, up: Floats) -> Floats:
    """Weigh each sample by the evidence of walking. All weights are zero if there is none.

    Walking is a vertical bounce that repeats itself in a steady posture. In very slow walking the
    bounce is faint and irregular, so the rocking of the body counts too.
    """
    count = len(up)
    if count < REPEAT_WINDOW_S * RATE_HZ:
        return np.zeros(count)
    step, steadiness = DECIMATION, _steadiness(up[::DECIMATION])
    bounce = band_pass(vertical_acc_mps2, *STEP_BAND_HZ)[::step]
    evidence, best = _evidence(bounce[None], steadiness)
    if best < AMPLE_EVIDENCE and count > 2 * SLOWING * REPEAT_WINDOW_S * RATE_HZ:
        slow_step = SLOWING * DECIMATION
        channels = np.column_stack([vertical_acc_mps2, GRAVITY_MPS2 * up])
        waves = band_pass(channels, *np.divide(STEP_BAND_HZ, SLOWING))[::slow_step]
        # On this scale a transfer reaches into the seconds around it.
        steadiness = minimum_filter1d(steadiness, _width(SLOWING * REPEAT_WINDOW_S))[::SLOWING]
        slow_evidence, slow_best = _evidence(waves.T, steadiness)
        if slow_best > best:
            evidence, best, step = slow_evidence, slow_best, slow_step
    if best < MIN_EVIDENCE:
        return np.zeros(count)
    weights = np.maximum(evidence - SHARE_OF_BEST * best, 0)
    return np.interp(np.arange(count), np.arange(0, count, step), weights)


def running_maximum(weights: Floats, reach_s: float) -> Floats:
    """Give the largest weight within `reach_s` of each sample."""
    return maximum_filter1d(weights, 2 * round(reach_s * RATE_HZ) + 1)


def near_walking(weights: Floats, reach_s: float) -> Floats:
    """Say, from 0 to 1, how surely each sample lies within `reach_s` of walking."""
    nearness: Floats = np.minimum(4 * running_maximum(weights, reach_s) / weights.max(), 1)
    return nearness


def _steadiness(up: Floats) -> Floats:
    """Say, from 0 to 1, how well the posture holds around each sample."""
    posture = mean_over(up, _width(POSTURE_WINDOW_S), "nearest")
    change = mean_over(np.gradient(posture, axis=0), _width(1.0))
    drift_dps = np.degrees(change) * (RATE_HZ / DECIMATION)
    steadiness: Floats = np.exp(-np.square(drift_dps).sum(axis=1) / POSTURE_CHANGE_DPS**2)
    return steadiness


def _evidence(waves: Floats, steadiness: Floats) -> tuple[Floats, float]:
    """Score each sample, and the best window. The first row of `waves` is the bounce."""
    size_mps2 = np.sqrt(np.maximum(mean_over(waves[0] ** 2, _width(1.0)), 0))
    evidence = np.square(_repetition(waves) ** 2) * np.sqrt(size_mps2) * steadiness
    return evidence, float(mean_over(evidence, _width(REPEAT_WINDOW_S)).max())


def _repetition(waves: Floats) -> Floats:
    """Say, from 0 to 1, how alike the waves are before and after each sample, at the best lag."""
    lags = np.arange(*(round(lag_s * RATE_HZ / DECIMATION) for lag_s in REPEAT_LAGS_S))
    reach, width, count = lags.max(), _width(REPEAT_WINDOW_S), waves.shape[1]
    margin = np.zeros((len(waves), reach))
    waves = np.concatenate([margin, waves, margin], axis=1)
    power = mean_over(np.square(waves).sum(axis=0), width) + FAINT_BOUNCE_MPS2**2
    windows, powers = sliding_window_view(waves, count, axis=1), sliding_window_view(power, count)
    before, after = reach - lags // 2, reach + (lags + 1) // 2
    shared = np.einsum("cij,cij->ij", windows[:, before], windows[:, after])
    # In place, since fresh memory of this size costs more than the arithmetic.
    total = powers[before]
    total += powers[after]
    uniform_filter1d(shared, width, output=shared, mode="constant")
    shared /= total
    repetition: Floats = (2 * shared.max(axis=0)).clip(0, 1)
    return repetition


def _width(window_s: float) -> int:
    return 2 * round(window_s * RATE_HZ / DECIMATION / 2) + 1
