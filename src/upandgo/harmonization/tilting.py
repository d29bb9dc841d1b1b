"""The gyroscope checked against the accelerometer: its rotation must foretell how gravity tilts."""

from itertools import permutations, product

import numpy as np

from upandgo.harmonization.blocks import BLOCK_S, BLOCKS_A_SECOND, block_means, moving_means
from upandgo.harmonization.clock import Sampled
from upandgo.harmonization.columns import lengths_of
from upandgo.schemas.findings import Finding
from upandgo.schemas.findings.reading import AXES_DISAGREE
from upandgo.schemas.signals import Floats, Mask

_SHORTEST_S = 3.0
# Rotation and tilt that agree this well, over a tilt this large, show the gyroscope's scale.
_LEAST_CORRELATION = 0.7
_LEAST_TILT_RAD = 0.15
# By chance, another order of a sound gyroscope's axes fits up to twice as well as its own.
_BETTER_FIT = 2.5
_LEAST_MISFIT_RAD = 0.05
# Every order and sign of three axes, as flat matrices. The first changes nothing.
_REORDERINGS = np.array(
    [
        (np.eye(3)[list(order)] * signs).ravel()
        for order in permutations(range(3))
        for signs in product((1, -1), repeat=3)
    ]
)


def dps_by_tilt(acc: Sampled, gyro: Sampled) -> float | None:
    """How many deg/s a unit of the gyroscope is, if gravity tilts enough to show it."""
    if (both := _up_and_rate(acc, gyro)) is None:
        return None
    up, rate = both
    seen, foretold = _changes(up).ravel(), _foretold(np.cross(up, rate)).ravel()
    agreement = float(seen @ foretold)
    sizes = float(np.linalg.norm(seen) * np.linalg.norm(foretold))
    if np.abs(seen).max() < _LEAST_TILT_RAD or agreement <= _LEAST_CORRELATION * sizes:
        return None
    return float(np.degrees(agreement / (foretold @ foretold)))


def axes_disagreement(acc: Sampled, gyro_dps: Sampled) -> list[Finding]:
    """A warning if the gyroscope would fit far better with its axes swapped or reversed."""
    if (both := _up_and_rate(acc, gyro_dps)) is None:
        return []
    up, rate_rad_s = both[0], np.radians(both[1])
    # What each column would foretell as each axis. Any reordering is a sum of three of these.
    about_axes = np.cross(up[:, None], np.eye(3))
    turning = np.einsum("tad,tc->tdac", about_axes, rate_rad_s)
    parts = _foretold(turning.reshape(len(up), -1))
    if not (recorded := _recorded(acc, gyro_dps, len(up))).any():
        return []
    seen, parts = _changes(up)[recorded].ravel(), parts[recorded].reshape(-1, 9).T
    own_power = ((_REORDERINGS @ (parts @ parts.T)) * _REORDERINGS).sum(axis=1)
    squares = seen @ seen - 2 * _REORDERINGS @ (parts @ seen) + own_power
    misfits_rad = np.sqrt(np.maximum(squares, 0) / len(seen))
    if misfits_rad[0] < max(_BETTER_FIT * misfits_rad.min(), _LEAST_MISFIT_RAD):
        return []
    message = (
        "The gyroscope does not follow the tilting of gravity, but would with its axes in another "
        "order or with other signs."
    )
    return [AXES_DISAGREE.found(message)]


def _up_and_rate(acc: Sampled, gyro: Sampled) -> tuple[Floats, Floats] | None:
    start_s, end_s = max(acc.time_s[0], gyro.time_s[0]), min(acc.time_s[-1], gyro.time_s[-1])
    if end_s - start_s < _SHORTEST_S:
        return None
    up = block_means(acc, start_s, end_s)
    up /= np.maximum(lengths_of(up), 1e-12)[:, None]
    return up, block_means(gyro, start_s, end_s) - gyro.medians


def _recorded(acc: Sampled, gyro: Sampled, count: int) -> Mask:
    """Which of the changes over `count` blocks rest on no gap, where a held rate would pile up."""
    edges_s = max(acc.time_s[0], gyro.time_s[0]) + BLOCK_S * np.arange(count + 1)
    filled = np.all([np.diff(np.searchsorted(one.time_s, edges_s)) for one in (acc, gyro)], axis=0)
    return np.convolve(~filled, np.ones(2 * BLOCKS_A_SECOND), mode="valid") == 0


def _foretold(turning: Floats) -> Floats:
    """The changes of `up`, given its cross product with the rate of rotation."""
    return _changes((np.cumsum(turning, axis=0) - turning / 2) * BLOCK_S)


def _changes(path: Floats) -> Floats:
    """Over a second, which is about a stride, the accelerations of walking cancel."""
    means = moving_means(path, BLOCKS_A_SECOND)
    changes: Floats = means[BLOCKS_A_SECOND:] - means[:-BLOCKS_A_SECOND]
    return changes
