"""Segmentation guided by the protocol: place the whole sequence, then fit each boundary."""

from typing import Any

from upandgo.schemas.findings import Rejected
from upandgo.schemas.findings.segmenting import NO_WALKING, TEST_NOT_FOUND
from upandgo.schemas.segments import Segmentation
from upandgo.schemas.signals import BodySignal
from upandgo.schemas.trial import TrialSetup
from upandgo.segmentation.guided import thigh, trunk
from upandgo.segmentation.guided.bounds import refine
from upandgo.segmentation.guided.moves import Moves
from upandgo.segmentation.guided.rotations import find_rotations
from upandgo.segmentation.guided.search import find_chains
from upandgo.segmentation.guided.walking import find_steps


def segment(signal: BodySignal, setup: TrialSetup, model: Any = None) -> list[Segmentation]:
    """One segmentation for each performance of the test. Raises `Rejected` if there is none."""
    steps_s, step_time_s = find_steps(signal, setup.placement)
    if not len(steps_s):
        raise Rejected(NO_WALKING.found("No steps were seen."))
    site = thigh if setup.placement == "pocket" else trunk
    moves = Moves(
        steps_s=steps_s,
        step_time_s=step_time_s,
        rotations=find_rotations(signal.heading_deg, step_time_s),
        transfers=site.find_transfers(signal, step_time_s),
        duration_s=signal.duration_s,
    )
    chains = find_chains(moves, setup.protocol)
    if not chains:
        raise Rejected(TEST_NOT_FOUND.found(f"No {setup.protocol.label} was seen."))
    chains = sorted(chains if setup.protocol.uses_chair else chains[:1], key=lambda c: c.start_s)
    return [refine(signal, moves, chain, setup.protocol) for chain in chains]
