"""The placement of a protocol's whole sequence of phases that best explains the moves seen.

Each phase other than a walk has candidates, and a walk is what lies between two of them. Dynamic
programming finds the cheapest chain. A cost of 1 is about that of leaving a corner unexplained.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from upandgo.schemas.protocols import Phase, Protocol
from upandgo.schemas.signals import Floats
from upandgo.segmentation.guided.moves import MIN_TRANSFER_CLARITY, Moves, Rotation, Transfer
from upandgo.segmentation.guided.walking import MAX_STEP_INTERVAL_STEPS, split_bouts

# All constants here are judgements. They were set on simulated trials, and checked on the
# castellon, paris and stroke recordings. The nominal angles are those of the protocols.
# A turn may miss its nominal angle by this much, or by this share of it if that is more.
# One without a range, as before a chair, may be finished in the seat and so miss by more.
ANGLE_SLACK_DEG = 52.0
ANGLE_SLACK_SHARE = 0.42
FREE_ANGLE_SLACK_SHARE = 0.6
# A path may bend by the first angle at no cost; leaving the second unexplained costs 1.
STRAY_DEG = (20.0, 70.0)
LONGEST_PAUSE_IN_TURN_S = 40.0
# Costs: of each step where there should be none, of a clear transfer that is no phase, of time
# without steps, of each stop in a walk, and of a turn that is as slow as a curve in the path.
STEP_IN_PAUSE_COST = 0.15
SKIPPED_TRANSFER_COST = 2.0
STANDING_COST_PER_S = 0.03
STEPLESS_WALK_COST = 1.0
STOP_COST = 0.25
CURVE_COST = 1.0
# Steps inside the test earn their share of this, so that the fullest reading wins.
ALL_STEPS_COST = -1.0
# Rotations are not joined beyond this cost.
MAX_TURN_COST = 2.0
# A turn's first or last part costs this if it is very slow, and nothing from half the fastest's.
SLOW_END_COST = 0.8


@dataclass(frozen=True)
class Candidate:
    """A stretch that may be a phase. One with no move marks the first or the last step."""

    start_s: float
    end_s: float
    cost: float = 0.0
    rotations: tuple[Rotation, ...] = ()
    transfer: Transfer | None = None

    @property
    def angle_deg(self) -> float:
        return sum(rotation.angle_deg for rotation in self.rotations)

    @cached_property
    def core_s(self) -> tuple[float, float]:
        """Give the middles of its first and last move, which decide the order of phases."""
        if self.transfer:
            return self.transfer.middle_s, self.transfer.middle_s
        if self.rotations:
            return self.rotations[0].middle_s, self.rotations[-1].middle_s
        return self.start_s, self.end_s


@dataclass(frozen=True)
class Chain:
    """One reading of a performance: a candidate for each landmark of the protocol."""

    landmarks: tuple[Phase, ...]
    chosen: tuple[Candidate, ...]
    cost: float

    @property
    def start_s(self) -> float:
        return self.chosen[0].start_s

    @property
    def end_s(self) -> float:
        return self.chosen[-1].end_s

    @property
    def span_s(self) -> tuple[float, float]:
        return self.start_s, self.end_s


class _Tally:
    """The costs of some moves, which can be added up over any stretch of time."""

    def __init__(self, costs_at_s: Iterable[tuple[float, float]]) -> None:
        self._times_s, costs = np.reshape(sorted(costs_at_s), (-1, 2)).T
        self._totals = np.append(0.0, costs.cumsum())

    def between(self, from_s: Floats, to_s: Floats) -> Floats:
        """Add up the moves between two times. If those are in reverse order, take them back."""
        before = self._totals[self._times_s.searchsorted(from_s, "right")]
        return self._totals[self._times_s.searchsorted(to_s, "left")] - before


@dataclass(frozen=True)
class _Skipped:
    """What it costs to leave each move of a recording unexplained."""

    rotations: _Tally
    transfers: _Tally

    @classmethod
    def of(cls, moves: Moves) -> "_Skipped":
        return cls(
            _Tally((r.middle_s, stray_cost(r.brisk_deg)) for r in moves.rotations),
            _Tally((t.middle_s, SKIPPED_TRANSFER_COST * t.clarity) for t in moves.transfers),
        )


def find_chains(moves: Moves, protocol: Protocol) -> list[Chain]:
    """List readings that do not overlap, the best first, without judging if they are good."""
    phases = protocol.phases
    places = [index for index, phase in enumerate(phases) if phase.kind != "walk"]
    layers = []
    for index in places:
        layers.append(_candidates(moves, phases[index]))
        if not layers[-1]:
            return []
    walks = [after - before > 1 for before, after in pairwise(places)]
    landmarks = [phases[index] for index in places]
    if phases[0].kind == "walk":
        walks = [True] * bool(layers) + walks
        layers, landmarks = [_walk_ends(moves, 0), *layers], [phases[0], *landmarks]
    if phases[-1].kind == "walk":
        walks.append(True)
        layers, landmarks = [*layers, _walk_ends(moves, -1)], [*landmarks, phases[-1]]

    chains = []
    windows = [(-np.inf, np.inf)]
    while windows:
        low_s, high_s = windows.pop()
        free = [[c for c in layer if low_s < c.core_s[0] < high_s] for layer in layers]
        if all(free) and (best := _cheapest(moves, free, walks)):
            chosen, cost = best
            chains.append(Chain(tuple(landmarks), chosen, cost))
            windows += [(low_s, chosen[0].core_s[0]), (chosen[-1].core_s[1], high_s)]
    return chains


def stray_cost(angle_deg: float) -> float:
    return max(abs(angle_deg) - STRAY_DEG[0], 0) / (STRAY_DEG[1] - STRAY_DEG[0])


def _candidates(moves: Moves, phase: Phase) -> list[Candidate]:
    if phase.kind == "turn":
        return turn_candidates(moves, phase)
    return [
        Candidate(transfer.start_s, transfer.end_s, 1 - transfer.clarity, transfer=transfer)
        for transfer in moves.transfers
        if transfer.rising == (phase.kind == "rise")
        and (transfer.clarity >= MIN_TRANSFER_CLARITY or transfer.cut_off)
    ]


def turn_candidates(moves: Moves, phase: Phase) -> list[Candidate]:
    """List the runs of rotations of about the right angle. A turn may pause, but not walk on."""
    nominal_deg = phase.nominal_deg or 180
    slack_share = ANGLE_SLACK_SHARE if phase.range_deg else FREE_ANGLE_SLACK_SHARE
    slack_deg = max(ANGLE_SLACK_DEG, slack_share * nominal_deg)
    found = []
    for index, first in enumerate(moves.rotations):
        parts: tuple[Rotation, ...] = ()
        angle_deg = cost = 0.0
        for rotation in moves.rotations[index:]:
            if parts:
                pause_s = (parts[-1].end_s, rotation.start_s)
                cost += STEP_IN_PAUSE_COST * len(moves.steps_between(*pause_s))
                cost += STANDING_COST_PER_S * (pause_s[1] - pause_s[0])
                if pause_s[1] - pause_s[0] > LONGEST_PAUSE_IN_TURN_S or cost > MAX_TURN_COST:
                    break
            parts, angle_deg = (*parts, rotation), angle_deg + rotation.angle_deg
            miss_deg = abs(abs(angle_deg) - nominal_deg)
            if rotation.angle_deg * first.angle_deg < 0:
                cost += stray_cost(2 * rotation.angle_deg)
            elif miss_deg <= slack_deg and angle_deg * first.angle_deg > 0:
                misfit = (miss_deg / slack_deg) ** 2
                brisk_dps = max(part.mean_dps for part in parts) / 2
                misfit += sum(
                    SLOW_END_COST * max(1 - r.mean_dps / brisk_dps, 0) for r in (first, rotation)
                )
                misfit += CURVE_COST * (1 - max(part.briskness for part in parts))
                found.append(Candidate(first.start_s, rotation.end_s, cost + misfit, parts))
    return found


def _walk_ends(moves: Moves, end: int) -> list[Candidate]:
    """List where a walk may start (0) or stop (-1): with a bout, or at another turn."""
    times_s = {float(bout[end]) for bout in split_bouts(moves.steps_s, moves.step_time_s)}
    for rotation in moves.rotations:
        is_before = moves.steps_s < rotation.middle_s
        beside_s = moves.steps_s[is_before if end else ~is_before]
        if len(beside_s) and stray_cost(rotation.brisk_deg) > 0:
            times_s.add(float(beside_s[end]))
    return [Candidate(time_s, time_s) for time_s in sorted(times_s)]


def _cheapest(
    moves: Moves, layers: list[list[Candidate]], walks: list[bool]
) -> tuple[tuple[Candidate, ...], float] | None:
    def earned(times_s: list[float]) -> Floats:
        return ALL_STEPS_COST * moves.steps_s.searchsorted(times_s) / max(len(moves.steps_s), 1)

    def own_costs(layer: list[Candidate]) -> Floats:
        # A transfer costs the same inside a turn as in a walk, or a turn would grow to hide it.
        from_s, to_s = np.array([c.core_s for c in layer]).T
        return np.maximum(skipped.transfers.between(from_s, to_s), 0) + [c.cost for c in layer]

    best_before, skipped = [], _Skipped.of(moves)
    total = own_costs(layers[0]) - earned([c.start_s for c in layers[0]])
    for (before, after), is_walk in zip(pairwise(layers), walks, strict=True):
        through = total[:, None] + _link_costs(moves, skipped, before, after, is_walk)
        best_before.append(through.argmin(axis=0))
        total = through.min(axis=0) + own_costs(after)
    total = total + earned([c.end_s for c in layers[-1]])
    if not np.isfinite(total.min()):
        return None
    picks = [int(total.argmin())]
    for best in reversed(best_before):
        picks.insert(0, int(best[picks[0]]))
    return tuple(layer[pick] for layer, pick in zip(layers, picks, strict=True)), total.min()


def _link_costs(
    moves: Moves,
    skipped: _Skipped,
    before: list[Candidate],
    after: list[Candidate],
    is_walk: bool,
) -> Floats:
    """Add up what lies between each candidate of one phase and each of the next."""
    from_s, core_from_s = np.array([(c.end_s, c.core_s[1]) for c in before]).T
    to_s, core_to_s = np.array([(c.start_s, c.core_s[0]) for c in after]).T

    cores_s = core_from_s[:, None], core_to_s
    # A descent that lies inside the turn before it is a phase, so the turn gets that cost back.
    costs = skipped.transfers.between(*cores_s) + np.maximum(skipped.rotations.between(*cores_s), 0)
    steps = _count_between(moves.steps_s, moves.steps_s, from_s, to_s)
    standing_s = to_s - from_s[:, None] - (steps + MAX_STEP_INTERVAL_STEPS) * moves.step_time_s
    costs += STANDING_COST_PER_S * np.maximum(standing_s, 0)
    if is_walk:
        runs = split_bouts(moves.steps_s, moves.step_time_s)
        stops_s, resumes_s = [run[-1] for run in runs[:-1]], [run[0] for run in runs[1:]]
        costs += STOP_COST * _count_between(np.array(stops_s), np.array(resumes_s), from_s, to_s)
        costs += STEPLESS_WALK_COST * (steps == 0)
    else:
        costs += STEP_IN_PAUSE_COST * steps
    in_order = core_from_s[:, None] < core_to_s
    if not is_walk and before[0].rotations and after[0].transfer:
        # The descent may be half done before the turn is.
        in_order |= np.array([c.start_s for c in before])[:, None] < core_to_s
        in_order &= np.array([c.end_s for c in after]) > core_from_s[:, None]
    return np.where(in_order, costs, np.inf)


def _count_between(starts_s: Floats, ends_s: Floats, from_s: Floats, to_s: Floats) -> Floats:
    """Count the stretches, which are in order, between each `from_s` and each `to_s`."""
    before = starts_s.searchsorted(from_s)
    counts: Floats = np.maximum(ends_s.searchsorted(to_s, "right") - before[:, None], 0.0)
    return counts
