"""A reviewer's bounds, laid over a method's."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from upandgo.schemas.findings import Rejected
from upandgo.schemas.findings.gathering import CORRECTION_NOT_APPLIED
from upandgo.schemas.plan import Correction
from upandgo.schemas.protocols import Protocol
from upandgo.schemas.segments import Segment, Segmentation
from upandgo.schemas.signals import RATE_HZ, BodySignal
from upandgo.schemas.trial import TrialSetup

# A bound is a phase's name and 0 for its start, 1 for its end.
Bounds = dict[tuple[str, int], float]


def apply_corrections(
    automatic: Segmentation | None,
    corrections: Sequence[Correction],
    signal: BodySignal,
    setup: TrialSetup,
) -> Segmentation:
    """Move the corrected bounds. A walk shares its bounds with its neighbours, so they follow.

    Where the method failed, corrections that give every bound stand alone.
    Raises `Rejected` if the result is no possible performance of the test.
    """
    protocol, automatic = setup.protocol, automatic or Segmentation(segments=())
    found: Bounds = {}
    for segment in automatic.segments:
        found |= {(segment.phase, 0): segment.start_s, (segment.phase, 1): segment.end_s}
    given = _given_bounds(corrections, protocol, signal.duration_s)
    moved = _with_shared_bounds(given, protocol)
    bounds = found | moved
    _check(bounds, protocol)

    segments = []
    for phase in protocol.phases:
        start_s, end_s = bounds[phase.name, 0], bounds[phase.name, 1]
        angle_deg = _turn_deg(signal, start_s, end_s, setup) if phase.kind == "turn" else None
        is_given = (phase.name, 0) in given or (phase.name, 1) in given
        if (phase.name, 0) in moved or (phase.name, 1) in moved:
            segments.append(Segment(phase.name, start_s, end_s, angle_deg, corrected=is_given))
        else:
            segments.append(automatic[phase.name])

    first, last = protocol.phases[0].name, protocol.phases[-1].name
    # A test of one phase may have been cut off at either end, so it takes both.
    ends = ((first, 0), (last, 1))
    seen_whole = {first, last} - {name for name, side in ends if (name, side) not in given}
    start_moved = (first, 0) in moved or (protocol.uses_chair and (first, 1) in moved)
    return replace(
        automatic,
        segments=tuple(segments),
        cut_off=automatic.cut_off - seen_whole,
        first_step_s=None if start_moved else automatic.first_step_s,
        cadence_spm=None,
    )


def _turn_deg(signal: BodySignal, start_s: float, end_s: float, setup: TrialSetup) -> float:
    """A thigh turns before and after the bounds that a video shows, and that is part of it."""
    late_s, early_s = setup.profile.boundary_offsets_s["turn"]
    return signal.angle_deg(start_s - late_s, end_s - early_s)


def _given_bounds(
    corrections: Sequence[Correction], protocol: Protocol, duration_s: float
) -> Bounds:
    given: Bounds = {}
    for correction in corrections:
        if correction.phase not in protocol.phase_names:
            raise _refusal(f"a {protocol.name} has no phase {correction.phase}")
        for side, time_s in enumerate((correction.start_s, correction.end_s)):
            if time_s is not None:
                given[correction.phase, side] = time_s
    for (name, _), time_s in given.items():
        if not 0 <= time_s <= duration_s + 1 / RATE_HZ:
            raise _refusal(f"{name} would lie outside the recording's {duration_s:.2f} s")
    return given


def _with_shared_bounds(given: Bounds, protocol: Protocol) -> Bounds:
    shared: Bounds = {}
    for before, after in pairwise(protocol.phases):
        if "walk" in (before.kind, after.kind):
            end, start = (before.name, 1), (after.name, 0)
            if end in given:
                shared[start] = given[end]
            if start in given:
                shared[end] = given[start]
    return shared | given


def _check(bounds: Bounds, protocol: Protocol) -> None:
    for name in protocol.phase_names:
        if (name, 0) not in bounds or (name, 1) not in bounds:
            raise _refusal(f"the method found no phases, and no row gives both ends of {name}")
        start_s, end_s = bounds[name, 0], bounds[name, 1]
        if end_s <= start_s:
            raise _refusal(f"{name} would run from {start_s:.2f} s to {end_s:.2f} s")
    for before, after in pairwise(protocol.phases):
        if bounds[after.name, 0] < bounds[before.name, 0 if before.may_overlap(after) else 1]:
            raise _refusal(f"{after.name} would start too early to follow {before.name}")


def _refusal(reason: str) -> Rejected:
    return Rejected(CORRECTION_NOT_APPLIED.found(f"The corrections were not applied: {reason}."))
