"""The tests, as data: their phases in order, their turns and their paths."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Literal

Gait = Literal["fast", "slow"]
PhaseKind = Literal["rise", "walk", "turn", "sit"]

# A repeated phase is named by its place in the cycle and its number, as `turn_12`.
_NUMBERED_NAME = re.compile(r"(.+)_([1-9][0-9]{0,2})")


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
        """Say whether the next phase may start early, as sitting down does during a turn."""
        return (self.kind, following.kind) == ("turn", "sit")


@dataclass(frozen=True)
class Protocol:
    """A test. `path_legs` lengths describe its path one way, which is walked `passes` times.

    A test with a `cycle` repeats those phases for a set time, and may end after any of them. Its
    `phases` are those of the shortest performance, and `performed` gives those of any other.
    """

    name: str
    label: str
    phases: tuple[Phase, ...]
    _: KW_ONLY
    # No default: a wrong one would double or halve every speed over the path.
    passes: int
    path_legs: int = 1
    standard_distance_m: float | None = None
    cycle: tuple[Phase, ...] = ()

    @property
    def repeats(self) -> bool:
        return bool(self.cycle)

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
        """Give the distance of the whole test or, if the test repeats, of one length."""
        return self.passes * sum(path_m)

    def phase_index(self, name: str) -> int | None:
        """Give a phase's place in the test, counted from 0, or None if the test never has it."""
        if not self.repeats:
            return self.phase_names.index(name) if name in self.phase_names else None
        stems = [phase.name for phase in self.cycle]
        if (match := _NUMBERED_NAME.fullmatch(name)) and match[1] in stems:
            return (int(match[2]) - 1) * len(stems) + stems.index(match[1])
        return None

    def has_phase(self, name: str) -> bool:
        return self.phase_index(name) is not None

    def performed(self, names: Iterable[str]) -> "Protocol":
        """Give the protocol of one performance: every phase up to the last of `names`.

        A test that does not repeat is returned as it is.
        """
        if not self.repeats:
            return self
        return self.with_phase_count(1 + max((self.phase_index(n) or 0 for n in names), default=0))

    def with_phase_count(self, count: int) -> "Protocol":
        """Give a repeating test with its first `count` phases."""
        places = (divmod(index, len(self.cycle)) for index in range(count))
        phases = (
            replace(self.cycle[at], name=f"{self.cycle[at].name}_{n + 1}") for n, at in places
        )
        return replace(self, phases=tuple(phases))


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
        Protocol(
            "timed-walk",
            "Timed walk",
            (_walk(1),),
            passes=1,
            cycle=(Phase("walk", "walk"), replace(TURN_AROUND, name="turn")),
        ),
    )
}


def find_phase(name: str) -> Phase | None:
    """Give the phase of this name in any test. A name means the same phase in every test."""
    for protocol in PROTOCOLS.values():
        if (index := protocol.phase_index(name)) is not None:
            return protocol.performed([name]).phases[index]
    return None
