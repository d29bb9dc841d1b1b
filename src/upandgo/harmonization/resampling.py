"""Resample from any times to `RATE_HZ`."""

import numpy as np
from scipy.ndimage import map_coordinates

from upandgo.dsp.filters import low_pass
from upandgo.harmonization.clock import Sampled
from upandgo.schemas.signals import RATE_HZ, Floats, Mask

ANTI_ALIAS_HZ = 40.0
_ANTI_ALIAS_ORDER = 8
# Below this rate, what folds back lands above the cut-off anyway.
_FILTERED_FROM_HZ = 1.05 * RATE_HZ
_SAME_TIME_S = 1e-5
_ROUNDING_S = 1e-12


def resampled(sensor: Sampled, count: int) -> Floats:
    """Resample to `count` samples from time zero, holding the first and the last value."""
    grid_s = np.arange(count) / RATE_HZ
    start_s, end_s = sensor.time_s[[0, -1]]
    even_s = np.linspace(start_s, end_s, max(round((end_s - start_s) / sensor.period_s), 1) + 1)
    values = _bridged(sensor, even_s)
    if len(even_s) >= count and np.abs(even_s[:count] - grid_s).max() < _SAME_TIME_S:
        return values[:count]
    if (rate_hz := 1 / (even_s[1] - even_s[0])) > _FILTERED_FROM_HZ:
        # The filter takes its samples to be at `RATE_HZ`, so the cut-off is scaled to match.
        values = low_pass(values, ANTI_ALIAS_HZ * RATE_HZ / rate_hz, order=_ANTI_ALIAS_ORDER)
    at = np.clip((grid_s - start_s) * rate_hz, 0, len(values) - 1)[None]
    return np.column_stack([map_coordinates(axis, at, mode="nearest") for axis in values.T])


def _bridged(sensor: Sampled, even_s: Floats) -> Floats:
    """Interpolate at the sensor's own rate on a monotone cubic, which never overshoots in a gap.

    Importing `scipy.interpolate` for this would add a tenth to the time of `upandgo analyze`.
    """
    time_s, values = sensor.time_s, sensor.values
    if len(even_s) == len(time_s) and np.abs(even_s - time_s).max() < _SAME_TIME_S:
        return values
    following = time_s.searchsorted(even_s - _ROUNDING_S)
    axes = values.T.take(following, axis=1)
    # Where packets are lost from an even clock, most times still have a sample of their own.
    missing = np.flatnonzero(time_s[following] > even_s + _ROUNDING_S)
    axes[:, missing] = _on_cubic(time_s, values.T, following[missing] - 1, even_s[missing])
    return axes.T


def _on_cubic(time_s: Floats, axes: Floats, left: np.ndarray, at_s: Floats) -> Floats:
    """Interpolate each row of `axes` at times that lie in the steps after the samples `left`."""
    steps_s, rises = np.diff(time_s), np.diff(axes)
    secants = rises / steps_s
    before, own, after = (secants.take(left + way, axis=1, mode="clip") for way in (-1, 0, 1))
    step_s, rise = steps_s[left], rises.take(left, axis=1)
    share = (at_s - time_s[left]) / step_s
    leaving, arriving = (_slope(own, other) * step_s - rise for other in (before, after))
    bend = (1 - share) * leaving - share * arriving
    on_curve: Floats = axes.take(left, axis=1) + share * (rise + (1 - share) * bend)
    return on_curve


def _slope(one: Floats, other: Floats) -> Floats:
    """Give the slope between two secants: their harmonic mean, or zero at a peak."""
    product = one * other
    slope: Floats = 2 * np.maximum(product, 0) / np.where(product > 0, one + other, 1)
    return slope


def between(spans_s: Floats, count: int) -> Mask:
    """Mark the samples at `RATE_HZ` that lie strictly inside any of these spans."""
    if not len(spans_s):
        return np.zeros(count, bool)
    first = np.floor((spans_s[:, 0] + _SAME_TIME_S) * RATE_HZ) + 1
    stop = np.ceil((spans_s[:, 1] - _SAME_TIME_S) * RATE_HZ)
    opened, closed = (
        np.bincount(np.clip(edge, 0, count).astype(int), minlength=count + 1)
        for edge in (first, np.maximum(first, stop))
    )
    return np.cumsum(opened - closed)[:count] > 0
