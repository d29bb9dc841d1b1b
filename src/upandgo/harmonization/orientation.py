"""The sensor's orientation, by VQF (Laidig and Seel 2023, doi:10.1016/j.inffus.2022.10.014)."""

from dataclasses import dataclass

import numpy as np
from vqf import offlineVQF

from upandgo.schemas.signals import RATE_HZ, Floats


@dataclass(frozen=True)
class Orientation:
    """In the sensor's axes: the unit vector against gravity, and the rate less any bias."""

    up: Floats
    gyro_dps: Floats


def estimate_orientation(acc_mps2: Floats, gyro_dps: Floats, *, bias_known: bool) -> Orientation:
    """Fuse both sensors, forwards and backwards. An unknown bias is left to VQF to track."""
    estimate = offlineVQF(
        np.ascontiguousarray(gyro_dps * (np.pi / 180)),
        np.ascontiguousarray(acc_mps2),
        None,
        1 / RATE_HZ,
        {"motionBiasEstEnabled": not bias_known, "restBiasEstEnabled": False},
    )
    w, x, y, z = estimate["quat6D"].T
    up = np.array([2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y)]).T
    return Orientation(up, gyro_dps if bias_known else gyro_dps - np.degrees(estimate["bias"]))


def heading_deg(up: Floats, gyro_dps: Floats) -> Floats:
    """Rotation about gravity since the first sample, from a signal in body axes."""
    rate_dps = np.einsum("ij,ij->i", gyro_dps, up)
    return np.concatenate([[0.0], np.cumsum(rate_dps[1:] + rate_dps[:-1]) / (2 * RATE_HZ)])
