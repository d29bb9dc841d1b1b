"""What the search works on: moves seen in the signal, before any has a phase's name."""

from bisect import bisect
from dataclasses import dataclass
from operator import attrgetter

import numpy as np

from upandgo.schemas.signals import Floats, Mask

# Judgements: a transfer is not believed under the first clarity, and is flagged under the second.
MIN_TRANSFER_CLARITY = 0.3
CLEAR_TRANSFER_CLARITY = 0.5
# A judgement: a smaller rotation is a correction of the course, and no turn.
MIN_TURN_DEG = 40.0

_START_S = attrgetter("start_s")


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

    def rotations_between(self, start_s: float, end_s: float) -> tuple[Rotation, ...]:
        """Select the rotations that start between two times."""
        first, stop = (bisect(self.rotations, at, key=_START_S) for at in (start_s, end_s))
        return self.rotations[first:stop]

    def turns_between(self, start_s: float, end_s: float) -> list[Rotation]:
        """List the rotations that are too large to be a correction of the course."""
        return [
            r for r in self.rotations if r.brisk_deg > MIN_TURN_DEG and start_s < r.middle_s < end_s
        ]

    def straight_steps(self, steps_s: Floats) -> Floats:
        """Select the steps that are taken in no turn."""
        turns = self.turns_between(-np.inf, np.inf)
        return steps_s[~is_inside(steps_s, [(turn.start_s, turn.end_s) for turn in turns])]


def is_inside(times_s: Floats, spans_s: list[tuple[float, float]]) -> Mask:
    """Say which times lie in any of the spans."""
    starts_s, ends_s = np.sort(np.reshape(spans_s, (-1, 2)), axis=0).T
    inside: Mask = starts_s.searchsorted(times_s, "right") > ends_s.searchsorted(times_s, "left")
    return inside
