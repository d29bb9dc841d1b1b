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
    """Integrate an angular rate to rotation matrices, with the samples along the last axis."""
    rate = np.ascontiguousarray(gyro_rad_s)
    # Given no acceleration, the filter only integrates the rate.
    w, x, y, z = BasicVQF(1 / RATE_HZ).updateBatch(rate, np.zeros_like(rate))["quat6D"].T.copy()
    return 2 * np.array(
        [
            [0.5 - y * y - z * z, x * y - w * z, x * z + w * y],
            [x * y + w * z, 0.5 - x * x - z * z, y * z - w * x],
            [x * z - w * y, y * z + w * x, 0.5 - x * x - y * y],
        ]
    )


def to_held_frame(turned: Floats, vectors: Floats) -> Floats:
    """Rotate each column of `vectors` into the frame that the gyroscope holds still."""
    return np.asarray(np.einsum("ijt,jt->it", turned, vectors))


def to_sensor_frame(turned: Floats, vectors: Floats) -> Floats:
    """Rotate each column of `vectors` back into the sensor's axes."""
    return to_held_frame(turned.swapaxes(0, 1), vectors)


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
        held = to_held_frame(turned, acc_mps2.T).T / GRAVITY_MPS2
        gravity = running_mean(running_mean(held, GRAVITY_WINDOW_S), GRAVITY_WINDOW_S / 2)
        middles = np.arange(5 * lag // 4, len(gravity) - 5 * lag // 4, THINNING)
        change = gravity[middles + lag // 2] - gravity[middles - lag // 2]
        # Back in the sensor's axes, the change does not depend on how far the person has turned.
        return to_sensor_frame(turned[..., middles], change.T).ravel()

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
