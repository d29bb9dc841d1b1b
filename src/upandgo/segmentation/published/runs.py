"""Stretches of consecutive samples."""

import numpy as np
from numpy.typing import NDArray

from upandgo.schemas.segments import Span
from upandgo.schemas.signals import RATE_HZ, Mask


def runs(mask: Mask, *, bridge_s: float = 0.0, at_least_s: float = 0.0) -> NDArray[np.intp]:
    """List the first and last sample of each true stretch, after bridging short breaks."""
    (true,) = mask.nonzero()
    if not true.size:
        return np.empty((0, 2), np.intp)
    breaks = np.diff(true) > 1 + bridge_s * RATE_HZ
    found = np.column_stack([true[np.r_[True, breaks]], true[np.r_[breaks, True]]])
    long_enough: NDArray[np.intp] = found[found[:, 1] - found[:, 0] + 1 >= at_least_s * RATE_HZ]
    return long_enough


def span(first: int, last: int) -> Span:
    return Span(float(first / RATE_HZ), float(last / RATE_HZ))


def sample(time_s: float) -> int:
    return round(time_s * RATE_HZ)
