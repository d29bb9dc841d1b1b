"""Estimating the peaks that a sensor lost at the end of its range."""

import numpy as np

from upandgo.schemas.signals import RATE_HZ, Floats, Mask

# However gentle its flanks, a run that lasts 0.2 s is taken to hide 10% of its level.
LEAST_EXCESS_PER_S = 0.5


def lost_peaks(values: Floats, clipped: Mask) -> Floats:
    """What to add to each clipped run to make it the arch that its flanks and length suggest."""
    lost = np.zeros_like(values)
    if not clipped.any():
        return lost
    last = len(values) - 1
    for start, stop in np.flatnonzero(np.diff(clipped, prepend=False, append=False)).reshape(-1, 2):
        before, after = max(start - 1, 0), min(stop, last)
        rise = values[before] - values[max(before - 1, 0)]
        fall = values[after] - values[min(after + 1, last)]
        height = (rise + fall) * (after - before) / 8
        level = values[start:stop].mean(axis=0)
        least_share = LEAST_EXCESS_PER_S * (stop - start) / RATE_HZ
        height += level * max(least_share - height @ level / max(level @ level, 1e-12), 0)
        share = np.linspace(0, 1, after - before + 1)[:, None]
        lost[before : after + 1] = 4 * height * share * (1 - share)
    return lost
