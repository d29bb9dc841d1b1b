"""Medians and percentiles, from a plain sort.

They give NumPy's values. A trial needs about fifty, and NumPy's general functions, which spend
longer on their options than on a short array, took a fifteenth of its time.
"""

from collections.abc import Sequence
from math import isnan

import numpy as np

from upandgo.schemas.signals import Floats


def median(values: Floats | Sequence[float]) -> float:
    """Give the median of a row of values; NaN if it is empty or holds a NaN."""
    ordered = _ordered(values)
    return (ordered.item((len(ordered) - 1) // 2) + ordered.item(len(ordered) // 2)) / 2


def percentiles(values: Floats, *percents: float) -> list[float]:
    """Interpolate between the nearest ranks of a row; NaN if it is empty or holds a NaN."""
    ordered = _ordered(values)
    found = []
    for percent in percents:
        rank, share = divmod((len(ordered) - 1) * (percent / 100), 1)
        below, above = ordered.item(int(rank)), ordered.item(int(rank) + (share > 0))
        found.append(below + share * (above - below))
    return found


def _ordered(values: Floats | Sequence[float]) -> Floats:
    ordered: Floats = np.sort(values)
    # Sorting puts a NaN last.
    return ordered if len(ordered) and not isnan(ordered[-1]) else np.array([np.nan])
