"""Whether a chain is a performance of the test, and what about it a person should check."""

from itertools import pairwise

import numpy as np

from upandgo.dsp.filters import band_pass, running_mean
from upandgo.schemas.findings import Finding, segmenting
from upandgo.schemas.placements import PLACEMENTS, Placement
from upandgo.schemas.protocols import Protocol
from upandgo.schemas.segments import Segmentation
from upandgo.schemas.signals import RATE_HZ, BodySignal, Floats, samples
from upandgo.schemas.trial import LONGEST_STEP_M, TrialSetup
from upandgo.segmentation.guided.describe import describe_move
from upandgo.segmentation.guided.moves import (
    CLEAR_TRANSFER_CLARITY,
    MIN_TRANSFER_CLARITY,
    MIN_TURN_DEG,
    Moves,
    Rotation,
    Transfer,
)
from upandgo.segmentation.guided.rotations import course_of
from upandgo.segmentation.guided.search import SKIPPED_TRANSFER_COST, Chain, find_chains, stray_cost

# The constants here are judgements, unless a comment names their data.
# In the search's costs: one stray turn of 80 degrees, two of 50, or a clear transfer.
MAX_STRAY_COST = 1.2
ROUGH_ANGLE_SHARE = 0.9
MIN_STEPS = 4
# The steps of the shorter way, out or back, as a share of the longer's: flagged, and refused.
WARN_RETURN_STEP_SHARE = 0.5
MIN_RETURN_STEP_SHARE = 0.4
# The two ways may differ by this many steps in any case: the transfers and turns take some.
SPARE_STEPS = 4
LONG_STOP_S = 5.0
LONG_STOP_STEPS = 3.0
# With each stride a thigh swings forward and back by more than the first angle, and a trunk by
# less than the second. They lie just beyond the least in castellon's pockets (8 degrees) and the
# most in the stroke study's trunks (13 degrees). The band is in cycles a step.
SWING_DEG = (7.0, 15.0)
STRIDE_BAND = (0.35, 0.7)
# A turn's first or last part may be a curve in the path if it stays under this share of the turn's
# peak rate for this many steps, and for this share of the turn's time.
CURVE_RATE_SHARE = 0.5
CURVE_STEPS = 3
CURVE_TIME_SHARE = 0.25


def sound_chains(moves: Moves, protocol: Protocol) -> list[Chain]:
    """List the readings of the test that can be a performance of it, the best first."""
    return [c for c in find_chains(moves, protocol) if is_performance(moves, c, protocol)]


def is_performance(moves: Moves, chain: Chain, protocol: Protocol) -> bool:
    """Say whether the chain holds the test's walking, and leaves no large move unexplained."""
    rotations, transfers = unexplained_moves(moves, chain)
    stray = sum(stray_cost(rotation.brisk_deg) for rotation in rotations)
    if stray + SKIPPED_TRANSFER_COST * sum(move.clarity for move in transfers) > MAX_STRAY_COST:
        return False
    if not protocol.of_kind("walk"):
        return True
    legs = _steps_by_leg(moves, chain, protocol)
    # With no chair to come back to, only the steps tell that the way back was finished.
    unfinished = not protocol.uses_chair and _ways_differ(legs, protocol, MIN_RETURN_STEP_SHARE)
    straight = sum(len(moves.steps_between(a.end_s, b.start_s)) for a, b in pairwise(chain.chosen))
    walked = sum(legs) >= MIN_STEPS and min(legs) > 0 and straight >= MIN_STEPS / 2
    return walked and not unfinished


def is_faultless(moves: Moves, chain: Chain, protocol: Protocol) -> bool:
    """Say whether every transfer is clear, every angle in range, and nothing else was done."""
    return (
        not _odd_moves(moves, chain)
        and not any(
            _is_unclear(found.transfer)
            or (phase.range_deg and not _is_near(abs(found.angle_deg), *phase.range_deg))
            for phase, found in zip(chain.landmarks, chain.chosen, strict=True)
        )
        and not _ways_differ(
            _steps_by_leg(moves, chain, protocol), protocol, WARN_RETURN_STEP_SHARE
        )
    )


