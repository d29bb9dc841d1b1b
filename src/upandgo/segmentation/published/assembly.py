"""Assemble a method's transfers and turns into a whole test, or say why they make none.

No boundary is moved here, except to settle an overlap.
"""

from collections.abc import Iterable, Mapping
from itertools import pairwise

from upandgo.schemas.findings import Rejected
from upandgo.schemas.findings.published import METHOD_MISSED_PHASE
from upandgo.schemas.protocols import Protocol
from upandgo.schemas.segments import Segment, Segmentation, Span
from upandgo.schemas.signals import BodySignal
from upandgo.segmentation.published.plausibility import check_plausibility, cut_off_phases

SHORTEST_TEST_S = 3.0
SHORTEST_PHASE_S = 0.1


def missed(method: str, phases: Iterable[str], reason: str = "") -> Rejected:
    """Make the rejection for a method that lacks these phases."""
    because = f": {reason}" if reason else ""
    return Rejected(
        METHOD_MISSED_PHASE.found(f"The method {method} did not find {', '.join(phases)}{because}.")
    )


def require_length(method: str, signal: BodySignal, protocol: Protocol) -> None:
    if signal.duration_s < SHORTEST_TEST_S:
        raise missed(method, protocol.phase_names, f"the recording lasts {signal.duration_s:.1f} s")


def assemble(
    method: str,
    signal: BodySignal,
    protocol: Protocol,
    events: Mapping[str, Span],
    *,
    first_step_s: float | None = None,
) -> Segmentation:
    """Put a walk between each two of `events`, which are the transfers and turns by name."""
    names = [phase.name for phase in protocol.phases if phase.kind != "walk"]
    if absent := [name for name in names if name not in events]:
        raise missed(method, absent)
    bounds = {
        name: [max(events[name][0], 0.0), min(events[name][1], signal.duration_s)] for name in names
    }
    _settle_overlaps(method, protocol, bounds)
    if first_step_s is not None:
        first_walk = bounds[protocol.of_kind("walk")[0].name]
        first_step_s = min(first_step_s, first_walk[1] - SHORTEST_PHASE_S)
        first_walk[0] = max(first_walk[0], first_step_s)

    segments = []
    for phase in protocol.phases:
        start_s, end_s = (round(float(time_s), 3) for time_s in bounds[phase.name])
        angle_deg = signal.angle_deg(start_s, end_s) if phase.kind == "turn" else None
        segments.append(Segment(phase.name, start_s, end_s, angle_deg))
    if empty := [s.phase for s in segments if s.duration_s < SHORTEST_PHASE_S / 2]:
        raise missed(method, empty, "the phases before and after it leave no time for it")

    findings = tuple(check_plausibility(method, signal, protocol, segments))
    if any(finding.severity == "error" for finding in findings):
        raise Rejected(*findings)
    return Segmentation(
        segments=tuple(segments),
        first_step_s=first_step_s,
        cut_off=cut_off_phases(signal, segments),
        findings=findings,
    )


def _settle_overlaps(method: str, protocol: Protocol, bounds: dict[str, list[float]]) -> None:
    """Add the walks. Where two events overlap, each gives up half; only sitting may overlap."""
    for earlier, later in pairwise(list(bounds)):
        before, after = bounds[earlier], bounds[later]
        if sum(after) <= sum(before) and after[1] < before[1]:
            raise missed(
                method, [later], f"the movement that it chose for this phase comes before {earlier}"
            )
        position = protocol.phase_names.index(later)
        between = protocol.phases[position - 1]
        if between.kind != "walk":
            after[0] = max(after[0], before[0])
            before[1] = min(before[1], after[1])
            continue
        shortfall_s = max(SHORTEST_PHASE_S - (after[0] - before[1]), 0.0)
        before[1] -= shortfall_s / 2
        after[0] += shortfall_s / 2
        bounds[between.name] = [before[1], after[0]]
