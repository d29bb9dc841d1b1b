"""Rank statistics, most of them of every column of a matrix at once, where NaN is skipped.

SciPy and scikit-posthocs take one feature a call, which is too slow for hundreds of features.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special, stats

from upandgo.analyses.panels import Matrix, count_known

Vector = NDArray[np.float64]
Z_95 = special.ndtri(0.975)
MAX_PEOPLE_FOR_EXACT_P = 50


class RankedGroups:
    """Groups ranked together, as both Kruskal-Wallis and Dunn's test need. Columns must vary."""

    def __init__(self, groups: list[Matrix]) -> None:
        ranks = _centred_ranks(np.vstack(groups))
        self.sizes = np.array([count_known(group) for group in groups])
        parts = np.split(ranks, np.cumsum([len(group) for group in groups])[:-1])
        sums = np.array([np.nansum(part, axis=0) for part in parts])
        self._mean_ranks = sums / np.where(self.sizes > 0, self.sizes, np.nan)
        self.n = self.sizes.sum(axis=0)
        self.n_groups = (self.sizes > 0).sum(axis=0)
        # The ranks' own variance already holds the usual correction for ties.
        self._variance = np.nansum(ranks**2, axis=0) / (self.n - 1)

    def kruskal_wallis(self) -> tuple[Vector, Vector]:
        """Return H, and its p-value."""
        statistic = np.nansum(self.sizes * self._mean_ranks**2, axis=0) / self._variance
        return statistic, special.chdtrc(self.n_groups - 1, statistic)

    def dunn(self, first: int, second: int) -> tuple[Vector, Vector]:
        """Return Dunn's z of two groups and its two-sided p-value; NaN if one is empty."""
        inverse_sizes = (1 / np.maximum(self.sizes[[first, second]], 1)).sum(axis=0)
        difference = self._mean_ranks[first] - self._mean_ranks[second]
        z = difference / np.sqrt(self._variance * inverse_sizes)
        return z, 2 * special.ndtr(-np.abs(z))


class StratifiedTest(NamedTuple):
    """`z` has a row for each group: how far its ranks lie above those of the other groups."""

    n: NDArray[np.int64]
    statistic: Vector
    degrees_of_freedom: NDArray[np.int64]
    effect_size: Vector
    z: Matrix


def stratified_kruskal_wallis(values: Matrix, groups: NDArray, blocks: NDArray) -> StratifiedTest:
    """Compare groups on ranks that are taken within blocks, with van Elteren's weights.

    With one block this is the Kruskal-Wallis test. `groups` are numbers from 0. A block counts
    for a column only if it has values from two groups.
    """
    in_group = (groups == np.arange(groups.max() + 1)[:, None]).astype(float)
    sums = np.zeros((values.shape[1], len(in_group)))
    covariance = np.zeros((*sums.shape, len(in_group)))
    n_people, n_blocks = np.zeros((2, values.shape[1]), int)
    for block in np.unique(blocks):
        own, members = values[blocks == block], in_group[:, blocks == block]
        sizes, n = (members @ ~np.isnan(own)).T, count_known(own)
        ranks = np.nan_to_num(_centred_ranks(own)) / (n + 1)
        variance = (ranks**2).sum(axis=0) / np.maximum(n - 1, 1)
        sums += (members @ ranks).T
        others = np.eye(len(in_group)) - sizes[:, None] / np.maximum(n, 1)[:, None, None]
        covariance += variance[:, None, None] * sizes[:, :, None] * others
        counts = (sizes > 0).sum(axis=1) > 1
        n_people, n_blocks = n_people + n * counts, n_blocks + counts
    eigenvalues, vectors = np.linalg.eigh(covariance)
    kept = eigenvalues > 1e-9
    rotated = np.einsum("cg,cgk->ck", sums, vectors)
    statistic = (rotated**2 / np.where(kept, eigenvalues, np.inf)).sum(axis=1)
    variances = np.einsum("cgg->cg", covariance)
    z = sums / np.sqrt(np.where(variances > 1e-9, variances, np.inf))
    effect_size = statistic / np.maximum(n_people - n_blocks, 1)
    return StratifiedTest(n_people, statistic, kept.sum(axis=1), effect_size, z.T)


