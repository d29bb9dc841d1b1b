"""The tests, as data: their phases in order, their turns and their paths."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Literal

Gait = Literal["fast", "slow"]
PhaseKind = Literal["rise", "walk", "turn", "sit"]


@dataclass(frozen=True)
class Phase:
    """One part of a test."""

    name: str
    kind: PhaseKind
    nominal_deg: float | None = None
    # Outside this range a turn is flagged (Albites-Sanabria 2025, Table II).
    range_deg: tuple[float, float] | None = None
    # The name of an earlier turn that this one must undo.
    opposes: str | None = None

    def may_overlap(self, following: "Phase") -> bool:
        """People start to sit down before they have finished turning."""
        return (self.kind, following.kind) == ("turn", "sit")


@dataclass(frozen=True)
class Protocol:
    """A test. `path_legs` lengths describe its path one way, which is walked `passes` times."""

    name: str
    label: str
    phases: tuple[Phase, ...]
    _: KW_ONLY
    # No default: a wrong one would double or halve every speed over the path.
    passes: int
    path_legs: int = 1
    standard_distance_m: float | None = None

    @property
    def phase_names(self) -> tuple[str, ...]:
        return tuple(phase.name for phase in self.phases)

    @property
    def uses_chair(self) -> bool:
        return self.phases[0].kind == "rise"

    @property
    def turns_to_sit(self) -> bool:
        return self.phases[-2:] == (FINAL_TURN, SIT_DOWN)

    def of_kind(self, kind: PhaseKind) -> tuple[Phase, ...]:
        return tuple(phase for phase in self.phases if phase.kind == kind)

    def distance_m(self, path_m: Sequence[float]) -> float:
        return self.passes * sum(path_m)


def _walk(number: int) -> Phase:
    return Phase(f"walk_{number}", "walk")


STAND_UP = Phase("stand_up", "rise")
CORNER_OUT = Phase("corner_out", "turn", 90, (60, 120))
TURN_AROUND = Phase("turn_around", "turn", 180, (150, 210))
CORNER_BACK = Phase("corner_back", "turn", 90, (60, 120), opposes="corner_out")
FINAL_TURN = Phase("final_turn", "turn", 180)
SIT_DOWN = Phase("sit_down", "sit")

PROTOCOLS: dict[str, Protocol] = {
    protocol.name: protocol
    for protocol in (
        Protocol(
            "l-test",
            "L-test",
            (
                STAND_UP,
                _walk(1),
                CORNER_OUT,
                _walk(2),
                TURN_AROUND,
                _walk(3),
                CORNER_BACK,
                _walk(4),
                FINAL_TURN,
                SIT_DOWN,
            ),
            passes=2,
            path_legs=2,
            standard_distance_m=20,
        ),
        Protocol(
            "tug",
            "Timed Up and Go",
            (STAND_UP, _walk(1), TURN_AROUND, _walk(2), FINAL_TURN, SIT_DOWN),
            passes=2,
            standard_distance_m=6,
        ),
        Protocol("walk-turn", "Walk with a U-turn", (_walk(1), TURN_AROUND, _walk(2)), passes=2),
        Protocol("walk", "Straight walk", (_walk(1),), passes=1),
    )
}
