"""Check the gyroscope against the accelerometer: its rotation must predict how gravity tilts."""

from itertools import permutations, product

import numpy as np

from upandgo.harmonization.blocks import BLOCK_S, BLOCKS_A_SECOND, block_means, moving_means
from upandgo.harmonization.clock import Sampled
from upandgo.schemas.findings import Finding
from upandgo.schemas.findings.reading import AXES_DISAGREE
from upandgo.schemas.signals import Floats, Mask

_MIN_DURATION_S = 3.0
# Rotation and tilt that agree this well, over a tilt this large, show the gyroscope's scale.
_MIN_CORRELATION = 0.7
_MIN_TILT_RAD = 0.15
# By chance, another order of a sound gyroscope's axes fits up to twice as well as its own.
_MIN_MISFIT_RATIO = 2.5
_MIN_MISFIT_RAD = 0.05
# Every order and sign of three axes, as flat matrices. The first changes nothing.
_REORDERINGS = np.array(
    [
        (np.eye(3)[list(order)] * signs).ravel()
        for order in permutations(range(3))
        for signs in product((1, -1), repeat=3)
    ]
)
# A vector times this gives each component of its cross product with each axis.
_CROSS_WITH_AXES = np.cross(np.eye(3)[:, None], np.eye(3)).swapaxes(1, 2).reshape(3, 9)


def dps_by_tilt(acc: Sampled, gyro: Sampled) -> float | None:
    """Estimate how many deg/s a unit of the gyroscope is, if gravity tilts enough to show it."""
    if (up := _up(acc, gyro)) is None:
        return None
    seen = _changes(up).ravel()
    if np.abs(seen).max() < _MIN_TILT_RAD:
        return None
    predicted = _predicted_changes(np.cross(up, _rate(acc, gyro))).ravel()
    agreement = float(seen @ predicted)
    if agreement <= _MIN_CORRELATION * np.linalg.norm(seen) * np.linalg.norm(predicted):
        return None
    return float(np.degrees(agreement / (predicted @ predicted)))


def check_axes(acc: Sampled, gyro_dps: Sampled, findings: list[Finding]) -> float | None:
    """Measure how many times better the gyroscope would fit with its axes swapped or reversed.

    Adds a warning to `findings` if that is beyond chance.
    """
    if (up := _up(acc, gyro_dps)) is None:
        return None
    rate_rad_s = np.radians(_rate(acc, gyro_dps))
    # What each column would predict as each axis. Any reordering is a sum of three of these.
    turning = (up @ _CROSS_WITH_AXES)[:, :, None] * rate_rad_s[:, None]
    parts = _predicted_changes(turning.reshape(len(up), -1))
    if not (recorded := _gap_free(acc, gyro_dps, len(up))).any():
        return None
    seen, parts = _changes(up)[recorded].ravel(), parts[recorded].reshape(-1, 9).T
    own_power = ((_REORDERINGS @ (parts @ parts.T)) * _REORDERINGS).sum(axis=1)
    squares = seen @ seen - 2 * _REORDERINGS @ (parts @ seen) + own_power
    misfits_rad = np.sqrt(np.maximum(squares, 0) / len(seen))
    ratio = float(misfits_rad[0] / max(misfits_rad.min(), 1e-6))
    if ratio >= _MIN_MISFIT_RATIO and misfits_rad[0] >= _MIN_MISFIT_RAD:
        message = (
            "The gyroscope does not agree with the tilt that the accelerometer shows. It would "
            "agree if its axes had another order or other signs."
        )
        findings.append(AXES_DISAGREE.found(message))
    return ratio


def _shared_span_s(acc: Sampled, gyro: Sampled) -> tuple[float, float]:
    return max(acc.time_s[0], gyro.time_s[0]), min(acc.time_s[-1], gyro.time_s[-1])


def _up(acc: Sampled, gyro: Sampled) -> Floats | None:
    start_s, end_s = _shared_span_s(acc, gyro)
    if end_s - start_s < _MIN_DURATION_S:
        return None
    up = block_means(acc, start_s, end_s)
    up /= np.maximum(np.linalg.norm(up, axis=1), 1e-12)[:, None]
    return up


def _rate(acc: Sampled, gyro: Sampled) -> Floats:
    return block_means(gyro, *_shared_span_s(acc, gyro)) - gyro.medians


def _gap_free(acc: Sampled, gyro: Sampled, count: int) -> Mask:
    """Mark the changes that include no gap, in which a held rate would accumulate."""
    edges_s = max(acc.time_s[0], gyro.time_s[0]) + BLOCK_S * np.arange(count + 1)
    filled = np.all([np.diff(np.searchsorted(one.time_s, edges_s)) for one in (acc, gyro)], axis=0)
    return np.convolve(~filled, np.ones(2 * BLOCKS_A_SECOND), mode="valid") == 0


def _predicted_changes(turning: Floats) -> Floats:
    """Predict the changes of `up` from its cross product with the rate of rotation."""
    return _changes((np.cumsum(turning, axis=0) - turning / 2) * BLOCK_S)


def _changes(path: Floats) -> Floats:
    """Difference the means of one second, over which the accelerations of walking cancel."""
    means = moving_means(path, BLOCKS_A_SECOND)
    changes: Floats = means[BLOCKS_A_SECOND:] - means[:-BLOCKS_A_SECOND]
    return changes
