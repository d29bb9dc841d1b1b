"""From a chain of rough candidates to the phases' exact bounds."""

from upandgo.schemas.protocols import Protocol
from upandgo.schemas.segments import Segment, Segmentation
from upandgo.schemas.signals import BodySignal
from upandgo.segmentation.guided.moves import Moves
from upandgo.segmentation.guided.ramp import fit_turn
from upandgo.segmentation.guided.search import Chain

SHORTEST_PHASE_S = 0.1


def refine(signal: BodySignal, moves: Moves, chain: Chain, protocol: Protocol) -> Segmentation:
    """Fit each boundary locally, and fill the walks in between."""
    spans = []
    for index, found in enumerate(chain.chosen):
        span = (found.start_s, found.end_s)
        if found.rotations:
            others = [c for c in chain.chosen if c.rotations]
            low_s = max(
                [span[0] - moves.step_time_s, 0, *(c.end_s for c in others if c.end_s <= span[0])]
            )
            high_s = min(
                [
                    span[1] + moves.step_time_s,
                    signal.duration_s,
                    *(c.start_s for c in others if c.start_s >= span[1]),
                ]
            )
            span = fit_turn(signal.heading_deg, span, (low_s, high_s))
        if index and not found.transfer and span[0] < spans[-1][1] + SHORTEST_PHASE_S:
            span = (spans[-1][1] + SHORTEST_PHASE_S, span[1])
        spans.append(span)
    segments, index = [], 0
    for number, phase in enumerate(protocol.phases):
        if phase.kind == "walk":
            index += number == 0
            start_s, end_s = spans[index - 1][1], spans[index][0]
        else:
            (start_s, end_s), index = spans[index], index + 1
        angle_deg = signal.angle_deg(start_s, end_s) if phase.kind == "turn" else None
        segments.append(Segment(phase.name, float(start_s), float(end_s), angle_deg))
    cut_off = {
        p.name
        for p, c in zip(chain.landmarks, chain.chosen, strict=True)
        if c.transfer and c.transfer.cut_off
    }
    return Segmentation(segments=tuple(segments), cut_off=frozenset(cut_off))
