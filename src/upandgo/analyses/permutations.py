"""Rank correlation within sites, with p-values from permuting the scores within each site.

SciPy's `permutation_test` takes one feature at a time, and cannot permute within groups. Here one
matrix product tests every permutation on all the features that the same people have.
"""

import math
from functools import lru_cache
from itertools import permutations

import numpy as np
from numpy.typing import NDArray
from scipy import special, stats

from upandgo.analyses.panels import Matrix, known_patterns
from upandgo.analyses.ranks import Correlation, Vector, rho_interval

# Every order is tried if there are at most this many, as for eight people.
MAX_EXACT_ORDERS = math.factorial(8)
# Enough for one strong feature among hundreds to stay significant after adjustment.
RANDOM_ORDERS = 19_999
# The people, minus one for each site, that an interval needs.
_MIN_DEGREES_OF_FREEDOM = 4
# The product of the two kurtoses over the degrees of freedom. Below this the permutations follow
# a normal curve: that takes about 60 people, and more where most values are tied.
_NORMAL_ENOUGH = 0.055
_MAX_CELLS = 2_000_000


def stratified_spearman(
    values: Matrix, score: Vector, sites: NDArray[np.intp], seed: int
) -> Correlation:
    """Correlate each column with the score, comparing people only with others of their site.

    Ranks are taken within each site and divided by its size plus one, as in van Elteren's test.
    With one site, this is Spearman's rho. A column is NaN if the sites leave too little to compare.
    """
    by_site = np.argsort(sites, kind="stable")
    values, score, sites = values[by_site], score[by_site], sites[by_site]
    rho, p_values, n_effective = np.full((3, values.shape[1]), np.nan)
    for known, columns in known_patterns(values):
        sizes = tuple(np.unique(sites[known], return_counts=True)[1].tolist())
        degrees_of_freedom = sum(sizes) - len(sizes)
        if degrees_of_freedom < _MIN_DEGREES_OF_FREEDOM:
            continue
        ranks = _site_ranks(np.column_stack([score[known], values[known][:, columns]]), sizes)
        norms = np.linalg.norm(ranks, axis=0)
        varying = (norms[1:] > 0) & (norms[0] > 0)
        if varying.any():
            tested = np.array(columns)[varying]
            x, y = ranks[:, 1:][:, varying] / norms[1:][varying], ranks[:, 0] / norms[0]
            rho[tested] = np.clip((y @ x).round(14), -1, 1)
            p_values[tested] = _p_values(x, y, sizes, seed)
            n_effective[tested] = degrees_of_freedom + 1
    return Correlation(rho, *rho_interval(rho, n_effective), p_values)


def _site_ranks(values: Matrix, sizes: tuple[int, ...]) -> Matrix:
    parts = np.split(values, np.cumsum(sizes)[:-1])
    return np.vstack([stats.rankdata(part, axis=0) / (len(part) + 1) - 0.5 for part in parts])


def _p_values(x: Matrix, y: Vector, sizes: tuple[int, ...], seed: int) -> Vector:
    """Return two-sided p-values for columns and a score that are centred and have length 1."""
    observed, starts = np.abs(y @ x), np.cumsum(sizes) - sizes
    weights = np.add.reduceat(y**2, starts) / np.maximum(np.array(sizes) - 1, 1)
    sd = np.sqrt(weights @ np.add.reduceat(x**2, starts))
    p_values = 2 * special.ndtr(-observed / np.where(sd > 0, sd, np.inf))

    n_compared = sum(size for size in sizes if size > 1)
    kurtoses = n_compared**2 * (x**4).sum(axis=0) * (y**4).sum()
    permuted = kurtoses / (len(y) - len(sizes)) > _NORMAL_ENOUGH
    if permuted.any():
        orders = _orders(sizes, seed)
        shuffled, own = y.astype(np.float32)[orders], x[:, permuted].astype(np.float32)
        # The allowance keeps a tie a tie in single precision.
        bound = (observed[permuted] - 1e-5).astype(np.float32)
        as_far = sum(
            np.count_nonzero(np.abs(block @ own) >= bound, axis=0)
            for block in np.array_split(shuffled, 1 + len(orders) // 2000)
        )
        p_values[permuted] = as_far / len(orders)
    return p_values


@lru_cache(maxsize=16)
def _orders(sizes: tuple[int, ...], seed: int) -> NDArray[np.int32]:
    """Return orders of the people that keep each at their site. The first is their own order."""
    starts = np.cumsum(sizes) - sizes
    blocks = [np.arange(s, s + size, dtype=np.int32) for s, size in zip(starts, sizes, strict=True)]
    if math.prod(math.factorial(min(size, 9)) for size in sizes) <= MAX_EXACT_ORDERS:
        orders = np.empty((1, 0), np.int32)
        for block in blocks:
            own = np.array(list(permutations(block)), np.int32)
            orders = np.hstack([orders.repeat(len(own), axis=0), np.tile(own, (len(orders), 1))])
        return orders
    n_orders = int(np.clip(_MAX_CELLS // sum(sizes), 999, RANDOM_ORDERS))
    # Seeded again each time, so that no p-value depends on which were computed before it.
    random = np.random.default_rng(seed)
    drawn = np.hstack([random.permuted(np.tile(b, (n_orders, 1)), axis=1) for b in blocks])
    return np.vstack([np.concatenate(blocks), drawn])
