"""One performance of a protocol, and where its phases truly start and end."""

from dataclasses import dataclass
from itertools import accumulate, pairwise
from math import inf, isclose
from typing import Literal

from upandgo.schemas.protocols import Phase, Protocol
from upandgo.schemas.segments import Segment, Segmentation, Span
from upandgo.simulation.actor import SEAT_TO_FEET_M, Actor
from upandgo.simulation.person import bounded_normal

REST_RANGE_S = (5.0, 30.0)


@dataclass(frozen=True, kw_only=True)
class Course:
    """The test as it is laid out. A side is 1 for left and -1 for right."""

    protocol: Protocol
    path_m: tuple[float, ...]
    corner_side: int
    turn_side: int

    @property
    def marks_m(self) -> list[float]:
        """The distance walked at the end of each straight."""
        return list(accumulate((*self.path_m, *reversed(self.path_m))))


@dataclass(frozen=True, kw_only=True)
class Mishaps:
    """What goes wrong within a performance that still counts."""

    second_attempt: bool = False
    in_turn: Literal["pause", "freeze"] | None = None
    drops_into_chair: bool = False
    # Whether the person stands and rests once, in a straight walk.
    rests: bool = False


def do_test(actor: Actor, course: Course, mishaps: Mishaps) -> Segmentation:
    """Go through the protocol once. Angles are left out: they come from the finished movement."""
    protocol, person = course.protocol, actor.person
    origin_m = actor.script.walked_m(actor.now_s)
    spans: list[Span] = []
    if protocol.uses_chair:
        spans.append(_stand_up(actor, mishaps))
        origin_m -= SEAT_TO_FEET_M
        straight_from_s = actor.now_s
        first_step_s = actor.now_s + person.first_step_delay_s + actor.rng.normal(0, 0.05)
    else:
        straight_from_s = first_step_s = actor.now_s + person.step_time_s
    actor.set_off(first_step_s)

    turns = protocol.of_kind("turn")
    half_turns = [turn for turn in turns if turn.nominal_deg == 180]
    troubled = half_turns[actor.rng.integers(len(half_turns))] if half_turns else None
    rest_m = _choose_rest_place_m(actor, course) if mishaps.rests else inf
    for turn, mark_m in zip(turns, course.marks_m, strict=False):
        if rest_m < mark_m:
            _walk_and_rest(actor, origin_m + rest_m)
            rest_m = inf
        at_chair = protocol.uses_chair and turn is turns[-1]
        trouble = mishaps.in_turn if turn is troubled else None
        span = _walk_and_turn(actor, course, turn, origin_m + mark_m, at_chair, trouble)
        spans += [(straight_from_s, span[0]), span]
        straight_from_s = span[1]

    if protocol.uses_chair:
        actor.now_s += person.sit_delay_s + actor.rng.normal(0, 0.08)
        spans.append(actor.sit(dropping=mishaps.drops_into_chair))
    else:
        if rest_m < inf:
            _walk_and_rest(actor, origin_m + rest_m)
        actor.walk_to(origin_m + protocol.distance_m(course.path_m) - person.step_length_m / 2)
        spans.append((straight_from_s, actor.halt()))
    return Segmentation(
        segments=tuple(
            Segment(name, *span) for name, span in zip(protocol.phase_names, spans, strict=True)
        ),
        first_step_s=first_step_s,
    )


def _choose_rest_place_m(actor: Actor, course: Course) -> float:
    """Choose a distance from the start that lies well inside one of the longest straights."""
    marks_m = [0.0, *course.marks_m[: len(course.protocol.of_kind("walk"))]]
    longest_m = max(course.path_m)
    starts_m = [start for start, end in pairwise(marks_m) if isclose(end - start, longest_m)]
    return float(actor.rng.choice(starts_m)) + actor.rng.uniform(0.3, 0.5) * longest_m


def _walk_and_rest(actor: Actor, distance_m: float) -> None:
    actor.walk_to(distance_m - actor.person.step_length_m / 2)
    actor.rest(actor.rng.uniform(*REST_RANGE_S))


def _stand_up(actor: Actor, mishaps: Mishaps) -> Span:
    start_s = actor.now_s
    if mishaps.second_attempt:
        actor.fail_to_rise()
        actor.wait(0.2, 1.0)
    return start_s, actor.rise()[1]


def _walk_and_turn(
    actor: Actor,
    course: Course,
    turn: Phase,
    mark_m: float,
    at_chair: bool,
    trouble: str | None,
) -> Span:
    """Walk so that the turn's middle falls on the mark, or its end in front of the chair."""
    person, rng = actor.person, actor.rng
    assert turn.nominal_deg is not None
    if turn.nominal_deg < 180:
        side = -course.corner_side if turn.opposes else course.corner_side
        duration_s = actor.vary(person.corner_s, 0.07)
    else:
        side = actor.either_side() if at_chair else course.turn_side
        duration_s = actor.vary(person.half_turn_s * (0.85 if at_chair else 1), 0.07)
    angle_deg = side * (turn.nominal_deg * person.turn_completeness + 3.5 * bounded_normal(rng))
    speed_mps = actor.turn_speed_mps(turn.nominal_deg) * (0.4 if at_chair else 1)

    lead_m = speed_mps * duration_s / 2 + 0.3 * (person.speed_mps - speed_mps)
    actor.walk_to(mark_m - lead_m - (SEAT_TO_FEET_M if at_chair else 0))
    if trouble is None:
        return actor.turn(angle_deg, duration_s, speed_mps=speed_mps, then_stop=at_chair)

    share = rng.uniform(0.35, 0.65)
    # Stopping and starting again take time of their own.
    start_s, _ = actor.turn(
        share * angle_deg, (share + 0.15) * duration_s, speed_mps=speed_mps, then_stop=True
    )
    if trouble == "freeze":
        actor.freeze(rng.uniform(3, 8))
    else:
        actor.wait(1.5, 3.5)
    _, end_s = actor.turn(
        (1 - share) * angle_deg,
        (1.15 - share) * duration_s,
        speed_mps=speed_mps,
        then_stop=at_chair,
    )
    return start_s, end_s
