"""Where a sensor can be worn, and everything that the code knows about each place."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import AfterValidator

from upandgo.core.spelling import unknown
from upandgo.schemas.protocols import PhaseKind

BodySegment = Literal["trunk", "thigh"]
# Seconds added to the start and to the end of a phase of each kind.
Offsets = Mapping[PhaseKind, tuple[float, float]]


@dataclass(frozen=True, kw_only=True)
class PlacementProfile:
    """A placement's body segment, sensor labels and constants.

    Code chooses an algorithm by `segment`, and never by `name`.
    """

    name: str
    # The placement in a sentence.
    label: str
    segment: BodySegment
    # Patterns for the words of a sensor's label in a file, in order of preference.
    sensor_labels: tuple[str, ...]
    # The weight of each channel's autocorrelation at one step (acceleration, then rate; V, ML,
    # AP): the bounce repeats and the sway is reversed.
    step_autocorrelation_weights: tuple[float, ...]
    # A jolt counts as a step up to the first lean from the walking posture, and not at all from
    # the second. Leaving or meeting a seat jolts too, but in another posture.
    step_lean_deg: tuple[float, float]
    # A larger change of tilt between two straight walks means that the sensor slipped.
    max_slip_deg: float
    # The end of the last turn and the start of the descent move towards each other by at most this.
    max_turn_to_sit_shift_s: float
    # Fitted to references by `validation/calibration.py`, which scores each person left out.
    boundary_offsets_s: Offsets


LOWER_BACK = PlacementProfile(
    name="lower-back",
    label="lower back",
    segment="trunk",
    sensor_labels=(
        r"lumbar|\blow(er)? ?back\b|\bback low(er)?\b",
        r"\b(l [345]|lb|sacrum|sacral|pelvis)\b",
    ),
    step_autocorrelation_weights=(2, -0.7, 1, -0.7, 0, 0),
    step_lean_deg=(12.0, 25.0),
    # Posture alone moves the sensor by up to 4 degrees from walk to walk.
    max_slip_deg=15.0,
    max_turn_to_sit_shift_s=0.0,
    # No real transfer at the lower back has a reference, so those are left as they are measured.
    boundary_offsets_s={"turn": (0.04, -0.09)},
)
POCKET = PlacementProfile(
    name="pocket",
    label="trouser pocket",
    segment="thigh",
    sensor_labels=(r"\bpocket\b", r"\b(thigh|upper ?leg)\b"),
    step_autocorrelation_weights=(2, 0, 0, 0, -1, 0),
    step_lean_deg=(25.0, 45.0),
    # Posture alone moves a loose phone by up to 20 degrees from walk to walk.
    max_slip_deg=35.0,
    # A thigh blurs the two, so each is a cue to the other.
    max_turn_to_sit_shift_s=0.2,
    boundary_offsets_s={"rise": (0.18, 0.2), "turn": (0.26, -0.27), "sit": (-0.33, 0.1)},
)

PLACEMENTS: dict[str, PlacementProfile] = {
    profile.name: profile for profile in (LOWER_BACK, POCKET)
}


def _require_known(name: str) -> str:
    if name not in PLACEMENTS:
        raise ValueError(unknown("placement", name, PLACEMENTS))
    return name


# A key of `PLACEMENTS`.
Placement = Annotated[str, AfterValidator(_require_known)]
