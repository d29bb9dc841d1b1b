"""A movement written down: what changes, from when to when, and where the feet land."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Literal

from upandgo.schemas.segments import Span

# `surge_m` is forward travel that is no walking. `effort` scales the roughness of movement, and
# `worn` the sway of a living body, which a sensor on a table lacks.
Track = Literal[
    "speed_mps", "surge_m", "height_m", "heading_deg", "pitch_deg", "roll_deg", "effort", "worn"
]


@dataclass(frozen=True)
class Ramp:
    """A smooth change of one track."""

    start_s: float
    end_s: float
    change: float


@dataclass(frozen=True)
class Sweep:
    """A rotation made with the feet. `skew` moves its peak, and `pulsing` ties it to the steps."""

    start_s: float
    end_s: float
    angle_deg: float
    skew: float
    pulsing: float


@dataclass(frozen=True)
class Jolt:
    """A brief upward push, such as a seat gives."""

    time_s: float
    peak_mps2: float
    width_s: float


@dataclass(frozen=True)
class Tremble:
    """The legs shaking in place, as in a freeze."""

    start_s: float
    end_s: float
    frequency_hz: float


@dataclass
class Bout:
    """Initial contacts with no stop between them. `first_side` is 1 for right, -1 for left."""

    first_side: int
    contacts_s: list[float]

    def side(self, index: int) -> int:
        return self.first_side * (-1) ** index


@dataclass
class Script:
    """Everything that happens in one recording. All tracks start at zero."""

    ramps: dict[Track, list[Ramp]] = field(default_factory=lambda: defaultdict(list))
    sweeps: list[Sweep] = field(default_factory=list)
    jolts: list[Jolt] = field(default_factory=list)
    trembles: list[Tremble] = field(default_factory=list)
    bouts: list[Bout] = field(default_factory=list)
    # From the last contact before each rest in a straight walk to the first contact after it.
    rests: list[Span] = field(default_factory=list)
    # How much longer than the path the way round the cones has been.
    detour_m: float = 0.0

    def level(self, track: Track) -> float:
        """Where a track stands once all its ramps are over."""
        return sum(ramp.change for ramp in self.ramps[track])

    def move_by(self, track: Track, change: float, start_s: float, end_s: float) -> None:
        self.ramps[track].append(Ramp(start_s, end_s, change))

    def move_to(self, track: Track, level: float, start_s: float, end_s: float) -> None:
        self.move_by(track, level - self.level(track), start_s, end_s)

    def begin_at(self, track: Track, level: float) -> None:
        self.move_to(track, level, -2.0, -1.0)

    def exert(self, effort: float, start_s: float, end_s: float) -> None:
        """Make the movement rough between two times."""
        edge_s = min(0.3, (end_s - start_s) / 2)
        self.move_by("effort", effort, start_s, start_s + edge_s)
        self.move_by("effort", -effort, end_s - edge_s, end_s)

    def walked_m(self, time_s: float) -> float:
        """The distance walked by a time at which the speed has settled."""
        return sum(
            ramp.change * (time_s - (ramp.start_s + ramp.end_s) / 2)
            for ramp in self.ramps["speed_mps"]
        )
