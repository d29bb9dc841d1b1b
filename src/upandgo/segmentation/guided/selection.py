"""Which chains are the declared test, or else what the recording holds instead."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from upandgo.schemas.findings import Finding, Rejected, segmenting
from upandgo.schemas.protocols import PROTOCOLS, Protocol
from upandgo.schemas.signals import BodySignal
from upandgo.schemas.trial import TrialSetup
from upandgo.segmentation.guided.describe import describe_moves
from upandgo.segmentation.guided.laps import find_timed_walk
from upandgo.segmentation.guided.moves import CLEAR_TRANSFER_CLARITY, MIN_TURN_DEG, Moves, is_inside
from upandgo.segmentation.guided.plausibility import (
    MAX_STRAY_COST,
    MIN_STEPS,
    is_faultless,
    is_performance,
    long_stop_s,
    longest_stop,
    sound_chains,
    unexplained_moves,
)
from upandgo.segmentation.guided.rests import extend_over_rests
from upandgo.segmentation.guided.search import Chain, find_chains, stray_cost
from upandgo.segmentation.guided.visits import separate_repeats, without_walking_tests

# All constants here are judgements, checked on the real, constructed and simulated wrong tests.
# Shares of the recording's steps that the test has to hold. The smaller one is enough for a
# faultless chair test with no stop in it, which daily life seldom gives.
MIN_STEP_SHARE = 0.55
MIN_FAULTLESS_STEP_SHARE = 0.2
# Daily life is full of short walks, so repeats of a walking test have to hold nearly all steps.
MIN_REPEATS_STEP_SHARE = 0.85
# Walking outside the test is flagged from this share of a performance's steps.
OTHER_WALKING_SHARE = 0.5
# Straight steps this near to a walk's first or last may be its own, beyond a stop.
NEARBY_S = 8.0
# By how much another protocol has to explain the same stretch better.
RIVAL_COST_MARGIN = 0.7
# A timed walk may leave more unexplained with each turn, and may hold a rest on a chair. It is
# refused if chair tests hold this share of the steps.
STRAY_COST_PER_TURN = 0.3
SEATED_REST_COST = 0.5
CHAIR_TEST_SHARE = 0.8
# A worn sensor turns further than this, even on someone who only sits.
STILL_DEG = 3.0
# The search grows with the square of this. It is over an hour of housework.
MAX_ROTATIONS = 1200


def select_performances(signal: BodySignal, moves: Moves, setup: TrialSetup) -> list[Chain]:
    """List each performance of the declared test, in order of time. Raises `Rejected` if none."""
    protocol = setup.protocol
    if len(moves.rotations) > MAX_ROTATIONS:
        seen = describe_moves(moves)
        message = f"There is too much movement to search for a test. Seen: {seen}."
        raise Rejected(segmenting.TEST_NOT_FOUND.found(message))
    if protocol.repeats:
        chains = _timed_walks(moves, protocol, setup.set_duration_s)
    else:
        chains = _credible_chains(moves, protocol, in_visit=bool(setup.other_tests))
        rivals = _Rivals(moves, protocol, only_chair_tests=protocol.uses_chair or len(chains) > 1)
        chains = [chain for chain in chains if not rivals.has_better(chain)]
    if not chains:
        raise Rejected(_explain_rejection(signal, moves, protocol))
    return sorted(chains, key=lambda chain: chain.start_s)


def other_walking_findings(moves: Moves, chains: list[Chain], protocol: Protocol) -> list[Finding]:
    """Warn if so much walking is left over that the test may be mistaken, or one missed."""
    outside_s = moves.steps_s[~is_inside(moves.steps_s, [chain.span_s for chain in chains])]
    straight_s = moves.straight_steps(outside_s)
    usual = (len(moves.steps_s) - len(outside_s)) / len(chains)
    nearby = (straight_s > chains[0].start_s - NEARBY_S) & (
        straight_s < chains[-1].end_s + NEARBY_S
    )
    has_own_ends = protocol.uses_chair or protocol.repeats
    may_be_own = not has_own_ends and np.count_nonzero(nearby) >= MIN_STEPS - 1
    if len(straight_s) <= max(OTHER_WALKING_SHARE * usual, MIN_STEPS) and not may_be_own:
        return []
    spans = ", ".join(f"{chain.start_s:.0f} s to {chain.end_s:.0f} s" for chain in chains)
    message = f"{len(outside_s)} steps lie outside the test, which was found from {spans}."
    return [segmenting.OTHER_WALKING.found(message)]


def _timed_walks(moves: Moves, protocol: Protocol, set_duration_s: float | None) -> list[Chain]:
    """Give the timed walk, unless the movement is a chair test or goes all over the place."""
    chain = find_timed_walk(moves, protocol, set_duration_s)
    if chain is None:
        return []
    rotations, transfers = unexplained_moves(moves, chain)
    stray = sum(stray_cost(r.brisk_deg) for r in rotations if r.brisk_deg > MIN_TURN_DEG)
    stray += sum(move.clarity >= CLEAR_TRANSFER_CLARITY for move in transfers) * SEATED_REST_COST
    if stray > MAX_STRAY_COST + STRAY_COST_PER_TURN * len(chain.chosen):
        return []
    chair_tests = (test for test in PROTOCOLS.values() if test.uses_chair)
    if any(_share_of_steps(moves, sound_chains(moves, t)) >= CHAIR_TEST_SHARE for t in chair_tests):
        return []
    return [chain]


def _credible_chains(moves: Moves, protocol: Protocol, *, in_visit: bool = False) -> list[Chain]:
    """Select the chains that hold enough of the recording's steps.

    Among enough movement some stretch looks like any test, so the rest must count too.
    """
    if not protocol.uses_chair:
        return _credible_walks(moves, protocol, in_visit=in_visit)
    chains = sound_chains(moves, protocol)
    faultless = [chain for chain in chains if is_faultless(moves, chain, protocol)]
    if not faultless:
        chains = chains[:1]
    if _share_of_steps(moves, chains) >= MIN_STEP_SHARE:
        return chains
    fluent = [chain for chain in faultless if _is_fluent(moves, chain)]
    share = _share_of_steps(without_walking_tests(moves, fluent), fluent) if fluent else 0
    return fluent if share >= MIN_FAULTLESS_STEP_SHARE else []


def _credible_walks(moves: Moves, protocol: Protocol, *, in_visit: bool) -> list[Chain]:
    """Select the repeats of a test without a chair, or else its one best performance."""
    chains = find_chains(moves, protocol)
    sound = [chain for chain in chains if is_performance(moves, chain, protocol)]
    # Two straight walks alone may be one walk with a rest.
    least = 2 if in_visit or protocol.of_kind("turn") else 3
    repeats = separate_repeats(moves, sound) if len(sound) >= least else []
    least_share = MIN_STEP_SHARE if in_visit else MIN_REPEATS_STEP_SHARE
    if len(repeats) >= least and _share_of_steps(moves, repeats) >= least_share:
        return repeats
    for chain in chains:
        whole = extend_over_rests(moves, chain, protocol)
        if is_performance(moves, whole, protocol):
            return [whole] if _share_of_steps(moves, [whole]) >= MIN_STEP_SHARE else []
    return []


def _is_fluent(moves: Moves, chain: Chain) -> bool:
    steps_s = moves.steps_between(*chain.span_s)
    return bool(np.diff(steps_s).max(initial=0) < long_stop_s(moves) / 2)


def _share_of_steps(moves: Moves, chains: list[Chain]) -> float:
    within = is_inside(moves.steps_s, [chain.span_s for chain in chains])
    return float(within.mean()) if len(within) else 1.0


@dataclass(frozen=True)
class _Rivals:
    """The readings of a recording as other tests than the declared one."""

    moves: Moves
    protocol: Protocol
    # Two separate walks, with the turn to face back between them, are no walk with a turn.
    only_chair_tests: bool

    def has_better(self, chain: Chain) -> bool:
        """Say whether another test explains the same stretch better.

        A TUG holds a walk with a turn, and a turn in parts can pass for two, so compare them whole.
        """
        own_share = _share_of_steps(self.moves, [chain])
        if self.protocol.uses_chair and chain.cost + own_share < RIVAL_COST_MARGIN:
            return False
        return any(
            rival.cost + _left_out(rival, chain)
            < chain.cost + _left_out(chain, rival) - RIVAL_COST_MARGIN
            for rival in self._chains
            if rival.start_s < chain.end_s and chain.start_s < rival.end_s
        )

    @cached_property
    def _chains(self) -> list[Chain]:
        own, chains = self.protocol, []
        for other in PROTOCOLS.values():
            if other == own or other.repeats or (self.only_chair_tests and not other.uses_chair):
                continue
            for rival in sound_chains(self.moves, other):
                start_s, end_s = longest_stop(self.moves, rival)
                fits = other.uses_chair or not own.of_kind("turn") or _turns_in_range(rival)
                if fits and end_s - start_s < long_stop_s(self.moves) and _may_rival(rival, other):
                    chains.append(rival)
        return chains


def _may_rival(chain: Chain, protocol: Protocol) -> bool:
    """Say whether a test without a chair has its turns the right ways, as only they identify it."""
    angles_deg = {p.name: c.angle_deg for p, c in zip(chain.landmarks, chain.chosen, strict=True)}
    return protocol.uses_chair or all(
        angles_deg[turn.name] * angles_deg[turn.opposes] < 0
        for turn in protocol.phases
        if turn.opposes
    )


def _turns_in_range(chain: Chain) -> bool:
    """Say whether every angle is in its range. A turn after a test must not make it another."""
    return all(
        phase.range_deg[0] <= abs(found.angle_deg) <= phase.range_deg[1]
        for phase, found in zip(chain.landmarks, chain.chosen, strict=True)
        if phase.range_deg
    )


def _left_out(chain: Chain, other: Chain) -> float:
    """Add up the cost of the moves that `other` explains, and that lie outside `chain`."""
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
        f"The declared test is {protocol.name}, but the movement looks like {reading.name} "
        f"({reading.label}). {description}"
    )


def _parts(protocol: Protocol, has_risen: bool) -> list[tuple[Protocol, str | None]]:
    """List the test given up after each phase or recorded from each on, with what it lacks."""
    phases = protocol.phases
    if protocol.repeats:
        return []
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
