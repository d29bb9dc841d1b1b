"""The phases of the instrumented L-test, as stretches of time derived from a segmentation."""

from upandgo.schemas.features import FeaturePhase, signal_phases_of
from upandgo.schemas.protocols import Protocol
from upandgo.schemas.segments import Segmentation, Span
from upandgo.schemas.signals import Floats


def span_of(segmentation: Segmentation, phase: str) -> Span:
    return Span(segmentation[phase].start_s, segmentation[phase].end_s)


def phase_spans(
    segmentation: Segmentation, protocol: Protocol, contacts_s: Floats
) -> dict[FeaturePhase, Span]:
    """Give the whole test, and those of StW, W, T1, T2, T3 and TtS that occur once in it."""
    first, last = (segmentation[protocol.phase_names[end]] for end in (0, -1))
    if protocol.repeats:
        return dict.fromkeys(("Total", "W"), Span(first.start_s, last.end_s))
    spans = {
        phase: span_of(segmentation, name) for phase, name in signal_phases_of(protocol).items()
    }
    after_walking = protocol.phases[protocol.phases.index(protocol.of_kind("walk")[-1]) + 1 :]
    spans["Total"] = Span(first.start_s, last.end_s)
    spans["W"] = Span(
        _first_step_s(segmentation, protocol, contacts_s) if protocol.uses_chair else first.start_s,
        segmentation[after_walking[0].name].start_s if after_walking else last.end_s,
    )
    if "StW" in spans:
        spans["StW"] = Span(first.start_s, max(first.end_s, spans["W"].start_s))
    if "TtS" in spans:
        spans["TtS"] = Span(spans["TtS"].start_s, last.end_s)
    return spans


def _first_step_s(segmentation: Segmentation, protocol: Protocol, contacts_s: Floats) -> float:
    if segmentation.first_step_s is not None:
        return segmentation.first_step_s
    rise, walk = segmentation.segments[0], segmentation[protocol.of_kind("walk")[0].name]
    # Leaving the seat loads the trunk as a step does, and lies in the first half of rising.
    off_the_seat_s = (rise.start_s + rise.end_s) / 2
    steps_s = contacts_s[(contacts_s > off_the_seat_s) & (contacts_s < walk.end_s)]
    return float(steps_s[0]) if len(steps_s) else walk.start_s