def unexplained_moves(moves: Moves, chain: Chain) -> tuple[list[Rotation], list[Transfer]]:
    """List the moves within the chain that belong to no phase. A transfer may twist."""
    low_s, high_s = chain.chosen[0].core_s[0], chain.chosen[-1].core_s[1]
    turned = {rotation for found in chain.chosen for rotation in found.rotations}
    seats = [found for found in chain.chosen if found.transfer]

    def is_free(time_s: float) -> bool:
        return low_s < time_s < high_s and not any(s.start_s <= time_s <= s.end_s for s in seats)

    return (
        [r for r in moves.rotations if is_free(r.middle_s) and r not in turned],
        # A bow that may be either transfer is one move.
        list({t.middle_s: t for t in moves.transfers if is_free(t.middle_s)}.values()),
    )


def long_stop_s(moves: Moves) -> float:
    """Give the time without a step that is a long stop for this person."""
    return max(LONG_STOP_S, LONG_STOP_STEPS * moves.step_time_s)


def longest_stop(moves: Moves, chain: Chain) -> tuple[float, float]:
    """Find the longest time with no step between two of the chain's phases."""
    stops = [(0.0, 0.0)]
    for before, after in pairwise(chain.chosen):
        steps_s = moves.steps_between(before.end_s, after.start_s)
        stops += pairwise([before.end_s, *steps_s.tolist(), after.start_s])
    return max(stops, key=lambda stop: stop[1] - stop[0])


def plausibility_findings(moves: Moves, chain: Chain, setup: TrialSetup) -> list[Finding]:
    """Warn of what does not fit the protocol, in a performance that counts."""
    findings = []
    odd = _odd_moves(moves, chain)
    if setup.protocol.repeats:
        # When the time is up, people start to turn towards the examiner or a chair.
        odd = [m for m in odd if len(moves.steps_between(m.end_s, chain.end_s)) >= MIN_STEPS]
    if odd:
        seen = ", ".join(f"{describe_move(move)} at {move.middle_s:.1f} s" for move in odd)
        findings.append(segmenting.UNEXPECTED_MOVEMENT.found(f"No phase explains {seen}."))

    if setup.protocol.repeats:
        # Rests belong to a timed walk, and the features check its lengths.
        return findings
    start_s, end_s = longest_stop(moves, chain)
    if end_s - start_s > long_stop_s(moves):
        message = f"No step was seen from {start_s:.1f} s to {end_s:.1f} s."
        findings.append(segmenting.LONG_STOP.found(message))

    for phase, found in zip(chain.landmarks, chain.chosen, strict=True):
        if (seat := found.transfer) and _is_unclear(seat):
            message = f"{phase.name} is based on a weak change of posture at {seat.middle_s:.1f} s."
            findings.append(segmenting.TRANSFER_UNCLEAR.found(message))
        if seat and seat.attempts > 1:
            message = (
                f"{phase.name} includes {seat.attempts} attempts, and starts with the first one."
            )
            findings.append(segmenting.SEVERAL_ATTEMPTS.found(message))
    return findings + _path_findings(moves, chain, setup)


def gap_findings(signal: BodySignal, found: Segmentation) -> list[Finding]:
    unseen = [
        segment.phase
        for segment in found.segments
        if signal.in_gap[[round(segment.start_s * RATE_HZ), round(segment.end_s * RATE_HZ)]].any()
    ]
    message = f"Samples are missing at the start or end of {', '.join(unseen)}."
    return [segmenting.BOUNDARY_IN_GAP.found(message)] if unseen else []


def curve_findings(signal: BodySignal, moves: Moves, found: Segmentation) -> list[Finding]:
    """Warn of a turn that starts or ends with a curve in the path, and has no clear boundary."""
    findings = []
    rate_dps = np.gradient(course_of(signal.heading_deg, moves.step_time_s)) * RATE_HZ
    for turn in found.segments:
        if turn.angle_deg is None:
            continue
        own_dps = np.sign(turn.angle_deg) * rate_dps[samples(turn.start_s, turn.end_s)]
        brisk = np.flatnonzero(own_dps >= CURVE_RATE_SHARE * own_dps.max(initial=0))
        if not len(brisk):
            continue
        first_s, last_s = turn.start_s + brisk[[0, -1]] / RATE_HZ
        findings += [
            segmenting.CURVE_BESIDE_TURN.found(
                f"{turn.phase} includes a slow curve from {from_s:.1f} s to {to_s:.1f} s. If the "
                "curve belongs to the walk, the turn's duration is too long."
            )
            for from_s, to_s in ((turn.start_s, first_s), (last_s, turn.end_s))
            if len(moves.steps_between(from_s, to_s)) >= CURVE_STEPS
            and to_s - from_s > CURVE_TIME_SHARE * turn.duration_s
        ]
    return findings


