"""What is known about a trial before its signal is looked at."""

from dataclasses import dataclass

from upandgo.schemas.placements import PLACEMENTS, Placement, PlacementProfile
from upandgo.schemas.protocols import Gait, Protocol

# The lower limits also keep out heights in inches.
HEIGHT_RANGE_CM = (90, 250)
SENSOR_HEIGHT_RANGE_CM = (50, 160)
# Brisk, healthy adults reach 0.8 m.
LONGEST_STEP_M = 1.1


@dataclass(frozen=True, kw_only=True)
class TrialSetup:
    """The declared test, the sensor's place, and the few facts about the person that count."""

    protocol: Protocol
    placement: Placement = "lower-back"
    gait: Gait = "fast"
    path_m: tuple[float, ...] | None = None
    height_cm: float | None = None
    sensor_height_cm: float | None = None
    # The time set for a timed walk.
    set_duration_s: float | None = None
    # The other tests that the same recording is declared to hold.
    other_tests: tuple[Protocol, ...] = ()

    @property
    def profile(self) -> PlacementProfile:
        return PLACEMENTS[self.placement]
