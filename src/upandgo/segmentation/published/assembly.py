"""From a method's transfers and turns to a whole test, or to the reason why they make none.

The papers assume that a recording holds one well-done test. These checks move no boundary beyond
settling overlaps; they keep a method from passing off something else as that test.
"""

from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise

import numpy as np

from upandgo.features.filters import running_mean
from upandgo.schemas.findings import Finding, Rejected
from upandgo.schemas.findings.published import (
    METHOD_MISSED_PHASE,
    METHOD_PHASES_DOUBTFUL,
    METHOD_PHASES_IMPLAUSIBLE,
)
from upandgo.schemas.protocols import Protocol
from upandgo.schemas.segments import Segment, Segmentation
from upandgo.schemas.signals import BodySignal, samples
from upandgo.segmentation.published.runs import Span, runs

SHORTEST_TEST_S = 3.0
SHORTEST_PHASE_S = 0.1
# A phase this near to either end of the recording was under way there.
EDGE_S = 0.05
# A turn that does not reach this share of its nominal angle, or passes it this many times over.
LEAST_TURN_SHARE = 1 / 3
MOST_TURN_SHARE = 1.75
# Turning within a straight walk: a corner's worth is doubted, and more is refused.
DOUBTFUL_VEER_DEG = 60.0
IMPLAUSIBLE_VEER_DEG = 135.0
# A test with a 180° turn in it, before or after the one that was measured.
OTHER_TURN_DEG = 150.0
REST_DPS = 5.0
DOUBTFUL_REST_S = 3.0
# Trunk or thigh, a transfer tilts the sensor by more than this.
LEAST_TRANSFER_TILT_DEG = 5.0


def missed(method: str, phases: Iterable[str], reason: str = "") -> Rejected:
    """The rejection for a method that lacks these phases."""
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
        raise missed(method, empty, "the phases around leave no time for it")

    findings = tuple(_doubts(method, signal, protocol, segments))
    if any(finding.severity == "error" for finding in findings):
        raise Rejected(*findings)
    at_edge = (
        (segments[0], segments[0].start_s <= EDGE_S),
        (segments[-1], segments[-1].end_s >= signal.duration_s - EDGE_S),
    )
    return Segmentation(
        segments=tuple(segments),
        first_step_s=first_step_s,
        cut_off=frozenset(segment.phase for segment, is_cut in at_edge if is_cut),
        findings=findings,
    )


def _settle_overlaps(method: str, protocol: Protocol, bounds: dict[str, list[float]]) -> None:
    """Add the walks. Where two events overlap, each gives up half; only sitting may overlap."""
    for earlier, later in pairwise(list(bounds)):
        before, after = bounds[earlier], bounds[later]
        if sum(after) <= sum(before) and after[1] < before[1]:
            raise missed(method, [later], f"what it took for that comes before {earlier}")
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


def _doubts(
    method: str, signal: BodySignal, protocol: Protocol, segments: list[Segment]
) -> Iterator[Finding]:
    # A second's mean takes out the sway of each stride.
    course_deg = running_mean(signal.heading_deg, 1.0)
    at_rest = running_mean(np.linalg.norm(signal.gyro_dps, axis=1), 0.5) < REST_DPS
    for phase, segment in zip(protocol.phases, segments, strict=True):
        during = samples(segment.start_s, segment.end_s)
        taken = (
            f"The method {method} took {segment.start_s:.1f} s to {segment.end_s:.1f} s "
            f"for {phase.name}, but"
        )
        if phase.nominal_deg and segment.angle_deg is not None:
            if (
                not LEAST_TURN_SHARE
                <= abs(segment.angle_deg) / phase.nominal_deg
                <= MOST_TURN_SHARE
            ):
                yield METHOD_PHASES_IMPLAUSIBLE.found(
                    f"{taken} the person turns {abs(segment.angle_deg):.0f}° there, "
                    f"not about {phase.nominal_deg:.0f}°."
                )
        elif phase.kind == "walk":
            veer_deg = np.ptp(course_deg[during])
            if veer_deg > DOUBTFUL_VEER_DEG:
                kind = (
                    METHOD_PHASES_IMPLAUSIBLE
                    if veer_deg > IMPLAUSIBLE_VEER_DEG
                    else METHOD_PHASES_DOUBTFUL
                )
                yield kind.found(f"{taken} the person turns {veer_deg:.0f}° there.")
            if len(runs(at_rest[during], at_least_s=DOUBTFUL_REST_S)):
                yield METHOD_PHASES_DOUBTFUL.found(
                    f"{taken} the person keeps still there for over {DOUBTFUL_REST_S:.0f} s."
                )
        elif np.ptp(signal.pitch_deg[during]) < LEAST_TRANSFER_TILT_DEG:
            yield METHOD_PHASES_IMPLAUSIBLE.found(f"{taken} the sensor hardly tilts there.")

    outside = {
        "before": samples(0, segments[0].start_s),
        "after": samples(segments[-1].end_s, signal.duration_s),
    }
    for side, during in outside.items():
        if course_deg[during].size and np.ptp(course_deg[during]) > OTHER_TURN_DEG:
            yield METHOD_PHASES_DOUBTFUL.found(
                f"The person also turns round {side} the test that the method {method} measured. "
                "It measures one test in a recording, so any other is left out."
            )
