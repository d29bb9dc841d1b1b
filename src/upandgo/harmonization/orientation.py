"""The sensor's orientation, by VQF (Laidig and Seel 2023, doi:10.1016/j.inffus.2022.10.014)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dtbtrs
from vqf import BasicVQF, offlineVQF

from upandgo.dsp.strapdown import integrate_rate, to_held_frame, to_sensor_frame
from upandgo.schemas.signals import RATE_HZ, Floats


@dataclass(frozen=True)
class Orientation:
    """In the sensor's axes: the unit vector against gravity, and the rate less any bias."""

    up: Floats
    gyro_dps: Floats


def orientation_estimator(gyro_dps: Floats, *, bias_known: bool) -> Callable[[Floats], Orientation]:
    """Make a function that fuses an acceleration with this rate, forwards and backwards.

    An unknown bias is left to VQF to track. With a known one, the rate is integrated only once,
    however often the acceleration is corrected.
    """
    if not bias_known:
        return lambda acc_mps2: _with_bias_tracked(acc_mps2, gyro_dps)
    turned = integrate_rate(gyro_dps * (np.pi / 180))
    return lambda acc_mps2: Orientation(_up_without_bias(acc_mps2, turned), gyro_dps)


def _with_bias_tracked(acc_mps2: Floats, gyro_dps: Floats) -> Orientation:
    gyro_rad_s = np.ascontiguousarray(gyro_dps * (np.pi / 180))
    estimate = offlineVQF(
        gyro_rad_s, np.ascontiguousarray(acc_mps2), None, 1 / RATE_HZ, {"restBiasEstEnabled": False}
    )
    w, x, y, z = estimate["quat6D"].T
    up = np.array([2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y)]).T
    return Orientation(up, gyro_dps - np.degrees(estimate["bias"]))


def heading_deg(up: Floats, gyro_dps: Floats) -> Floats:
    """Integrate the rotation about gravity since the first sample, from a signal in body axes."""
    rate_dps = np.einsum("ij,ij->i", gyro_dps, up)
    return np.concatenate([[0.0], np.cumsum(rate_dps[1:] + rate_dps[:-1]) / (2 * RATE_HZ)])


def _up_without_bias(acc_mps2: Floats, turned: Floats) -> Floats:
    """Estimate "up" as `offlineVQF` does, without its two passes for the bias.

    Seen from a frame that the gyroscope holds still, gravity is the slow part of the acceleration.
    """
    memory_s = BasicVQF(1 / RATE_HZ).params["tauAcc"]
    held = to_held_frame(turned, acc_mps2.T)

    # The forward pass starts as a mean of all samples so far.
    start = min(round(memory_s * RATE_HZ), len(acc_mps2))
    held[:, :start] = held[:, :start].cumsum(axis=1) / np.arange(1, start + 1)
    held[:, start - 1 :] = _lagging_low_pass(held[:, start - 1 :], memory_s)
    gravity = _lagging_low_pass(held[:, ::-1], memory_s)[:, ::-1]

    up = to_sensor_frame(turned, gravity)
    unit: Floats = up / np.maximum(np.linalg.norm(up, axis=0), 1e-12)
    return unit.T


def _lagging_low_pass(rows: Floats, memory_s: float) -> Floats:
    """Run VQF's Butterworth filter once along each row, from rest at the row's first value."""
    b, a = BasicVQF.filterCoeffs(memory_s, 1 / RATE_HZ)
    count, level = rows.shape[1], rows[:, :1]
    fed = np.array([np.convolve(row, b)[:count] for row in rows - level])
    # The feedback is a banded system. `scipy.signal` would take a second to import.
    bands = np.ones((3, count), order="F")
    bands[1], bands[2] = a
    filtered: Floats = dtbtrs(bands, fed.T, uplo="L", diag="U", overwrite_b=True)[0]
    return level + filtered.T
