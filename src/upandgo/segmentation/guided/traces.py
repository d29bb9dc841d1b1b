"""Reading one trace of a signal: its smooth course, and how far a move in it reaches."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from upandgo.dsp.filters import padded
from upandgo.schemas.signals import RATE_HZ, Floats

JERK_SMOOTHING_S = 0.02


def smoothed(values: Floats, spread_s: float) -> Floats:
    """A Gaussian filter, cut at four spreads, of a trace that keeps its level beyond its ends."""
    spread = spread_s * RATE_HZ
    reach = int(4 * spread + 0.5)
    bell = np.exp(-0.5 * (np.arange(-reach, reach + 1) / spread) ** 2)
    return np.correlate(padded(values, reach, values[0], values[-1]), bell / bell.sum())


def shaking_of(acc_mps2: Floats, spread_s: float) -> Floats:
    """The size of the jerk, in no unit. Unlike the acceleration, it is zero in any still pose."""
    jerk = gaussian_filter1d(acc_mps2, JERK_SMOOTHING_S * RATE_HZ, axis=0, order=1, mode="nearest")
    return smoothed(np.linalg.norm(jerk, axis=1), spread_s)


def extent(values: Floats, peak: int, floor: float) -> tuple[int, int]:
    """The first and last sample of the run around `peak` that stays above `floor`."""
    # A search in bytes stops at the first hit.
    is_low = (values <= floor).tobytes()
    stop = is_low.find(True, peak + 1)
    return is_low.rfind(True, 0, peak) + 1, (len(values) if stop < 0 else stop) - 1
