"""Coarse means of a sensor's samples, at whatever rate they were taken."""

import numpy as np

from upandgo.harmonization.clock import Sampled
from upandgo.schemas.signals import Floats

BLOCKS_A_SECOND = 10
BLOCK_S = 1 / BLOCKS_A_SECOND


def block_means(sensor: Sampled, start_s: float, end_s: float) -> Floats:
    """Average the samples of each tenth of a second."""
    count = max(int((end_s - start_s) / BLOCK_S), 1)
    edges = np.searchsorted(sensor.time_s, start_s + BLOCK_S * np.arange(count + 1))
    first = np.minimum(edges[:-1], len(sensor.time_s) - 1)
    stop = np.maximum(edges[1:], first + 1)
    # A block with no sample takes the next one.
    means: Floats = np.add.reduceat(sensor.values[: stop[-1]].T, first, axis=1) / (stop - first)
    return means.T


def moving_means(values: Floats, width: int) -> Floats:
    width = min(width, len(values))
    sums = _cumulative(values)
    means: Floats = (sums[width:] - sums[:-width]) / width
    return means


def _cumulative(values: Floats) -> Floats:
    """Sum the rows before each row. The result has one row more than `values`."""
    sums = np.zeros((len(values) + 1, values.shape[1]), order="F")
    np.cumsum(values, axis=0, out=sums[1:])
    return sums
