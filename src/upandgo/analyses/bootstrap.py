"""Intervals that resample people, since one person's trials are not independent."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy import special

from upandgo.analyses.notes import MIN_GROUP_SIZE

RESAMPLES = 2000


def mean_interval(values: NDArray[np.float64], person: NDArray, seed: int) -> tuple[float, float]:
    """Return the 95% interval of the mean of the known values, or NaN for too few people."""
    known = ~np.isnan(values)
    _, index, trials = np.unique(person[known], return_inverse=True, return_counts=True)
    n = len(trials)
    if n < MIN_GROUP_SIZE:
        return np.nan, np.nan
    sums = np.bincount(index, values[known])
    # In blocks, so that a study of thousands needs no large array.
    means = np.concatenate(
        [
            sums[draws].sum(axis=1) / trials[draws].sum(axis=1)
            for draws in np.array_split(_draws(n, seed), 1 + n // 50)
        ]
    )
    # Plain percentiles are too narrow for few people; these are expanded (Hesterberg 2015).
    tail = special.ndtr(np.sqrt(n / (n - 1)) * special.stdtrit(n - 1, 0.025))
    lower, upper = np.quantile(means, [tail, 1 - tail])
    return float(lower), float(upper)


@lru_cache(maxsize=1)
def _draws(n: int, seed: int) -> NDArray[np.int32]:
    # Seeded afresh, so that no interval depends on which others were computed before it.
    return np.random.default_rng(seed).integers(n, size=(RESAMPLES, n), dtype=np.int32)
