"""Segmentation guided by the protocol: place the whole sequence, then fit each boundary."""

from dataclasses import replace

import numpy as np

from upandgo.dsp.filters import running_mean
from upandgo.dsp.steps import detect_steps
from upandgo.schemas.findings import Rejected
from upandgo.schemas.placements import PLACEMENTS, Placement
from upandgo.schemas.segments import Segmentation
from upandgo.schemas.signals import BodySignal, samples
from upandgo.schemas.steps import Steps
from upandgo.schemas.trial import TrialSetup
from upandgo.segmentation.guided import thigh, trunk
from upandgo.segmentation.guided.bounds import fit_landmarks, lay_out
from upandgo.segmentation.guided.laps import duration_findings
from upandgo.segmentation.guided.moves import MIN_TRANSFER_CLARITY, Moves, Rotation, Transfer
from upandgo.segmentation.guided.plausibility import (
    curve_findings,
    gap_findings,
    placement_findings,
    plausibility_findings,
)
from upandgo.segmentation.guided.rotations import find_rotations
from upandgo.segmentation.guided.selection import other_walking_findings, select_performances
from upandgo.segmentation.guided.visits import without_other_tests
from upandgo.segmentation.guided.walking import walking_steps, walks_through
from upandgo.segmentation.trained import TrainedModel

# A judgement: a trunk whose lean never changes by more than this has not left a chair. The search
# for transfers is costly, so a walking test does without it then.
UPRIGHT_DEG = 12.0
# A timed walk's features are medians over its finished turns. With this many turns, one unclear
# turn does not decide them.
ROBUST_TURNS = 4


def segment(
    signal: BodySignal,
    setup: TrialSetup,
    model: TrainedModel | None = None,
    steps: Steps | None = None,
) -> list[Segmentation]:
    """Segment each performance of the test. Raises `Rejected` if there is none."""
    placement = setup.placement
    uses_chair = any(test.uses_chair for test in (setup.protocol, *setup.other_tests))
    steps = steps or detect_steps(signal, placement)
    moves = find_moves(signal, placement, steps, expects_chair=uses_chair)
    misplaced = placement_findings(signal, moves, placement)
    moves = without_other_tests(moves, setup.protocol, setup.other_tests)
    try:
        chains = select_performances(signal, moves, setup)
    except Rejected as refusal:
        if not misplaced:
            raise
        # The moves were read as of another part of the body, so they say little about the test.
        remedy = misplaced[0].suggestion
        errors = (replace(error, suggestion=remedy) for error in refusal.findings)
        raise Rejected(*errors, *misplaced) from None
    shared = misplaced + other_walking_findings(moves, chains, setup.protocol)
    segmentations = []
    for chain in chains:
        protocol = setup.protocol.performed(phase.name for phase in chain.landmarks)
        landmarks = fit_landmarks(signal, moves, chain, placement)
        found = lay_out(
            landmarks, protocol, placement, setup.profile.boundary_offsets_s, signal.duration_s
        )
        findings = plausibility_findings(moves, chain, setup) + gap_findings(signal, found)
        if len(protocol.of_kind("turn")) < ROBUST_TURNS or not protocol.repeats:
            findings += curve_findings(signal, moves, found)
        if protocol.repeats:
            duration_s = found.segments[-1].end_s - found.segments[0].start_s
            findings += duration_findings(moves, chain, duration_s, setup.set_duration_s)
        segmentations.append(replace(found, findings=(*findings, *shared)))
    return segmentations


def find_moves(
    signal: BodySignal, placement: Placement, steps: Steps, *, expects_chair: bool = True
) -> Moves:
    """Find the steps, rotations and transfers of a recording, whatever test it is said to be."""
    steps_s, step_time_s = walking_steps(signal, steps)
    rotations: tuple[Rotation, ...] = ()
    transfers: list[Transfer] = []
    if signal.duration_s > 2 * step_time_s:
        rotations = find_rotations(signal.heading_deg, steps_s, step_time_s)
        if PLACEMENTS[placement].segment == "thigh":
            transfers = thigh.find_transfers(signal, steps_s, step_time_s)
        elif expects_chair or np.ptp(running_mean(signal.pitch_deg, step_time_s)) > UPRIGHT_DEG:
            transfers = trunk.find_transfers(signal, step_time_s)
    transfers = [
        # A gap upsets the tilt and the height alike, so what it touches is never sure.
        replace(transfer, clarity=min(transfer.clarity, MIN_TRANSFER_CLARITY))
        if signal.in_gap[samples(transfer.start_s, transfer.end_s)].any()
        else transfer
        for transfer in transfers
        if not walks_through(transfer, steps_s, step_time_s)
    ]
    return Moves(
        steps_s=steps_s,
        step_time_s=step_time_s,
        rotations=rotations,
        transfers=tuple(sorted(transfers, key=lambda transfer: transfer.middle_s)),
        duration_s=signal.duration_s,
    )
