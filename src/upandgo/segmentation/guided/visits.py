"""A recording that holds more than one test: which steps belong to which."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from upandgo.schemas.protocols import TURN_AROUND, Protocol
from upandgo.schemas.signals import Floats
from upandgo.segmentation.guided.moves import Moves, is_inside
from upandgo.segmentation.guided.plausibility import sound_chains
from upandgo.segmentation.guided.search import Chain, turn_candidates
from upandgo.segmentation.guided.walking import MIN_STEPS, split_bouts

# All of these are judgements.
# A walking test has at least this many steps. Daily life is mostly shorter bouts.
MIN_WALK_STEPS = 8
# A bout with this many half turns, and of this length, is part of a timed walk.
MIN_TIMED_TURNS = 2
MIN_TIMED_BOUT_S = 30.0
# A repeat of a test has at least this share of the steps of the longest one.
MIN_REPEAT_STEP_SHARE = 0.6


def without_other_tests(moves: Moves, protocol: Protocol, other_tests: Sequence[Protocol]) -> Moves:
    """Remove the steps of the other tests that the recording is declared to hold.

    A TUG holds a walk with a turn, which holds a walk. So the fuller test chooses first.
    """
    if not other_tests:
        return moves
    free, taken_s = moves, []
    tests = {test.name: test for test in (*other_tests, protocol)}.values()
    for test in sorted(tests, key=lambda t: (t.uses_chair, t.repeats, len(t.phases)), reverse=True):
        spans_s = _performance_spans_s(free, test)
        free = _without(free, spans_s)
        taken_s += spans_s if test != protocol else []
    return _without(moves, taken_s)


def separate_repeats(moves: Moves, chains: Sequence[Chain]) -> list[Chain]:
    """Select the chains that start and end at a stop, and that are of about the same size."""
    bouts = split_bouts(moves.steps_s, moves.step_time_s)

    def is_separate(chain: Chain) -> bool:
        own = [bout for bout in bouts if bout[0] <= chain.end_s and chain.start_s <= bout[-1]]
        straight_s = moves.straight_steps(np.concatenate(own))
        return len(straight_s[~is_inside(straight_s, [chain.span_s])]) < MIN_STEPS

    sized = [(len(moves.steps_between(*c.span_s)), c) for c in chains if is_separate(c)]
    least = MIN_REPEAT_STEP_SHARE * max((size for size, _ in sized), default=0)
    return [chain for size, chain in sized if size >= least]


def without_walking_tests(moves: Moves, chains: Sequence[Chain]) -> Moves:
    """Remove the bouts, outside `chains`, that go only straight on or up and down a path."""
    free = _without(moves, [chain.span_s for chain in chains])
    turns_s = _half_turns_s(free)
    spans_s = [
        (bout[0], bout[-1])
        for bout in split_bouts(free.steps_s, free.step_time_s)
        if len(bout) >= MIN_WALK_STEPS and is_inside(_middles_s(free, bout), turns_s).all()
    ]
    return _without(moves, spans_s)


def _performance_spans_s(moves: Moves, test: Protocol) -> list[tuple[float, float]]:
    if test.repeats:
        turns_s = _half_turns_s(moves)
        return [
            (bout[0], bout[-1])
            for bout in split_bouts(moves.steps_s, moves.step_time_s)
            if np.ptp(bout) >= MIN_TIMED_BOUT_S
            and is_inside(_middles_s(moves, bout), turns_s).sum() >= MIN_TIMED_TURNS
        ]
    chains = sound_chains(moves, test)
    return [c.span_s for c in (chains if test.uses_chair else separate_repeats(moves, chains))]


def _half_turns_s(moves: Moves) -> list[tuple[float, float]]:
    return [(turn.start_s, turn.end_s) for turn in turn_candidates(moves, TURN_AROUND)]


def _middles_s(moves: Moves, bout_s: Floats) -> Floats:
    return np.array([turn.middle_s for turn in moves.turns_between(bout_s[0], bout_s[-1])])


def _without(moves: Moves, spans_s: list[tuple[float, float]]) -> Moves:
    """Remove only the steps. The turns and transfers still separate the tests around them."""
    return replace(moves, steps_s=moves.steps_s[~is_inside(moves.steps_s, spans_s)])
