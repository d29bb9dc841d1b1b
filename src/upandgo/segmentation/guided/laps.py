"""A timed walk: which steps belong to it, and the turns between its lengths.

The number of phases is not known, so no fixed sequence can be placed. The turns have the same
candidates and costs as in any other test.
"""

from itertools import pairwise

import numpy as np

from upandgo.schemas.findings import Finding, segmenting
from upandgo.schemas.protocols import Phase, Protocol
from upandgo.schemas.signals import Floats
from upandgo.segmentation.guided.moves import Moves
from upandgo.segmentation.guided.search import Candidate, Chain, turn_candidates
from upandgo.segmentation.guided.walking import split_bouts

# All of these are judgements, checked on the stroke study.
# A length has at least this many steps between its turns.
MIN_LENGTH_STEPS = 2
# Explaining this angle is worth a cost of 1.
TURN_WORTH_DEG = 60.0
# The time may run out in mid-turn. From this angle on, the test ends with that turn.
MIN_LAST_TURN_DEG = 70.0
# Fewer straight steps than this, beyond a stop, only take the person to the start or to a chair.
MIN_OUTER_BOUT_STEPS = 6
# A walk may differ from its set time by the larger of these.
DURATION_TOLERANCE_S = 5.0
DURATION_TOLERANCE_SHARE = 0.03
# Without a set time, a rest this long, with this little walking beyond it, may be the test's end.
DOUBTFUL_REST_S = 4.0
DOUBTFUL_STEP_SHARE = 0.1


def find_timed_walk(moves: Moves, protocol: Protocol, set_duration_s: float | None) -> Chain | None:
    """Find the first step, each turn and the last step. Gives None if there is no walking."""
    steps_s = _test_steps_s(moves, set_duration_s)
    if len(steps_s) < MIN_OUTER_BOUT_STEPS:
        return None
    turns = _best_turns(moves, protocol.cycle[1], steps_s)
    if turns and np.count_nonzero(steps_s < turns[0].start_s) < MIN_LENGTH_STEPS:
        # The person turned to face the path, and then started.
        steps_s = steps_s[steps_s > turns.pop(0).end_s]
        if len(steps_s) < MIN_OUTER_BOUT_STEPS:
            return None
    turns += _unfinished_turn(moves, steps_s, turns[-1].end_s if turns else steps_s[0])
    first, last = (Candidate(float(time_s), float(time_s)) for time_s in steps_s[[0, -1]])
    ends_walking = not turns or len(steps_s[steps_s > turns[-1].end_s]) >= MIN_LENGTH_STEPS
    phases = protocol.with_phase_count(2 * len(turns) + ends_walking).phases
    return Chain(
        landmarks=(phases[0], *phases[1::2], *phases[-1:] * ends_walking),
        chosen=(first, *turns, *[last] * ends_walking),
        cost=sum(turn.cost for turn in turns),
    )


def duration_findings(
    moves: Moves, chain: Chain, duration_s: float, set_duration_s: float | None
) -> list[Finding]:
    """Warn if the walk misses its set time or, without one, if its ends are uncertain."""
    if set_duration_s:
        if abs(duration_s - set_duration_s) <= _tolerance_s(set_duration_s):
            return []
        message = f"The walk lasts {duration_s:.0f} s, but the set time is {set_duration_s:g} s."
        return [segmenting.DURATION_DIFFERS.found(message)]
    steps_s = moves.steps_between(chain.start_s, chain.end_s)
    for index in np.flatnonzero(np.diff(steps_s) > DOUBTFUL_REST_S + moves.step_time_s):
        if min(index + 1, len(steps_s) - index - 1) < DOUBTFUL_STEP_SHARE * len(steps_s):
            message = (
                f"The person stood from {steps_s[index]:.0f} s to {steps_s[index + 1]:.0f} s, near "
                "one end of the walk. This was counted as a rest during the test."
            )
            return [segmenting.WALK_ENDS_UNCLEAR.found(message)]
    return []


def _tolerance_s(set_duration_s: float) -> float:
    return max(DURATION_TOLERANCE_S, DURATION_TOLERANCE_SHARE * set_duration_s)


def _test_steps_s(moves: Moves, set_duration_s: float | None) -> Floats:
    """Choose the run of bouts that lasts the set time, or else all but a few steps at each end."""
    bouts = split_bouts(moves.steps_s, moves.step_time_s)
    long = [
        index
        for index, bout in enumerate(bouts)
        if len(moves.straight_steps(bout)) >= MIN_OUTER_BOUT_STEPS
    ]
    if not long:
        return np.empty(0)
    first, last = long[0], long[-1]
    if set_duration_s:
        starts_s, ends_s = np.array([bout[[0, -1]] for bout in bouts]).T
        miss = np.abs(ends_s - starts_s[:, None] - set_duration_s) / _tolerance_s(set_duration_s)
        counts = np.cumsum([0, *map(len, bouts)])
        share = (counts[1:] - counts[:-1, None]) / counts[-1]
        if miss[first, last] > 1 and (miss <= 1).any():
            best = np.where(miss <= 1, share - 0.1 * miss, -np.inf).argmax()
            first, last = divmod(int(best), len(bouts))
    return np.concatenate(bouts[first : last + 1])


def _best_turns(moves: Moves, turn: Phase, steps_s: Floats) -> list[Candidate]:
    """Choose the turns that explain most rotation, with walking between them."""
    candidates = sorted(
        (
            c
            for c in turn_candidates(moves, turn)
            if steps_s[0] < c.end_s and c.start_s < steps_s[-1]
        ),
        key=lambda candidate: candidate.end_s,
    )
    steps_to_end = steps_s.searchsorted([candidate.end_s for candidate in candidates])
    # The best worth, and its turns, among the first so many candidates.
    best: list[tuple[float, list[Candidate]]] = [(0.0, [])]
    for candidate in candidates:
        latest = steps_s.searchsorted(candidate.start_s) - MIN_LENGTH_STEPS
        worth, turns = best[steps_to_end.searchsorted(latest, "right")]
        worth += abs(candidate.angle_deg) / TURN_WORTH_DEG - candidate.cost
        best.append((worth, [*turns, candidate]) if worth > best[-1][0] else best[-1])
    return best[-1][1]


def _unfinished_turn(moves: Moves, steps_s: Floats, after_s: float) -> list[Candidate]:
    """Find the turn that was under way at the last step, if there is one."""
    parts = [r for r in moves.rotations if after_s < r.start_s < steps_s[-1]]
    if not parts or np.count_nonzero(steps_s > parts[-1].end_s) >= MIN_LENGTH_STEPS:
        return []
    run = [parts[-1]]
    for later, earlier in pairwise(parts[::-1]):
        walks_on = len(moves.steps_between(earlier.end_s, later.start_s)) > MIN_LENGTH_STEPS
        if walks_on or earlier.angle_deg * later.angle_deg < 0:
            break
        run.insert(0, earlier)
    turn = Candidate(run[0].start_s, run[-1].end_s, rotations=tuple(run))
    has_walked = len(moves.steps_between(after_s, turn.start_s)) >= MIN_LENGTH_STEPS
    return [turn] if has_walked and abs(turn.angle_deg) >= MIN_LAST_TURN_DEG else []
