"""Find the samples at which a sensor was at the end of its range."""

import numpy as np

from upandgo.schemas.signals import Floats, Mask

# Calibration moves the end of a range a little.
_RANGE_TOLERANCE = 0.02
_PASSES_RANGE = 1.15
# The coarsest converters have 8 bits, which is 128 levels from zero to the end of the range.
_MIN_LEVELS = 120
# Calibration leaves the ends of the axes' ranges within this factor of each other. A flat top that
# is further under another axis's peak counts only if it is long.
_MAX_AXES_RATIO = 1.4
_MIN_LONG_TOP_SAMPLES = 10


def passes_range(values: Floats, limit: float | None) -> bool:
    return limit is not None and bool(np.abs(values).max() > _PASSES_RANGE * limit)


def clipped_samples(values: Floats, limit: float | None, narrowest: float) -> Mask:
    """Mark samples at the stated limit, or on a flat top that is at least `narrowest` high."""
    highest = np.abs(values).max()
    tops = [
        top
        for side in (*values.T, *-values.T)
        if (top := float(side.max())) >= narrowest
        and _is_flat_top(side, top)
        and (highest < _MAX_AXES_RATIO * top or np.sum(side == top) >= _MIN_LONG_TOP_SAMPLES)
    ]
    if limit is not None and not passes_range(values, limit):
        tops.append(limit)
    if not tops:
        return np.zeros(len(values), bool)
    level = (1 - _RANGE_TOLERANCE) * min(tops)
    return np.asarray((np.abs(values) >= level).any(axis=1))


def _is_flat_top(values: Floats, top: float) -> bool:
    """Tell a flat top from a true peak, which has more samples just under it than on it.

    The second, wider band is for a calibration that mixes the axes, and so ruffles the top.
    """
    depth = 1 - values / top
    if np.count_nonzero(depth <= 0.01) < 3:
        return False
    # Rounding flattens a peak too, but far below the end of the range, where few levels are used.
    levels = np.unique(depth)
    resolution = np.diff(levels).min() if len(levels) > 2 else 0.0
    if _MIN_LEVELS * resolution > 1:
        return False
    for flat, rounded, run, times in ((1e-4, 0.02, 2, 1), (0.01, 0.1, 3, 3)):
        on = np.flatnonzero(depth <= flat)
        if len(on) < 2 + times:
            continue
        just_under = np.count_nonzero(depth <= max(rounded, 4.5 * resolution)) - len(on)
        in_a_row = (on[run - 1 :] - on[: 1 - run] == run - 1).any()
        # A gap that someone filled in with a straight line can be level too.
        ramp = abs(np.sign(np.diff(values[on])).sum()) == len(on) - 1
        if in_a_row and not ramp and len(on) >= times * just_under:
            return True
    return False
