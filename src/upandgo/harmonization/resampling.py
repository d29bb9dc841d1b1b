"""Samples at any times to samples at `RATE_HZ`."""

from functools import lru_cache

import numpy as np

from upandgo.harmonization.clock import Sampled
from upandgo.schemas.signals import RATE_HZ, Floats, Mask

ANTI_ALIAS_HZ = 40.0
_ANTI_ALIAS_ORDER = 8
# Below this rate, what folds back lands above the cut-off anyway.
_FILTERED_FROM_HZ = 1.05 * RATE_HZ
_SAME_TIME_S = 1e-5


def resampled(sensor: Sampled, count: int) -> Floats:
    """`count` samples from time zero. Before the first sample and after the last, values hold."""
    grid_s = np.arange(count) / RATE_HZ
    start_s, end_s = sensor.time_s[[0, -1]]
    even_s = np.linspace(start_s, end_s, max(round((end_s - start_s) / sensor.period_s), 1) + 1)
    values = _bridged(sensor, even_s)
    if len(even_s) >= count and np.abs(even_s[:count] - grid_s).max() < _SAME_TIME_S:
        return values[:count]

    from scipy.interpolate import CubicSpline

    if (rate_hz := 1 / (even_s[1] - even_s[0])) > _FILTERED_FROM_HZ:
        from scipy.signal import sosfiltfilt

        padding = min(len(values) - 1, round(0.2 * rate_hz))
        values = sosfiltfilt(_anti_alias_filter(round(rate_hz)), values, axis=0, padlen=padding)
    at_rate: Floats = CubicSpline(even_s, values)(np.clip(grid_s, start_s, end_s))
    return at_rate


def _bridged(sensor: Sampled, even_s: Floats) -> Floats:
    """Values at the sensor's own rate. The curve over a gap never overshoots its two ends."""
    if len(even_s) == len(sensor.time_s) and np.abs(even_s - sensor.time_s).max() < _SAME_TIME_S:
        return sensor.values
    from scipy.interpolate import PchipInterpolator

    values: Floats = PchipInterpolator(sensor.time_s, sensor.values)(even_s)
    return values


@lru_cache(maxsize=16)
def _anti_alias_filter(rate_hz: int) -> Floats:
    from scipy.signal import butter

    sections: Floats = butter(_ANTI_ALIAS_ORDER, ANTI_ALIAS_HZ, fs=rate_hz, output="sos")
    return sections


def between(spans_s: Floats, count: int) -> Mask:
    """The samples at `RATE_HZ` that lie strictly inside any of these spans."""
    first = np.floor((spans_s[:, 0] + _SAME_TIME_S) * RATE_HZ) + 1
    stop = np.ceil((spans_s[:, 1] - _SAME_TIME_S) * RATE_HZ)
    opened, closed = (
        np.bincount(np.clip(edge, 0, count).astype(int), minlength=count + 1)
        for edge in (first, np.maximum(first, stop))
    )
    return np.cumsum(opened - closed)[:count] > 0
