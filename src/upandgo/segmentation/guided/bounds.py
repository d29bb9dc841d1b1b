"""From a chain of rough candidates to the phases' exact bounds."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from upandgo.schemas.placements import PLACEMENTS, Offsets, Placement
from upandgo.schemas.protocols import Phase, Protocol
from upandgo.schemas.segments import Segment, Segmentation
from upandgo.schemas.signals import RATE_HZ, BodySignal
from upandgo.segmentation.guided.moves import MIN_TURN_DEG, Moves, Rotation
from upandgo.segmentation.guided.search import STRAY_DEG, Candidate, Chain
from upandgo.segmentation.guided.thigh_turns import heading_without_swing, refine_ends
from upandgo.segmentation.guided.turns import Turn, fit_turn
from upandgo.segmentation.guided.walking import HALF_SWING_S, last_step_s, was_still_before

# All constants here are judgements. The offsets, which are fitted, are in `schemas.placements`.
SHORTEST_PHASE_S = 0.1
# A turn's fit reads the first number of step times on either side, and as much more of the walks
# beside it as the second allows.
STRAIGHT_STEPS = (4, 40)
# With less than this many step times beside it, a walk may go on beyond the recording.
CUT_OFF_STEPS = 1.2


@dataclass(frozen=True)
class Landmark:
    """A phase as it is measured, before calibration. A walk's is its first or its last step."""

    phase: Phase
    start_s: float
    end_s: float
    angle_deg: float | None = None
    cut_off: bool = False


def fit_landmarks(
    signal: BodySignal, moves: Moves, chain: Chain, placement: Placement
) -> list[Landmark]:
    """Fit each of a chain's candidates locally."""
    landmarks = []
    for index, (phase, found) in enumerate(zip(chain.landmarks, chain.chosen, strict=True)):
        if found.rotations:
            turn = _fit_chain_turn(signal, moves, chain, index, placement)
            landmarks.append(Landmark(phase, turn.start_s, turn.end_s, turn.angle_deg))
        elif found.transfer:
            cut_off = found.transfer.cut_off
            landmarks.append(Landmark(phase, found.start_s, found.end_s, cut_off=cut_off))
        else:
            landmarks.append(
                _walk_end(signal, moves, phase, found.start_s, is_last=bool(landmarks))
            )
    if chain.landmarks[0].kind == "walk" and chain.landmarks[-1].kind == "turn":
        # The test ends in a turn, and like any walk it ends with its last step.
        last = landmarks[-1]
        contact_s = float(moves.steps_between(chain.start_s, chain.end_s + moves.step_time_s)[-1])
        step = _walk_end(signal, moves, last.phase, contact_s, is_last=True)
        end_s = step.end_s if step.end_s > last.start_s + moves.step_time_s else last.end_s
        landmarks[-1] = replace(last, end_s=end_s, cut_off=step.cut_off)
    return landmarks


def _fit_chain_turn(
    signal: BodySignal, moves: Moves, chain: Chain, index: int, placement: Placement
) -> Turn:
    rough, step_time_s, heading_deg = chain.chosen[index], moves.step_time_s, signal.heading_deg
    on_thigh = PLACEMENTS[placement].segment == "thigh"
    after = chain.landmarks[index + 1 : index + 2]
    if on_thigh and index and after and after[0].kind != "sit":
        walks_s = (chain.chosen[index - 1].end_s, chain.chosen[index + 1].start_s)
        heading_deg = heading_without_swing(signal, rough, walks_s, step_time_s)
    free_s = _up_to_gaps(_straight_around(moves, chain, index), rough, signal, step_time_s)
    turn = fit_turn(heading_deg, rough.rotations, free_s, step_time_s)
    return refine_ends(turn, heading_deg, rough, step_time_s) if on_thigh else turn


def _walk_end(
    signal: BodySignal, moves: Moves, phase: Phase, contact_s: float, *, is_last: bool
) -> Landmark:
    """Time a walk's first or last step, and say whether the walk goes on beyond the recording."""
    if is_last:
        time_s = last_step_s(signal, contact_s, moves.step_time_s)
        beyond_s = signal.duration_s - contact_s
    else:
        time_s = contact_s - HALF_SWING_S
        beyond_s = contact_s if was_still_before(signal, contact_s, moves.step_time_s) else 0
    return Landmark(phase, time_s, time_s, cut_off=beyond_s < CUT_OFF_STEPS * moves.step_time_s)


