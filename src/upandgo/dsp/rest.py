"""Find where the sensor is at rest."""

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d

from upandgo.dsp.filters import running_mean
from upandgo.schemas.signals import RATE_HZ, BodySignal, Mask

# A person who sits or stands quietly stays under both, whatever the posture or the calibration.
MAX_RATE_DPS = 5.0
MAX_ACC_SD_MPS2 = 0.2
WINDOW_S = 0.2
# The trunk also stops at the deepest lean of a transfer, but for less than this.
MIN_REST_S = 0.5


def at_rest(signal: BodySignal, min_rest_s: float = MIN_REST_S) -> Mask:
    """Mark the stretches of at least `min_rest_s` in which the sensor neither turns nor shakes."""
    # Averaging before taking the length keeps noise and coarse rounding out of the rate.
    rate_dps = np.linalg.norm(running_mean(signal.gyro_dps, WINDOW_S / 2), axis=1)
    acc_mps2 = running_mean(signal.acc_mps2, WINDOW_S / 4)
    variance = np.square(acc_mps2 - running_mean(acc_mps2, WINDOW_S)).sum(axis=1)
    quiet = (
        (running_mean(rate_dps, WINDOW_S) < MAX_RATE_DPS)
        & (running_mean(variance, WINDOW_S) < MAX_ACC_SD_MPS2**2)
        & ~signal.in_gap
    )
    size = 2 * round(min_rest_s * RATE_HZ / 2) + 1
    return np.asarray(maximum_filter1d(minimum_filter1d(quiet, size), size))
