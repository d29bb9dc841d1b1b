"""Zero-lag filters and running means for signals at the harmonized rate.

A Butterworth filter run forwards and backwards only scales each frequency, so it is applied as
that gain on a cosine transform. The result is SciPy's `filtfilt`, without the second that
`scipy.signal` takes to import.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy.fft import dct, idct, next_fast_len
from scipy.ndimage import uniform_filter1d

from upandgo.schemas.signals import RATE_HZ, Floats


def low_pass(values: Floats, cutoff_hz: float, *, order: int = 2) -> Floats:
    """Run a Butterworth filter of `order` forwards and backwards along the first axis."""
    cutoff = _warped(cutoff_hz)
    return _scaled(values, lambda warped: 1 / (1 + np.square(warped / cutoff) ** order), cutoff_hz)


def band_pass(values: Floats, low_hz: float, high_hz: float) -> Floats:
    """Run a second-order Butterworth band forwards and backwards along the first axis."""
    low, high = _warped(low_hz), _warped(high_hz)

    def gain(warped: Floats) -> Floats:
        inside = np.square(np.square(warped * (high - low)))
        return inside / (inside + np.square(np.square(warped * warped - low * high)))

    return _scaled(values, gain, low_hz)


def running_mean(values: Floats, window_s: float) -> Floats:
    """Give the mean of a window centred on each sample."""
    size = 2 * round(window_s * RATE_HZ / 2) + 1
    return mean_over(values, size, "nearest")


def mean_over(values: Floats, size: int, mode: str = "reflect") -> Floats:
    """Give the mean of `size` samples around each. SciPy's `mode` continues the ends."""
    # Given an output, SciPy keeps the columns' layout and takes half the time over a short signal.
    mean = np.empty_like(values)
    uniform_filter1d(values, size, axis=0, output=mean, mode=mode)
    return mean


def interpolated(rows: Floats, at: Floats) -> Floats:
    """Read each row between its samples, at fractional indices. The ends keep their level."""
    # The samples are evenly spaced, which spares the search that `np.interp` makes for each.
    below = np.floor(at)
    index = below.astype(np.intp)
    before, after = (rows.take(one, axis=-1, mode="clip") for one in (index, index + 1))
    between: Floats = before + (at - below) * (after - before)
    return between


def _warped(frequency_hz: float) -> float:
    return float(np.tan(np.pi * frequency_hz / RATE_HZ))


# One trial uses about ten of the quick lengths, and trials of one test share most of them.
@lru_cache(maxsize=32)
def _warped_frequencies(size: int) -> Floats:
    return np.tan(np.arange(size) * (np.pi / 2 / size))


def _scaled(values: Floats, gain: Callable[[Floats], Floats], slowest_hz: float) -> Floats:
    # Reflection keeps the level at each end, so a recording cut off in mid-move does not ring.
    # The transform reflects the start itself; the end is padded to a length that is quick.
    count = len(values)
    size = next_fast_len(count + min(round(2 * RATE_HZ / slowest_hz), count), real=True)
    rows = np.empty((*values.shape[1:], size))
    rows[..., :count] = values.T
    for end in range(count, size, count):
        width = min(count, size - end)
        rows[..., end : end + width] = rows[..., end - width : end][..., ::-1]
    spectrum = dct(rows, overwrite_x=True)
    spectrum *= gain(_warped_frequencies(size))
    filtered: Floats = idct(spectrum, overwrite_x=True)[..., :count].T
    return filtered
