"""Zero-lag filters and running means for signals at the harmonized rate."""

from functools import cache

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.signal import butter, lfilter, lfilter_zi

from upandgo.schemas.signals import RATE_HZ, Floats


def low_pass(values: Floats, cutoff_hz: float, *, order: int = 2) -> Floats:
    """A Butterworth filter of `order`, run forwards and backwards along the first axis."""
    return _both_ways(values, _design(order, cutoff_hz, "lowpass"), cutoff_hz)


def band_pass(values: Floats, low_hz: float, high_hz: float) -> Floats:
    """A second-order Butterworth band, run forwards and backwards along the first axis."""
    return _both_ways(values, _design(2, (low_hz, high_hz), "bandpass"), low_hz)


def running_mean(values: Floats, window_s: float) -> Floats:
    """The mean of a window centred on each sample."""
    size = 2 * round(window_s * RATE_HZ / 2) + 1
    mean: Floats = uniform_filter1d(values, size, axis=0, mode="nearest")
    return mean


@cache
def _design(
    order: int, edges_hz: float | tuple[float, float], kind: str
) -> tuple[Floats, Floats, Floats]:
    numerator, denominator = butter(order, edges_hz, kind, fs=RATE_HZ)
    return numerator, denominator, lfilter_zi(numerator, denominator)


def _both_ways(values: Floats, design: tuple[Floats, Floats, Floats], slowest_hz: float) -> Floats:
    """As SciPy's `filtfilt`, which solves for the initial state anew at every call."""
    numerator, denominator, steady = design
    rows = values.T
    pad = min(round(2 * RATE_HZ / slowest_hz), len(values) - 1)
    # Reflection keeps the level at each end, so a recording cut off in mid-move does not ring.
    rows = np.concatenate([rows[..., pad:0:-1], rows, rows[..., -2 : -pad - 2 : -1]], axis=-1)
    for _ in ("forwards", "backwards"):
        rows = lfilter(numerator, denominator, rows, zi=steady * rows[..., :1])[0][..., ::-1]
    filtered: Floats = rows[..., pad : pad + len(values)].T
    return filtered
