"""The ends of a test without a chair, where a rest interrupts its first or last walk."""

from dataclasses import replace
from itertools import product

from upandgo.schemas.protocols import Protocol
from upandgo.segmentation.guided.moves import CLEAR_TRANSFER_CLARITY, Moves
from upandgo.segmentation.guided.search import Candidate, Chain
from upandgo.segmentation.guided.walking import MIN_STEPS, split_bouts

# A judgement: after a longer stop, more walking is another activity.
MAX_REST_S = 60.0


def extend_over_rests(moves: Moves, chain: Chain, protocol: Protocol) -> Chain:
    """Take in the straight walking beyond a rest, unless it makes the two ways more unequal.

    The length of a rest says nothing about whether the test goes on after it.
    """
    starts_s, ends_s = [chain.start_s], [chain.end_s]
    if protocol.phases[0].kind == "walk":
        starts_s += _further_ends_s(moves, chain.start_s, later=False)
    if protocol.phases[-1].kind == "walk":
        ends_s += _further_ends_s(moves, chain.end_s, later=True)
    start_s, end_s = starts_s[-1], ends_s[-1]
    if (start_s, end_s) == (chain.start_s, chain.end_s):
        return chain
    if protocol.passes == 2 and len(chain.chosen) % 2:
        middle = chain.chosen[len(chain.chosen) // 2]

        def imbalance(span_s: tuple[float, float]) -> float:
            out = len(moves.steps_between(span_s[0], middle.start_s))
            back = len(moves.steps_between(middle.end_s, span_s[1]))
            return abs(out - back) / max(out + back, 1)

        start_s, end_s = min(product(starts_s[::-1], ends_s[::-1]), key=imbalance)
    first, *between, last = chain.chosen
    first = first if start_s == chain.start_s else Candidate(start_s, start_s)
    last = last if end_s == chain.end_s else Candidate(end_s, end_s)
    return replace(chain, chosen=(first, *between, last))


def _further_ends_s(moves: Moves, end_s: float, *, later: bool) -> list[float]:
    """List the far ends of the bouts that go on in the same direction, the nearest first."""
    beyond_s = moves.steps_s[moves.steps_s > end_s if later else moves.steps_s < end_s]
    bouts = split_bouts(beyond_s, moves.step_time_s)
    ends_s: list[float] = []
    for bout in bouts if later else [bout[::-1] for bout in bouts[::-1]]:
        if len(straight_s := moves.straight_steps(bout)) < MIN_STEPS:
            continue
        # A turn within the bout ends the walk, as it would without a rest.
        turns_s = [turn.middle_s for turn in moves.turns_between(*sorted([end_s, bout[-1]]))]
        if turns_s:
            straight_s = straight_s[straight_s < turns_s[0] if later else straight_s > turns_s[-1]]
        low_s, high_s = sorted([end_s, float(bout[0])])
        sits = any(
            low_s < move.middle_s < high_s and move.clarity >= CLEAR_TRANSFER_CLARITY
            for move in moves.transfers
        )
        if sits or high_s - low_s > MAX_REST_S or len(straight_s) < MIN_STEPS:
            break
        end_s = float(straight_s[-1])
        ends_s.append(end_s)
        if turns_s:
            break
    return ends_s
