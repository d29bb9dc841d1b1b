"""A simulated sensor: how it sits on the back, and what it makes of the true movement."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import map_coordinates
from scipy.spatial.transform import Rotation

from upandgo.schemas.signals import GRAVITY_MPS2, Channel, Floats, Mask, RawRecording
from upandgo.schemas.units import AccUnit, GyroUnit
from upandgo.simulation.motion import MOTION_RATE_HZ, Motion

ACC_PER_MPS2: dict[AccUnit, float] = {"m/s^2": 1, "g": 1 / GRAVITY_MPS2, "mg": 1000 / GRAVITY_MPS2}
GYRO_PER_DPS: dict[GyroUnit, float] = {"deg/s": 1, "rad/s": np.pi / 180}
DIRECTIONS = {
    "up": (1, 0, 0),
    "down": (-1, 0, 0),
    "right": (0, 1, 0),
    "left": (0, -1, 0),
    "forward": (0, 0, 1),
    "back": (0, 0, -1),
}
MAX_ERROR_SDS = 2
MAX_LOST_IN_A_ROW = 4


@dataclass(frozen=True, kw_only=True)
class Device:
    """A kind of sensor. The default has the ranges and resolution of a DynaPort MM+."""

    rate_hz: float = 100.0
    acc_unit: AccUnit = "m/s^2"
    gyro_unit: GyroUnit = "deg/s"
    acc_range_g: float = 8.0
    gyro_range_dps: float = 2000.0
    acc_resolution_g: float = 0.001
    gyro_resolution_dps: float = 0.07
    # Where its x and y axes point when it is worn.
    mount: tuple[str, str] = ("up", "right")
    # The standard deviation of each sample's noise.
    acc_noise_mps2: float = 0.02
    gyro_noise_dps: float = 0.15
    # The standard deviation of each axis's constant errors. No error is over twice this.
    acc_bias_mps2: float = 0.2
    gyro_bias_dps: float = 0.5
    gain_error: float = 0.02
    # Fixes those errors, as for one sensor that is used again. Without it, each trial has its own.
    serial: int | None = None
    # The standard deviation of the time stamps' error, and the share of samples that are lost.
    jitter_s: float = 0.0
    lost_share: float = 0.0


# A sensor that was calibrated in a laboratory just before the test.
CALIBRATED = Device(acc_bias_mps2=0.03, gain_error=0.003)
# A sensor that sends its samples by radio, to a receiver that stamps them when they arrive.
WIRELESS = Device(jitter_s=0.002, lost_share=0.03)


@dataclass(frozen=True, kw_only=True)
class Fitting:
    """One sensor on one back. `rotation` takes vectors from the trunk's axes to the sensor's."""

    device: Device
    rotation: Floats
    # Three values for the accelerometer, then three for the gyroscope.
    gain: Floats
    bias: Floats

    def sense(self, motion: Motion, rate_hz: float, rng: np.random.Generator) -> Floats:
        """Acceleration in m/s² and rotation in deg/s, side by side, before any rounding."""
        true = np.hstack([motion.acc_mps2 @ self.rotation.T, motion.gyro_dps @ self.rotation.T])
        stride = MOTION_RATE_HZ / rate_hz
        if stride.is_integer():
            sampled = true[:: int(stride)]
        else:
            at = np.arange(int((len(true) - 1) / stride) + 1)[None] * stride
            sampled = np.column_stack([map_coordinates(axis, at, mode="mirror") for axis in true.T])
        noise = np.repeat([self.device.acc_noise_mps2, self.device.gyro_noise_dps], 3)
        return sampled * self.gain + self.bias + noise * rng.standard_normal(sampled.shape)

    def record(self, motion: Motion, rng: np.random.Generator) -> RawRecording:
        """What the device stores: at its own rate, rounded, clipped and in its own units."""
        device = self.device
        sensed = self.sense(motion, device.rate_hz, rng)
        time_s = _stamp_times(len(sensed), device, rng)
        received = _draw_received(len(sensed), device.lost_share, rng)
        time_s, sensed = time_s[received], sensed[received]
        acc_g = _digitize(sensed[:, :3] / GRAVITY_MPS2, device.acc_resolution_g, device.acc_range_g)
        gyro_dps = _digitize(sensed[:, 3:], device.gyro_resolution_dps, device.gyro_range_dps)
        return RawRecording(
            format="simulated",
            acc=Channel(time_s=time_s, values=acc_g * GRAVITY_MPS2 * ACC_PER_MPS2[device.acc_unit]),
            gyro=Channel(time_s=time_s, values=gyro_dps * GYRO_PER_DPS[device.gyro_unit]),
            acc_unit=device.acc_unit,
            gyro_unit=device.gyro_unit,
            acc_range_g=device.acc_range_g,
            gyro_range_dps=device.gyro_range_dps,
        )


def strap_on(device: Device, rng: np.random.Generator) -> Fitting:
    """Mount a sensor on the back, tipped forward by the spine and slightly crooked."""
    x, y = (np.array(DIRECTIONS[direction]) for direction in device.mount)
    askew = Rotation.from_rotvec(rng.normal([0, -8, 0], [3, 6, 2.5]), degrees=True)
    for_errors = rng if device.serial is None else np.random.default_rng(device.serial)
    gain_sds, bias_sds = np.clip(for_errors.standard_normal((2, 6)), -MAX_ERROR_SDS, MAX_ERROR_SDS)
    return Fitting(
        device=device,
        rotation=np.array([x, y, np.cross(x, y)]) @ askew.as_matrix().T,
        gain=1 + device.gain_error * gain_sds,
        bias=np.repeat([device.acc_bias_mps2, device.gyro_bias_dps], 3) * bias_sds,
    )


def _stamp_times(count: int, device: Device, rng: np.random.Generator) -> Floats:
    """Give evenly taken samples their time stamps, which jitter but stay in order."""
    limit_s = 0.45 / device.rate_hz
    errors_s = np.clip(device.jitter_s * rng.standard_normal(count), -limit_s, limit_s)
    # The truth's times count from the first sample.
    errors_s[0] = 0
    return np.arange(count) / device.rate_hz + errors_s


def _draw_received(count: int, lost_share: float, rng: np.random.Generator) -> Mask:
    """Mark the samples that arrive. Losses come in short bursts, and spare the first and last."""
    received = np.ones(count, dtype=bool)
    bursts = round(-np.log1p(-lost_share) * count / ((1 + MAX_LOST_IN_A_ROW) / 2))
    for start in rng.integers(count, size=bursts):
        received[start : start + rng.integers(1, MAX_LOST_IN_A_ROW, endpoint=True)] = False
    received[[0, -1]] = True
    return received


def _digitize(values: Floats, resolution: float, limit: float) -> Floats:
    return np.clip(np.round(values / resolution) * resolution, -limit, limit)
