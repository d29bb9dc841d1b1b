"""The samples at which a sensor was at the end of its range."""

import numpy as np

from upandgo.schemas.signals import Floats, Mask

# Calibration moves the end of a range a little.
_RANGE_TOLERANCE = 0.02
_PASSES_RANGE = 1.15


def passes_range(values: Floats, limit: float | None) -> bool:
    return limit is not None and bool(np.abs(values).max() > _PASSES_RANGE * limit)


def clipped_samples(values: Floats, limit: float | None, narrowest: float) -> Mask:
    """Samples at the stated limit, or on a flat top no lower than the narrowest range made."""
    tops = [
        top
        for side in (*values.T, *-values.T)
        if (top := float(side.max())) >= narrowest and _is_flat_top(side, top)
    ]
    if limit is not None and not passes_range(values, limit):
        tops.append(limit)
    level = (1 - _RANGE_TOLERANCE) * min(tops, default=np.inf)
    return np.asarray((np.abs(values) >= level).any(axis=1))


def _is_flat_top(values: Floats, top: float) -> bool:
    """A true peak is round: more samples lie just under it than on it.

    The second, wider band is for a calibration that mixes the axes, and so ruffles the top.
    """
    depth = 1 - values / top
    for flat, rounded, run, times in ((1e-4, 0.02, 2, 1), (0.01, 0.1, 3, 3)):
        on = np.flatnonzero(depth <= flat)
        if len(on) < 2 + times:
            continue
        just_under = np.count_nonzero(depth <= rounded) - len(on)
        in_a_row = (on[run - 1 :] - on[: 1 - run] == run - 1).any()
        # A gap that someone filled in with a straight line can be level too.
        ramp = abs(np.sign(np.diff(values[on])).sum()) == len(on) - 1
        if in_a_row and not ramp and len(on) >= times * just_under:
            return True
    return False