def lay_out(
    landmarks: list[Landmark],
    protocol: Protocol,
    placement: Placement,
    offsets_s: Offsets,
    duration_s: float,
) -> Segmentation:
    """Calibrate the landmarks, keep them in order, and fill the walks in between."""
    spans_s = np.array([(landmark.start_s, landmark.end_s) for landmark in landmarks])
    for index, landmark in enumerate(landmarks):
        spans_s[index] += offsets_s.get(landmark.phase.kind, (0.0, 0.0))
    overlapping = [
        index
        for index, (before, after) in enumerate(pairwise(landmarks))
        if before.phase.may_overlap(after.phase)
    ]
    max_shift_s = PLACEMENTS[placement].max_turn_to_sit_shift_s
    for index in overlapping:
        apart_s = spans_s[index + 1, 0] - spans_s[index, 1]
        pull_s = np.clip(apart_s / 2, -max_shift_s, max_shift_s)
        spans_s[index, 1] += pull_s
        spans_s[index + 1, 0] -= pull_s
    cut_off = frozenset(
        landmark.phase.name
        for landmark, (start_s, end_s) in zip(landmarks, spans_s, strict=True)
        if landmark.cut_off or start_s < 0 or end_s > duration_s
    )

    # A walk's own landmarks are instants, so only one of their two times is a bound.
    times_s = spans_s.ravel()
    least_s = np.full(len(times_s) - 1, SHORTEST_PHASE_S)
    for index, landmark in enumerate(landmarks):
        if landmark.phase.kind == "walk":
            least_s[2 * index] = 0
    for index in overlapping:
        least_s[2 * index + 1] = SHORTEST_PHASE_S - (spans_s[index, 1] - spans_s[index, 0])
    spans_s = _in_order(times_s, least_s, duration_s).reshape(-1, 2).round(3)

    segments, index = [], int(protocol.phases[0].kind == "walk")
    for phase in protocol.phases:
        if phase.kind == "walk":
            start_s, end_s, angle_deg = spans_s[index - 1, 1], spans_s[index, 0], None
        else:
            (start_s, end_s), angle_deg = spans_s[index], landmarks[index].angle_deg
            index += 1
        segments.append(Segment(phase.name, float(start_s), float(end_s), angle_deg))
    return Segmentation(segments=tuple(segments), cut_off=cut_off)


def _in_order(times_s: np.ndarray, least_s: np.ndarray, duration_s: float) -> np.ndarray:
    """Put times inside the recording and `least_s` apart. Two that clash meet half-way."""
    needed_s = np.append(0, np.cumsum(least_s))
    slack_s = np.clip(times_s, 0, duration_s) - needed_s
    ordered_s = (np.maximum.accumulate(slack_s) + np.minimum.accumulate(slack_s[::-1])[::-1]) / 2
    in_order: np.ndarray = np.clip(ordered_s + needed_s, 0, duration_s)
    return in_order


def _straight_around(moves: Moves, chain: Chain, index: int) -> tuple[float, float]:
    """Give the stretch around a turn that holds its two walks, and no other turn."""
    turn = chain.chosen[index]
    before = chain.chosen[index - 1].end_s if index else turn.start_s
    after = chain.chosen[index + 1].start_s if index + 1 < len(chain.chosen) else turn.end_s
    least_s, most_s = np.multiply(STRAIGHT_STEPS, moves.step_time_s)
    if (chain.landmarks[index].nominal_deg or 0) < 180:
        # Nobody swings wide at a corner, and over a long walk drift would cost more than it gains.
        most_s = least_s
    low_s = turn.start_s - min(max(turn.start_s - before, least_s), most_s)
    high_s = turn.end_s + min(max(after - turn.end_s, least_s), most_s)
    near = moves.rotations_between(low_s - STRAIGHT_STEPS[1] * moves.step_time_s, high_s)
    others = [r for r in near if _ends_straight(r) and r not in turn.rotations]
    ends_s = [min(r.end_s, turn.start_s) for r in others if r.middle_s < turn.start_s]
    starts_s = [max(r.start_s, turn.end_s) for r in others if r.middle_s > turn.end_s]
    return max([0, low_s, *ends_s]), min([moves.duration_s, high_s, *starts_s])


def _up_to_gaps(
    span_s: tuple[float, float], turn: Candidate, signal: BodySignal, step_time_s: float
) -> tuple[float, float]:
    """End a stretch around a turn at the nearest gaps, across which the heading is a guess."""
    lost_s = np.flatnonzero(signal.in_gap) / RATE_HZ
    # A direction takes a stride, so a nearer gap has to stay.
    before_s = lost_s[lost_s < turn.start_s - 2 * step_time_s]
    after_s = lost_s[lost_s > turn.end_s + 2 * step_time_s]
    return float(before_s.max(initial=span_s[0])), float(after_s.min(initial=span_s[1]))


def _ends_straight(rotation: Rotation) -> bool:
    """Say whether a rotation is a turn or a swerve. A slow curve is a drift within the walk."""
    return rotation.brisk_deg > (STRAY_DEG[0] if rotation.briskness == 1 else MIN_TURN_DEG)
