"""A recording at each step of its way: as files, as read, standardized, and in body axes."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from upandgo.schemas.findings import Finding
from upandgo.schemas.units import MPS2_PER_UNIT, AccUnit, GyroUnit

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

RATE_HZ = 100.0
GRAVITY_MPS2 = MPS2_PER_UNIT["g"]
# Columns of a body signal: up, to the right, forward. A positive V rate is a left turn.
V, ML, AP = 0, 1, 2


@dataclass(frozen=True)
class RecordingFiles:
    """The local files of one recording, by their names at the site. Most have just one."""

    name: str
    members: Mapping[str, Path]


@dataclass(frozen=True, kw_only=True)
class Channel:
    """Three axes of one sensor, in the file's own unit; NaN marks an unreadable value."""

    time_s: Floats
    values: Floats


@dataclass(frozen=True, kw_only=True)
class RawRecording:
    """One trial as a reader found it. Units and ranges are those that the file itself states."""

    format: str
    acc: Channel
    gyro: Channel
    acc_unit: AccUnit | None = None
    gyro_unit: GyroUnit | None = None
    acc_range_g: float | None = None
    gyro_range_dps: float | None = None
    # Set only by formats that hold many trials in a file.
    trial: str | None = None
    findings: tuple[Finding, ...] = ()


@dataclass(frozen=True, kw_only=True)
class UnreadableTrial:
    """A trial that cannot be read, in a file whose other trials may be."""

    format: str
    trial: str
    findings: tuple[Finding, ...]


@dataclass(frozen=True, kw_only=True)
class DeviceFacts:
    """What a file turned out to be, measured before resampling."""

    format: str
    rate_hz: float
    duration_s: float
    acc_unit: AccUnit
    gyro_unit: GyroUnit
    median_acc_mps2: float
    peak_gyro_dps: float
    lost_share: float = 0.0


@dataclass(frozen=True, kw_only=True)
class SensorSignal:
    """Samples at `RATE_HZ` from time zero, all finite, in the sensor's own axes."""

    acc_mps2: Floats
    gyro_dps: Floats
    # One flag a sample. `bridged`: interpolated over a short gap. `in_gap`: over a long one.
    acc_clipped: Mask
    gyro_clipped: Mask
    bridged: Mask
    in_gap: Mask
    findings: tuple[Finding, ...] = ()

    @property
    def time_s(self) -> Floats:
        return np.arange(len(self.acc_mps2)) / RATE_HZ

    @property
    def duration_s(self) -> float:
        return (len(self.acc_mps2) - 1) / RATE_HZ


@dataclass(frozen=True, kw_only=True)
class BodySignal(SensorSignal):
    """The harmonized signal: columns V, ML and AP, gyroscope bias removed, gravity kept."""

    # The unit vector against gravity, in body axes: (1, 0, 0) in upright walking.
    up: Floats
    # Rotation about gravity, unwrapped, positive to the left, zero at the first sample.
    heading_deg: Floats
    # How the sensor's axes sat on the body, such as "+x up, +z forward".
    mount: str = ""
    gyro_bias_dps: float | None = None

    @property
    def vertical_acc_mps2(self) -> Floats:
        """Acceleration along the world's vertical, less gravity."""
        along_up: Floats = np.einsum("ij,ij->i", self.acc_mps2, self.up)
        return along_up - GRAVITY_MPS2

    @property
    def pitch_deg(self) -> Floats:
        """Lean from the upright walking posture, positive forward."""
        return np.degrees(np.arctan2(-self.up[:, AP], self.up[:, V]))

    def angle_deg(self, start_s: float, end_s: float) -> float:
        """The change of heading between two times."""
        before, after = np.interp([start_s, end_s], self.time_s, self.heading_deg)
        return float(after - before)


def samples(start_s: float, end_s: float) -> slice:
    """The samples of the half-open interval from `start_s` to `end_s`."""
    return slice(max(round(start_s * RATE_HZ), 0), max(round(end_s * RATE_HZ), 0))
