"""Which chains are the declared test, or else what the recording holds instead."""

from dataclasses import replace

import numpy as np

from upandgo.schemas.findings import Finding, Rejected, segmenting
from upandgo.schemas.protocols import PROTOCOLS, Protocol
from upandgo.schemas.signals import BodySignal
from upandgo.segmentation.guided.describe import describe_moves
from upandgo.segmentation.guided.moves import CLEAR_TRANSFER_CLARITY, Moves
from upandgo.segmentation.guided.plausibility import (
    LONG_STOP_S,
    MIN_STEPS,
    is_faultless,
    is_performance,
    longest_stop,
)
from upandgo.segmentation.guided.search import Chain, find_chains, stray_cost

# Shares of the recording's steps that the test has to hold. The smaller one is enough for a
# faultless chair test with no stop in it, which daily life seldom gives.
MIN_STEP_SHARE = 0.55
MIN_FAULTLESS_STEP_SHARE = 0.2
# Walking outside the test is flagged from this share of a performance's steps.
OTHER_WALKING_SHARE = 0.5
# Straight steps this near to a walk's first or last may be its own, beyond a stop.
NEARBY_S = 8.0
# By how much another protocol has to explain the same stretch better.
RIVAL_COST_MARGIN = 0.7
# A worn sensor turns further than this, even on someone who only sits.
STILL_DEG = 3.0
# The search grows with the square of this. It is about an hour of housework.
MAX_ROTATIONS = 800


def select_performances(signal: BodySignal, moves: Moves, protocol: Protocol) -> list[Chain]:
    """Each performance of the declared test, in order of time. Raises `Rejected` if none."""
    if len(moves.rotations) > MAX_ROTATIONS:
        message = f"There is too much movement to search for a test. Seen: {describe_moves(moves)}."
        raise Rejected(segmenting.TEST_NOT_FOUND.found(message))
    chains = _credible_chains(moves, protocol)
    chains = [chain for chain in chains if not _has_better_rival(moves, chain, protocol)]
    if not chains:
        raise Rejected(_explain_rejection(signal, moves, protocol))
    return sorted(chains, key=lambda chain: chain.start_s)


def other_walking_findings(moves: Moves, chains: list[Chain], protocol: Protocol) -> list[Finding]:
    """A warning if so much walking is left over that the test may be mistaken, or one missed."""
    is_outside = ~_steps_inside(moves, [(chain.start_s, chain.end_s) for chain in chains])
    turning_s = [(r.start_s, r.end_s) for r in moves.rotations if stray_cost(r.brisk_deg)]
    straight_s = moves.steps_s[is_outside & ~_steps_inside(moves, turning_s)]
    usual = np.count_nonzero(~is_outside) / len(chains)
    nearby = (straight_s > chains[0].start_s - NEARBY_S) & (
        straight_s < chains[-1].end_s + NEARBY_S
    )
    may_be_own = not protocol.uses_chair and np.count_nonzero(nearby) >= MIN_STEPS - 1
    if len(straight_s) <= max(OTHER_WALKING_SHARE * usual, MIN_STEPS) and not may_be_own:
        return []
    spans = ", ".join(f"{chain.start_s:.0f} s to {chain.end_s:.0f} s" for chain in chains)
    message = f"{np.count_nonzero(is_outside)} steps lie outside the test, found from {spans}."
    return [segmenting.OTHER_WALKING.found(message)]


def _credible_chains(moves: Moves, protocol: Protocol) -> list[Chain]:
    """Among enough movement some stretch looks like any test, so the rest must count too."""
    chains = _sound_chains(moves, protocol)
    faultless = [c for c in chains if protocol.uses_chair and is_faultless(moves, c, protocol)]
    if not faultless:
        chains = chains[:1]
    if _share_of_steps(moves, chains) >= MIN_STEP_SHARE:
        return chains
    fluent = [chain for chain in faultless if _is_fluent(moves, chain)]
    return fluent if _share_of_steps(moves, fluent) >= MIN_FAULTLESS_STEP_SHARE else []


def _is_fluent(moves: Moves, chain: Chain) -> bool:
    steps_s = moves.steps_between(chain.start_s, chain.end_s)
    return bool(np.diff(steps_s).max(initial=0) < LONG_STOP_S / 2)


def _sound_chains(moves: Moves, protocol: Protocol) -> list[Chain]:
    return [c for c in find_chains(moves, protocol) if is_performance(moves, c, protocol)]


def _steps_inside(moves: Moves, spans_s: list[tuple[float, float]]) -> np.ndarray:
    starts_s, ends_s = np.reshape(spans_s, (-1, 2)).T[:, :, None]
    within: np.ndarray = ((moves.steps_s >= starts_s) & (moves.steps_s <= ends_s)).any(axis=0)
    return within


def _share_of_steps(moves: Moves, chains: list[Chain]) -> float:
    within = _steps_inside(moves, [(chain.start_s, chain.end_s) for chain in chains])
    return float(within.mean()) if len(within) else 1.0


