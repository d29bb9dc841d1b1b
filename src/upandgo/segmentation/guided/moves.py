"""What the search works on: moves seen in the signal, before any has a phase's name."""

from dataclasses import dataclass

from upandgo.schemas.signals import Floats

# A transfer's clarity: under the first it is not believed, and under the second it is flagged.
MIN_TRANSFER_CLARITY = 0.3
CLEAR_TRANSFER_CLARITY = 0.5


@dataclass(frozen=True)
class Rotation:
    """A change of heading in one direction, positive to the left."""

    start_s: float
    end_s: float
    angle_deg: float
    # When half of the angle was done.
    middle_s: float
    # 1 at the pace of the person's turns, and less the more it looks like a curve in the path.
    briskness: float = 1.0

    @property
    def brisk_deg(self) -> float:
        return abs(self.angle_deg) * self.briskness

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
