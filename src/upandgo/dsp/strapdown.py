"""Follow a sensor's rotation from its gyroscope alone, and test that rotation against gravity."""

import numpy as np
from vqf import BasicVQF

from upandgo.dsp.filters import running_mean
from upandgo.schemas.signals import GRAVITY_MPS2, RATE_HZ, Floats

# Over about a stride, the accelerations of walking cancel and gravity is left.
GRAVITY_WINDOW_S = 1.0
THINNING = 10
SCALE_STEP = 0.05
MAX_ITERATIONS = 5
# A further step is not worth its time once the last one was smaller than this.
CONVERGED_STEP = 0.08
# The scale is left unknown unless doubling it would move gravity by this much, in radians.
MIN_TILT_RAD = 0.15


def integrate_rate(gyro_rad_s: Floats) -> Floats:
    """Integrate an angular rate to unit quaternions, one in each column, scalar part first."""
    rate = np.ascontiguousarray(gyro_rad_s)
    # Given no acceleration, the filter only integrates the rate.
    return np.asarray(
        BasicVQF(1 / RATE_HZ).updateBatch(rate, np.zeros_like(rate))["quat6D"].T.copy()
    )


def rotate(vectors: Floats, scalar: Floats, axis: Floats) -> Floats:
    """Rotate each column of `vectors` by a unit quaternion that is given in its two parts."""
    twice = 2 * np.cross(axis, vectors, axis=0)
    return vectors + scalar * twice + np.cross(axis, twice, axis=0)


def gyro_gain_by_tilt(acc_mps2: Floats, gyro_dps: Floats) -> float | None:
    """Estimate what the gyroscope reads for each true degree; None if the sensor hardly tilts.

    With the right scale, gravity keeps one direction in the frame that the gyroscope holds still.
    The body's own accelerations leave an error of about 5% in a test with a chair.
    """
    lag = round(GRAVITY_WINDOW_S * RATE_HZ)
    if len(acc_mps2) < 4 * lag:
        return None

    def wander_rad(scale: float) -> Floats:
        turned = integrate_rate(np.radians(scale * gyro_dps))
        held = rotate(acc_mps2.T, turned[0], turned[1:]).T / GRAVITY_MPS2
        gravity = running_mean(running_mean(held, GRAVITY_WINDOW_S), GRAVITY_WINDOW_S / 2)
        middles = np.arange(5 * lag // 4, len(gravity) - 5 * lag // 4, THINNING)
        change = gravity[middles + lag // 2] - gravity[middles - lag // 2]
        # Back in the sensor's axes, the change does not depend on how far the person has turned.
        return rotate(change.T, turned[0, middles], -turned[1:, middles]).ravel()

    scale = 1.0
    for _ in range(MAX_ITERATIONS):
        wander = wander_rad(scale)
        slope = (wander_rad(scale * (1 + SCALE_STEP)) - wander) / SCALE_STEP
        if not slope.any():
            return None
        step = float(np.clip(-(wander @ slope) / (slope @ slope), -0.5, 1))
        scale *= 1 + step
        if abs(step) < CONVERGED_STEP:
            tilt_rad = np.linalg.norm(slope) * THINNING / lag
            return 1 / scale if tilt_rad >= MIN_TILT_RAD else None
    return None
