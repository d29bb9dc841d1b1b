"""Calibrate the accelerometer on gravity, from one recording alone.

A still sensor reads gravity. So does, on average, the vertical acceleration between two still
stretches, because the vertical speed is zero at both ends. Each stretch of either kind gives one
equation, `vertical = gain * g + offset . up`, and the postures decide how much of it is solved.
"""

from dataclasses import dataclass

import numpy as np

from upandgo.schemas.signals import GRAVITY_MPS2, RATE_HZ, Floats, Mask

# The offset of an ordinary sensor. A part of it that the postures do not show is left at zero.
OFFSET_SD_MPS2 = 0.3
# What limits one equation: unequal gains and noise, and the tilt's error as a share of movement.
READING_SD_MPS2 = 0.025
MOVEMENT_ERROR_SHARE = 0.01
# The vertical speed that a stretch can hide: at a still end, and at a gap or the recording's edge.
STILL_SPEED_SD_MPS = 0.01
UNKNOWN_SPEED_SD_MPS = 0.3
# A recording that shows gravity less exactly than this would be made worse by a calibration.
MAX_GRAVITY_SD_MPS2 = 0.15


@dataclass(frozen=True)
class Calibration:
    """An accelerometer's error: it reads `gain * true + offset_mps2`, in its own axes."""

    gain: float
    offset_mps2: Floats

    def apply(self, acc_mps2: Floats) -> Floats:
        return (acc_mps2 - self.offset_mps2) / self.gain


def fit_calibration(acc_mps2: Floats, up: Floats, still: Mask, unread: Mask) -> Calibration | None:
    """Fit the gain and the offset; None if the recording does not show gravity well enough.

    `unread` marks the samples whose values are a guess, because they were lost or clipped.
    """
    vertical_mps2 = np.einsum("ij,ij->i", acc_mps2, up)
    starts = np.flatnonzero(np.append(True, still[1:] != still[:-1]))
    counts = np.diff(starts, append=len(still))
    readings_mps2 = np.add.reduceat(vertical_mps2, starts) / counts
    variances = np.add.reduceat(vertical_mps2**2, starts) / counts - readings_mps2**2
    sds_mps2 = np.sqrt(
        READING_SD_MPS2**2
        + MOVEMENT_ERROR_SHARE**2 * np.maximum(variances, 0)
        + (_hidden_speed_sd_mps(starts, still, unread) * RATE_HZ / counts) ** 2
    )
    if sds_mps2.min() > MAX_GRAVITY_SD_MPS2:
        return None
    postures = np.add.reduceat(up, starts) / counts[:, None]
    design = np.column_stack([np.full(len(starts), GRAVITY_MPS2), postures])
    # One posture cannot tell an offset along gravity from a gain. Only the offset has a prior, so
    # that part is taken as gain.
    prior = np.eye(4)[1:] / OFFSET_SD_MPS2
    solution = np.linalg.lstsq(
        np.vstack([design / sds_mps2[:, None], prior]),
        np.append(readings_mps2 / sds_mps2, [0, 0, 0]),
    )[0]
    return Calibration(float(solution[0]), solution[1:]) if solution[0] > 0 else None


def _hidden_speed_sd_mps(starts: np.ndarray, still: Mask, unread: Mask) -> Floats:
    """Estimate the change of vertical speed that each stretch may hide, at its ends or in a gap."""
    unknown_speeds = np.add.reduceat(np.diff(unread, prepend=False) / 2, starts)
    unknown_speeds[0] += not still[0]
    unknown_speeds[-1] += not still[-1]
    return np.sqrt(STILL_SPEED_SD_MPS**2 + UNKNOWN_SPEED_SD_MPS**2 * unknown_speeds)
