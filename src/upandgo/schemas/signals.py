"""A recording at each step of its way: as files, as read, standardized, and in body axes."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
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
    """What a file turned out to be, measured before resampling.

    Attributes:
        format: The name of the file's format.
        rate_hz: The accelerometer's sampling rate.
        duration_s: The time for which both sensors have samples.
        acc_unit: The unit in which the acceleration was read.
        gyro_unit: The unit in which the angular rate was read.
        median_acc_mps2: The median length of the acceleration, before calibration.
        peak_gyro_dps: The largest length of the angular rate.
        lost_share: The share of the samples that were lost, from 0 to 1.
    """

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
    """Samples at `RATE_HZ` from time zero, all finite, in the sensor's own axes.

    Attributes:
        acc_mps2: The acceleration, with gravity: a row for each sample and a column for each axis.
        gyro_dps: The angular rate, in the same layout.
        acc_clipped: True at each sample where the accelerometer was at the end of its range.
        gyro_clipped: True at each sample where the gyroscope was at the end of its range.
        bridged: True at each sample that was interpolated over a short gap.
        in_gap: True at each sample that was interpolated over a long gap.
        findings: What was noticed while the signal was made.
        axes_misfit_ratio: How many times better the gyroscope would follow gravity with its axes
            in another order or with other signs. It is near 1 for a sound sensor.
    """

    acc_mps2: Floats
    gyro_dps: Floats
    acc_clipped: Mask
    gyro_clipped: Mask
    bridged: Mask
    in_gap: Mask
    findings: tuple[Finding, ...] = ()
    axes_misfit_ratio: float | None = None

    @cached_property
    def time_s(self) -> Floats:
        """The time of each sample."""
        return np.arange(len(self.acc_mps2)) / RATE_HZ

    @property
    def duration_s(self) -> float:
        """The time from the first sample to the last."""
        return (len(self.acc_mps2) - 1) / RATE_HZ


@dataclass(frozen=True, kw_only=True)
class BodySignal(SensorSignal):
    """The harmonized signal: columns V, ML and AP, both sensors calibrated, gravity kept.

    Attributes:
        up: The unit vector against gravity, in body axes. It is (1, 0, 0) in upright walking.
        heading_deg: The rotation about gravity since the first sample, positive to the left.
        mount: How the sensor's axes sat on the body, such as "+x up, +z forward".
        gyro_bias_dps: The length of the gyroscope's bias that was removed, if one was measured.
        acc_gain: The gain that the acceleration was divided by, if it was calibrated.
        acc_offset_mps2: The offset that was subtracted before that, in the sensor's x, y and z.
        walking: The evidence of walking at each sample; zero where there is none.
    """

    up: Floats
    heading_deg: Floats
    mount: str = ""
    gyro_bias_dps: float | None = None
    acc_gain: float | None = None
    acc_offset_mps2: tuple[float, float, float] | None = None
    walking: Floats | None = None

    @cached_property
    def vertical_acc_mps2(self) -> Floats:
        """Acceleration along the world's vertical, less gravity."""
        along_up: Floats = np.einsum("ij,ij->i", self.acc_mps2, self.up)
        return along_up - GRAVITY_MPS2

    @cached_property
    def pitch_deg(self) -> Floats:
        """Lean from the upright walking posture, positive forward."""
        return np.degrees(np.arctan2(-self.up[:, AP], self.up[:, V]))

    def angle_deg(self, start_s: float, end_s: float) -> float:
        """Measure the change of heading between two times."""
        before, after = np.interp([start_s, end_s], self.time_s, self.heading_deg)
        return float(after - before)


def samples(start_s: float, end_s: float) -> slice:
    """Select the samples of the half-open interval from `start_s` to `end_s`."""
    return slice(max(round(start_s * RATE_HZ), 0), max(round(end_s * RATE_HZ), 0))
