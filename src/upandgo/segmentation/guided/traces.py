"""Reading one trace of a signal: its smooth course, and how far a move in it reaches."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from upandgo.schemas.signals import RATE_HZ, Floats

JERK_SMOOTHING_S = 0.02


def smoothed(values: Floats, spread_s: float) -> Floats:
    smooth: Floats = gaussian_filter1d(values, spread_s * RATE_HZ, mode="nearest")
    return smooth


def shaking_of(acc_mps2: Floats, spread_s: float) -> Floats:
    """The size of the jerk, in no unit. Unlike the acceleration, it is zero in any still pose."""
    jerk = gaussian_filter1d(acc_mps2, JERK_SMOOTHING_S * RATE_HZ, axis=0, order=1, mode="nearest")
    return smoothed(np.linalg.norm(jerk, axis=1), spread_s)


def extent(values: Floats, peak: int, floor: float) -> tuple[int, int]:
    """The first and last sample of the run around `peak` that stays above `floor`."""
    before = np.flatnonzero(values[:peak] <= floor)
    after = np.flatnonzero(values[peak + 1 :] <= floor)
    first = int(before[-1]) + 1 if len(before) else 0
    return first, peak + int(after[0]) if len(after) else len(values) - 1
