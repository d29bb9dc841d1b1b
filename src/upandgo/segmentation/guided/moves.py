"""What the search works on: moves seen in the signal, before any has a phase's name."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from upandgo.schemas.signals import RATE_HZ, Floats

JERK_SMOOTHING_S = 0.02


@dataclass(frozen=True)
class Rotation:
    """A change of heading in one direction, positive to the left."""

    start_s: float
    end_s: float
    angle_deg: float
    # When half of the angle was done.
    middle_s: float

    @property
    def mean_dps(self) -> float:
        return abs(self.angle_deg) / (self.end_s - self.start_s)


@dataclass(frozen=True, kw_only=True)
class Transfer:
    """A move from a seat or onto one. `clarity` runs from 0, a mere hint, to 1, beyond doubt."""

    rising: bool
    start_s: float
    end_s: float
    # When the body moved up or down fastest.
    middle_s: float
    clarity: float
    attempts: int = 1
    cut_off: bool = False


@dataclass(frozen=True, kw_only=True)
class Moves:
    """Everything seen in one recording, each kind in order of time."""

    steps_s: Floats
    step_time_s: float
    rotations: tuple[Rotation, ...]
    transfers: tuple[Transfer, ...]
    duration_s: float

    def steps_between(self, start_s: float, end_s: float) -> Floats:
        return self.steps_s[(self.steps_s >= start_s) & (self.steps_s <= end_s)]


def smoothed(values: Floats, spread_s: float) -> Floats:
    smooth: Floats = gaussian_filter1d(values, spread_s * RATE_HZ, mode="nearest")
    return smooth


def shaking_of(acc_mps2: Floats, spread_s: float) -> Floats:
    """The size of the jerk, in no unit. Unlike the acceleration, it is zero in any still pose."""
    jerk = gaussian_filter1d(acc_mps2, JERK_SMOOTHING_S * RATE_HZ, axis=0, order=1, mode="nearest")
    return smoothed(np.linalg.norm(jerk, axis=1), spread_s)


def extent(values: Floats, peak: int, floor: float) -> tuple[int, int]:
    """The first and last sample of the run around `peak` that stays above `floor`."""
    before = np.flatnonzero(values[:peak] <= floor)
    after = np.flatnonzero(values[peak + 1 :] <= floor)
    first = int(before[-1]) + 1 if len(before) else 0
    return first, peak + int(after[0]) if len(after) else len(values) - 1
