"""Quick arithmetic on a few thousand samples of three axes, held in Fortran order."""

from collections.abc import Sequence

import numpy as np

from upandgo.schemas.signals import Floats


def rows_at(values: Floats, indices: np.ndarray) -> Floats:
    """As `values[indices]`, which is several times slower and gives C order."""
    rows: Floats = values.T.take(indices, axis=1).T
    return rows


def running_sums(values: Floats) -> Floats:
    """Row `i` is the sum of the rows before `i`, so there is one row more."""
    sums = np.zeros((len(values) + 1, values.shape[1]), order="F")
    np.cumsum(values, axis=0, out=sums[1:])
    return sums


def lengths_of(vectors: Floats) -> Floats:
    lengths: Floats = np.sqrt(np.einsum("ij,ij->i", vectors, vectors))
    return lengths


def median(values: Floats) -> float:
    """Of finite values. At this size, a sort is quicker than `np.median`."""
    ordered = np.sort(values)
    return float((ordered[(len(values) - 1) // 2] + ordered[len(values) // 2]) / 2)


def percentiles(values: Floats, percents: Sequence[float]) -> Floats:
    """Of finite values. At this size, a sort is quicker than `np.percentile`."""
    ranks = np.array(percents) / 100 * (len(values) - 1)
    found: Floats = np.interp(ranks, np.arange(len(values)), np.sort(values))
    return found
