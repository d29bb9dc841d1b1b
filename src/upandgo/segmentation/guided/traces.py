"""Smooth one trace of a signal, and find how far a peak in it extends."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from upandgo.schemas.signals import RATE_HZ, Floats

JERK_SMOOTHING_S = 0.02


def smoothed(values: Floats, spread_s: float) -> Floats:
    """Apply a Gaussian filter to a trace, which is taken to keep its level beyond its ends."""
    return np.asarray(gaussian_filter1d(values, spread_s * RATE_HZ, mode="nearest"))


def shaking_of(acc_mps2: Floats, spread_s: float) -> Floats:
    """Measure the size of the jerk, in no unit. It is zero in any still posture."""
    jerk = gaussian_filter1d(acc_mps2, JERK_SMOOTHING_S * RATE_HZ, axis=0, order=1, mode="nearest")
    return smoothed(np.linalg.norm(jerk, axis=1), spread_s)


def extent(values: Floats, peak: int, floor: float) -> tuple[int, int]:
    """Find the first and last sample of the run around `peak` that stays above `floor`."""
    # A search in bytes stops at the first hit.
    is_low = (values <= floor).tobytes()
    stop = is_low.find(True, peak + 1)
    return is_low.rfind(True, 0, peak) + 1, (len(values) if stop < 0 else stop) - 1
