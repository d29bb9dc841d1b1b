"""One performance of a protocol, and where its phases truly start and end."""

from dataclasses import dataclass
from itertools import accumulate, count, pairwise
from math import inf, isclose, pi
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
    # The time set for a timed walk.
    duration_s: float = inf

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


@dataclass(frozen=True, kw_only=True)
class _PlannedTurn:
    """A turn that lies ahead. It starts `lead_m` before its mark on the path."""

    angle_deg: float
    duration_s: float
    speed_mps: float
    lead_m: float
    detour_m: float


def do_test(actor: Actor, course: Course, mishaps: Mishaps) -> Segmentation:
    """Go through the protocol once. Angles are left out: they come from the finished movement."""
    protocol, person = course.protocol, actor.person
    if protocol.repeats:
        return _do_timed_walk(actor, course, mishaps)
    origin_m = actor.progress_m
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
        planned = _plan_turn(actor, course, turn, at_chair=at_chair)
        actor.walk_to(origin_m + mark_m - planned.lead_m)
        span = _make_turn(actor, planned, trouble, then_stop=at_chair)
        spans += [Span(straight_from_s, span.start_s), span]
        straight_from_s = span.end_s

    if protocol.uses_chair:
        actor.now_s += person.sit_delay_s + actor.rng.normal(0, 0.08)
        spans.append(actor.sit(dropping=mishaps.drops_into_chair))
    else:
        if rest_m < inf:
            _walk_and_rest(actor, origin_m + rest_m)
        actor.walk_to(origin_m + protocol.distance_m(course.path_m) - person.step_length_m / 2)
        spans.append(Span(straight_from_s, actor.halt()))
    return _name_phases(protocol, spans, first_step_s)


def _do_timed_walk(actor: Actor, course: Course, mishaps: Mishaps) -> Segmentation:
    """Walk up and down until the time is over. A turn that has begun by then is finished."""
    [length_m], (_, turn) = course.path_m, course.protocol.cycle
    straight_from_s = first_step_s = actor.now_s + actor.person.step_time_s
    end_s, origin_m = first_step_s + course.duration_s, actor.progress_m
    last_step_from_s = end_s - actor.person.step_time_s
    actor.set_off(first_step_s)
    if mishaps.rests:
        _walk_and_rest(actor, origin_m + _choose_rest_place_m(actor, course))
    spans: list[Span] = []
    for number in count(1):
        planned = _plan_turn(actor, course, turn, at_chair=False)
        actor.walk_to(origin_m + number * length_m - planned.lead_m, latest_s=last_step_from_s)
        if actor.now_s >= last_step_from_s:
            spans.append(Span(straight_from_s, actor.halt()))
            break
        is_last = actor.now_s + planned.duration_s >= last_step_from_s
        trouble = mishaps.in_turn if number == 1 else None
        span = _make_turn(actor, planned, trouble, then_stop=is_last)
        spans += [Span(straight_from_s, span.start_s), span]
        straight_from_s = span.end_s
        if is_last:
            break
    return _name_phases(course.protocol.with_phase_count(len(spans)), spans, first_step_s)


def _name_phases(protocol: Protocol, spans: list[Span], first_step_s: float) -> Segmentation:
    named = zip(protocol.phase_names, spans, strict=True)
    return Segmentation(
        segments=tuple(Segment(name, *span) for name, span in named), first_step_s=first_step_s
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
    return Span(start_s, actor.rise().end_s)


def _plan_turn(actor: Actor, course: Course, turn: Phase, *, at_chair: bool) -> _PlannedTurn:
    """Place a turn so that its middle falls on the mark, or its end in front of the chair."""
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

    arc_m = speed_mps * duration_s
    # Half a circle round a cone is longer than the way to the cone and back.
    detour_m = arc_m * (1 - 2 / pi) if turn.nominal_deg == 180 and not at_chair else 0
    lead_m = (arc_m - detour_m) / 2 + 0.3 * (person.speed_mps - speed_mps)
    return _PlannedTurn(
        angle_deg=angle_deg,
        duration_s=duration_s,
        speed_mps=speed_mps,
        lead_m=lead_m + (SEAT_TO_FEET_M if at_chair else 0),
        detour_m=detour_m,
    )


def _make_turn(actor: Actor, turn: _PlannedTurn, trouble: str | None, *, then_stop: bool) -> Span:
    angle_deg, duration_s, speed_mps = turn.angle_deg, turn.duration_s, turn.speed_mps
    actor.script.detour_m += turn.detour_m
    if trouble is None:
        return actor.turn(angle_deg, duration_s, speed_mps=speed_mps, then_stop=then_stop)

    share = actor.rng.uniform(0.35, 0.65)
    # Stopping and starting again take time of their own.
    start_s, _ = actor.turn(
        share * angle_deg, (share + 0.15) * duration_s, speed_mps=speed_mps, then_stop=True
    )
    if trouble == "freeze":
        actor.freeze(actor.rng.uniform(3, 8))
    else:
        actor.wait(1.5, 3.5)
    _, end_s = actor.turn(
        (1 - share) * angle_deg,
        (1.15 - share) * duration_s,
        speed_mps=speed_mps,
        then_stop=then_stop,
    )
    return Span(start_s, end_s)