def _has_better_rival(moves: Moves, chain: Chain, protocol: Protocol) -> bool:
    """A TUG holds a walk with a turn, and a turn in parts can pass for two: compare them whole."""
    if protocol.uses_chair and chain.cost + _share_of_steps(moves, [chain]) < RIVAL_COST_MARGIN:
        return False
    for other in PROTOCOLS.values():
        if other == protocol or other.repeats or (protocol.uses_chair and not other.uses_chair):
            continue
        for rival in _sound_chains(moves, other):
            start_s, end_s = longest_stop(moves, rival)
            overlaps = rival.start_s < chain.end_s and chain.start_s < rival.end_s
            fits = other.uses_chair or not protocol.of_kind("turn") or _turns_in_range(rival)
            if overlaps and fits and end_s - start_s < LONG_STOP_S and _may_rival(rival, other):
                own_cost = chain.cost + _left_out(moves, chain, rival)
                if rival.cost + _left_out(moves, rival, chain) < own_cost - RIVAL_COST_MARGIN:
                    return True
    return False


def _may_rival(chain: Chain, protocol: Protocol) -> bool:
    """Only its turns tell a test with no chair from another, so they must go the right ways."""
    angles_deg = {p.name: c.angle_deg for p, c in zip(chain.landmarks, chain.chosen, strict=True)}
    return protocol.uses_chair or all(
        angles_deg[turn.name] * angles_deg[turn.opposes] < 0
        for turn in protocol.phases
        if turn.opposes
    )


def _turns_in_range(chain: Chain) -> bool:
    """People often turn again after a test, which must not make it one with more turns."""
    return all(
        phase.range_deg[0] <= abs(found.angle_deg) <= phase.range_deg[1]
        for phase, found in zip(chain.landmarks, chain.chosen, strict=True)
        if phase.range_deg
    )


def _left_out(moves: Moves, chain: Chain, other: Chain) -> float:
    """The cost of the moves that `other` explains, and that lie outside `chain`."""
    return sum(
        found.transfer.clarity if found.transfer else stray_cost(found.angle_deg)
        for found in other.chosen
        if found.core_s[1] < chain.start_s or found.core_s[0] > chain.end_s
    )


def _explain_rejection(signal: BodySignal, moves: Moves, protocol: Protocol) -> Finding:
    if not len(moves.steps_s):
        tilt_deg = np.degrees(np.linalg.norm(signal.up - signal.up[0], axis=1).max())
        if tilt_deg < STILL_DEG and not moves.rotations:
            message = (
                f"The sensor was still for all of its {moves.duration_s:.1f} s, as on a table."
            )
            return segmenting.NO_MOVEMENT.found(message)
        return segmenting.NO_WALKING.found(
            f"The sensor moved, but no walking was seen in its {moves.duration_s:.0f} s."
        )

    description = f"Seen: {describe_moves(moves)}."
    if lost_s := signal.in_gap.mean() * signal.duration_s:
        description += f" Gaps in the recording hide {lost_s:.1f} s."
    readings = [
        (other, None) for other in PROTOCOLS.values() if other != protocol and not other.repeats
    ]
    has_risen = any(
        move.rising and move.clarity >= CLEAR_TRANSFER_CLARITY for move in moves.transfers
    )
    fits: list[tuple[float, int, Protocol, str | None]] = []
    for reading, missing in [*readings, *_parts(protocol, has_risen)]:
        chains = _credible_chains(moves, reading)[: 1 if missing else None]
        chains = [chain for chain in chains if missing or _may_rival(chain, reading)]
        if chains and _share_of_steps(moves, chains) >= MIN_STEP_SHARE:
            explained = sum(bool(c.rotations or c.transfer) for c in chains[0].chosen)
            fits.append((chains[0].cost - explained, len(fits), reading, missing))
    if not fits:
        message = f"No {protocol.label} was found; this looks like other activity. {description}"
        return segmenting.TEST_NOT_FOUND.found(message)
    _, _, reading, missing = min(fits)
    if missing:
        return segmenting.TEST_INCOMPLETE.found(f"The {protocol.label} {missing}. {description}")
    return segmenting.WRONG_TEST.found(
        f"Declared as {protocol.name}, but the movement is that of {reading.name} "
        f"({reading.label}). {description}"
    )


def _parts(protocol: Protocol, has_risen: bool) -> list[tuple[Protocol, str | None]]:
    """The test given up after each phase, or recorded from each phase on; and what it lacks."""
    phases = protocol.phases
    cuts = range(1, len(phases))
    parts = [(phases[:cut], f"stops before {phases[cut].name}") for cut in cuts]
    if not has_risen:
        parts += [(phases[cut:], f"starts after {phases[cut - 1].name}") for cut in cuts]
    if not protocol.uses_chair:
        parts.append((phases, "has far fewer steps one way than the other"))
    return [
        (replace(protocol, phases=part, passes=1), lack)
        for part, lack in parts
        if any(phase.kind == "walk" for phase in part)
    ]
