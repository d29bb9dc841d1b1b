"""The 82 features of McCreath Frangakis 2024b: nine signals, eight statistics of each, and time."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from upandgo.dsp.filters import low_pass, running_mean
from upandgo.schemas.signals import GRAVITY_MPS2, ML, RATE_HZ, BodySignal, Floats
from upandgo.segmentation.published.envelopes import Envelopes, movement_window
from upandgo.segmentation.published.runs import sample

Direction = Literal["forward", "reversed"]
DIRECTIONS: tuple[Direction, ...] = ("forward", "reversed")

CUTOFF_HZ = 4.0
WINDOW = sample(0.4)
# Nothing above 4 Hz is left, so every fourth sample says all there is.
HOP = 4
# Rest that is kept on either side of the movement.
MARGIN_S = 1.5
# The first turn is under way once the heading has changed by this much.
FIRST_TURN_DEG = 45.0

SIGNALS = ("acc_v", "acc_ml", "acc_ap", "gyro_v", "gyro_ml", "gyro_ap", "pitch", "roll", "azimuth")
STATISTICS = ("mean", "sd", "variance", "max", "min", "range", "kurtosis", "skewness")
FEATURES = (
    *(f"{name}_{statistic}" for statistic in STATISTICS for name in SIGNALS),
    *SIGNALS,
    "time",
)
# The features that would be left with one sensor: tilt comes from gravity, azimuth from rotation.
SENSOR_FEATURES = {
    sensor: tuple(name for name in FEATURES if name.startswith((*prefixes, "time")))
    for sensor, prefixes in (
        ("accelerometer", ("acc", "pitch", "roll")),
        ("gyroscope", ("gyro", "azimuth")),
    )
}


@dataclass(frozen=True)
class Frames:
    """The moments at which a trial is classified. `share` runs from 0 to 1 over the movement."""

    time_s: Floats
    share: Floats
    values: NDArray[np.float32]
    # One row for each window; a frame starts one and ends the one `WINDOW // HOP` rows earlier.
    statistics: NDArray[np.float32]

    def features(self, direction: Direction) -> NDArray[np.float32]:
        """A row of `FEATURES` for each frame, from the window that leads away from it."""
        first = WINDOW // HOP if direction == "forward" else 0
        return np.hstack([self.statistics[first : first + len(self.time_s)], self.values])


def frames_of(signal: BodySignal) -> Frames | None:
    """None if the person never moves."""
    window_s = movement_window(signal, Envelopes.of(signal))
    if window_s is None:
        return None
    start_s, end_s = window_s
    first = max(sample(start_s - MARGIN_S), 0)
    signals = _signals(signal, slice(first, sample(end_s + MARGIN_S) + 1))
    time_s = (first + np.arange(0, len(signals), HOP)) / RATE_HZ
    share = (time_s - start_s) / max(end_s - start_s, 1 / RATE_HZ)
    padded = np.pad(signals, ((WINDOW, WINDOW), (0, 0)), mode="edge")
    return Frames(
        time_s=time_s,
        share=share,
        values=np.column_stack([signals[::HOP], share]).astype(np.float32),
        statistics=_statistics(sliding_window_view(padded, WINDOW, axis=0)[::HOP]),
    )


def _signals(signal: BodySignal, during: slice) -> Floats:
    up = signal.up[during]
    linear = low_pass(signal.acc_mps2[during] - GRAVITY_MPS2 * up, CUTOFF_HZ, order=4)
    rotation = low_pass(signal.gyro_dps[during], CUTOFF_HZ, order=4)
    linear, rotation = (
        axes / max(np.linalg.norm(axes, axis=1).max(), 1e-9) for axes in (linear, rotation)
    )
    roll_deg = np.degrees(np.arcsin(up[:, ML].clip(-1, 1)))
    azimuth_deg = signal.heading_deg[during] - signal.heading_deg[during][0]
    course_deg = running_mean(azimuth_deg, 1.0)
    side = np.sign(course_deg[np.argmax(np.abs(course_deg) > FIRST_TURN_DEG)]) or 1.0
    # In a mirror, sideways acceleration and the rotations about V and AP change sign.
    linear[:, ML] *= side
    rotation *= side
    rotation[:, ML] *= side
    return np.column_stack(
        [linear, rotation, signal.pitch_deg[during], side * roll_deg, side * azimuth_deg]
    )


def _statistics(windows: Floats) -> NDArray[np.float32]:
    """`windows` has an axis each for window, signal and sample."""
    mean, highest, lowest = windows.mean(axis=2), windows.max(axis=2), windows.min(axis=2)
    centred = windows - mean[..., None]
    squared = centred * centred
    variance = squared.mean(axis=2)
    spread = np.maximum(variance, 1e-12)
    kurtosis = (squared * squared).mean(axis=2) / spread**2 - 3
    skewness = (squared * centred).mean(axis=2) / spread**1.5
    columns = [
        mean,
        np.sqrt(variance),
        variance,
        highest,
        lowest,
        highest - lowest,
        kurtosis,
        skewness,
    ]
    return np.hstack(columns).astype(np.float32)