def cliffs_delta(first: Matrix, second: Matrix) -> Vector:
    """Return the share of pairs in which `first` is higher, minus that where it is lower."""
    ranks = _centred_ranks(np.vstack([first, second]))[: len(first)]
    return 2 * np.nansum(ranks, axis=0) / (count_known(first) * count_known(second))


class Concordance(NamedTuple):
    """Pairs of one person from each class, and how many of them a score puts in the right order."""

    n_ordered: float
    n_pairs: int


def concordance(scores: Vector, labels: NDArray[np.bool_], groups: NDArray) -> Concordance:
    """Count the pairs within each group whose labelled person scores higher; a tie is half."""
    n_ordered, n_pairs = 0.0, 0
    for group in np.unique(groups):
        own = (groups == group) & ~np.isnan(scores)
        n, n_other = int(labels[own].sum()), int((~labels[own]).sum())
        if n and n_other:
            n_ordered += stats.rankdata(scores[own])[labels[own]].sum() - n * (n + 1) / 2
            n_pairs += n * n_other
    return Concordance(n_ordered, n_pairs)


def pooled_auc(parts: Iterable[Concordance]) -> float:
    """Return the share of all the pairs that are in the right order; NaN if there is none."""
    n_ordered, n_pairs = np.array([(0, 0), *parts], float).sum(axis=0)
    return float(n_ordered / n_pairs) if n_pairs else np.nan


class Correlation(NamedTuple):
    rho: Vector
    lower: Vector
    upper: Vector
    p_value: Vector


def spearman(first: Matrix, second: Matrix) -> Correlation:
    """Correlate column with column. Both must vary, and be unknown in the same places."""
    n = count_known(first)
    x, y = _centred_ranks(first), _centred_ranks(second)
    spread = np.sqrt(np.nansum(x**2, axis=0) * np.nansum(y**2, axis=0))
    rho = np.clip(np.nansum(x * y, axis=0) / spread, -1, 1)
    with np.errstate(divide="ignore"):
        t = rho * np.sqrt((n - 2) / (1 - rho**2))
    # The t approximation falls to 0 at rho = ±1, though two of the n! orders give that by chance.
    least = np.exp(math.log(2) - special.gammaln(n + 1))
    p_value = np.maximum(2 * special.stdtr(n - 2, -np.abs(t)), least)
    return Correlation(rho, *rho_interval(rho, n), p_value)


def rho_interval(rho: Vector, n: NDArray) -> tuple[Vector, Vector]:
    """Return the 95% interval of Bonett and Wright 2000. Fisher's is too narrow for ranks."""
    margin = Z_95 * np.sqrt((1 + rho**2 / 2) / (n - 3))
    # A perfect order would have an interval of no width, which claims too much.
    z = np.arctanh(np.where(np.abs(rho) < 1, rho, np.nan))
    return np.tanh(z - margin), np.tanh(z + margin)


def median_interval(values: Matrix) -> tuple[Vector, Vector]:
    """Return the sign test's 95% interval of each column's median; NaN under 6 values."""
    n = count_known(values)
    n_outside = stats.binom.ppf(0.025, n, 0.5).astype(int)
    ordered, columns = np.sort(values, axis=0), np.arange(values.shape[1])
    lower, upper = (
        np.where(n_outside > 0, ordered[rank.clip(0, len(values) - 1), columns], np.nan)
        for rank in (n_outside - 1, n - n_outside)
    )
    return lower, upper


def signed_rank_p(changes: Vector) -> float:
    """Return Wilcoxon's two-sided p-value, without the zeros. It is exact up to 50 people."""
    changes = changes[changes != 0]
    # Doubled, a tie's half ranks are whole numbers.
    ranks = (2 * stats.rankdata(np.abs(changes))).astype(int)
    smaller_sum = min(ranks[changes > 0].sum(), ranks[changes < 0].sum())
    if len(ranks) > MAX_PEOPLE_FOR_EXACT_P:
        return float(2 * special.ndtr((2 * smaller_sum - ranks.sum()) / np.linalg.norm(ranks)))
    chances = np.zeros(ranks.sum() + 1)
    chances[0] = 1
    for rank in ranks:
        chances = (chances + np.roll(chances, rank)) / 2
    return min(1.0, float(2 * chances[: smaller_sum + 1].sum()))


def _centred_ranks(values: Matrix) -> Matrix:
    return stats.rankdata(values, axis=0, nan_policy="omit") - (count_known(values) + 1) / 2