def placement_findings(signal: BodySignal, moves: Moves, placement: Placement) -> list[Finding]:
    if len(moves.steps_s) < MIN_STEPS:
        return []
    swing_deg = _stride_swing_deg(signal, moves.steps_s, moves.step_time_s)
    in_pocket = PLACEMENTS[placement].segment == "thigh"
    if swing_deg >= SWING_DEG[0] if in_pocket else swing_deg <= SWING_DEG[1]:
        return []
    message = (
        f"The placement is given as {placement}, but the sensor tilts by {swing_deg:.0f}° with "
        f"each stride, as on the {'trunk' if in_pocket else 'thigh'}. If the placement is wrong, "
        "the times of the phases can be wrong by more than half a second."
    )
    return [segmenting.PLACEMENT_DOUBTFUL.found(message)]


def _stride_swing_deg(signal: BodySignal, steps_s: Floats, step_time_s: float) -> float:
    """Measure the usual range of the pitch that repeats with each stride."""
    swing_deg = band_pass(signal.pitch_deg, *np.divide(STRIDE_BAND, step_time_s))
    power = np.interp(steps_s, signal.time_s, running_mean(swing_deg**2, 2 * step_time_s))
    return float(np.sqrt(8 * np.median(power)))


def _odd_moves(moves: Moves, chain: Chain) -> list[Rotation | Transfer]:
    rotations, transfers = unexplained_moves(moves, chain)
    return [
        *(rotation for rotation in rotations if rotation.brisk_deg > MIN_TURN_DEG),
        *(transfer for transfer in transfers if transfer.clarity >= MIN_TRANSFER_CLARITY),
    ]


def _is_unclear(transfer: Transfer | None) -> bool:
    return (
        transfer is not None and transfer.clarity < CLEAR_TRANSFER_CLARITY and not transfer.cut_off
    )


def _is_near(angle_deg: float, low_deg: float, high_deg: float) -> bool:
    """Say whether an angle is in range, allowing for what rough bounds leave out of it."""
    return ROUGH_ANGLE_SHARE * low_deg <= angle_deg <= high_deg


def _path_findings(moves: Moves, chain: Chain, setup: TrialSetup) -> list[Finding]:
    protocol = setup.protocol
    if not protocol.of_kind("walk"):
        return []
    legs = _steps_by_leg(moves, chain, protocol)
    if _ways_differ(legs, protocol, WARN_RETURN_STEP_SHARE):
        out, back = sum(legs[: len(legs) // 2]), sum(legs[len(legs) // 2 :])
        message = f"The way out took {out} steps, and the way back {back}."
        return [segmenting.PATH_MISMATCH.found(message)]
    steps = len(moves.steps_between(chain.start_s, chain.end_s))
    if setup.path_m and protocol.distance_m(setup.path_m) > (steps + 1) * LONGEST_STEP_M:
        message = f"{steps} steps cannot cover the {protocol.distance_m(setup.path_m):g} m path."
        return [segmenting.PATH_MISMATCH.found(message)]
    return []


def _steps_by_leg(moves: Moves, chain: Chain, protocol: Protocol) -> list[int]:
    """Count the steps of each walk, from the middle of the move before it to that of the next."""
    places = [protocol.phases.index(phase) for phase in chain.landmarks]
    return [
        len(moves.steps_between(before.core_s[1], after.core_s[0]))
        for (before, after), (low, high) in zip(
            pairwise(chain.chosen), pairwise(places), strict=True
        )
        if any(phase.kind == "walk" for phase in protocol.phases[low : high + 1])
    ]


def _ways_differ(legs: list[int], protocol: Protocol, share: float) -> bool:
    if protocol.passes != 2 or len(legs) % 2:
        return False
    fewer, more = sorted([sum(legs[: len(legs) // 2]), sum(legs[len(legs) // 2 :])])
    return fewer < share * more and more - fewer > SPARE_STEPS
