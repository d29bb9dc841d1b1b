"""Applying a reviewer's bounds to the phases that a method found."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from upandgo.dsp.rest import at_rest
from upandgo.schemas.findings import Rejected
from upandgo.schemas.findings.gathering import CORRECTION_NOT_APPLIED
from upandgo.schemas.plan import Correction
from upandgo.schemas.protocols import Protocol
from upandgo.schemas.segments import Segment, Segmentation, Span
from upandgo.schemas.signals import RATE_HZ, BodySignal, samples
from upandgo.schemas.trial import TrialSetup

# A bound is a phase's name and 0 for its start, 1 for its end.
Bounds = dict[tuple[str, int], float]

# The pages show times to a hundredth of a second, so a copied bound is within half of that.
UNMOVED_S = 0.0051
# A bound this near to the start or the end of the recording may be only its edge.
NEAR_EDGE_S = 0.5
# A shorter rest may be the deepest lean of a transfer.
MIN_REST_S = 0.4


def apply_corrections(
    automatic: Segmentation | None,
    corrections: Sequence[Correction],
    signal: BodySignal,
    setup: TrialSetup,
) -> Segmentation:
    """Move the corrected bounds. A walk shares its bounds with its neighbours, so they follow.

    A bound that the reviewer did not move is no correction. If the method found no phases, the
    corrections must give all of them. Raises `Rejected` if the result is no possible test.
    """
    automatic = automatic or Segmentation(segments=())
    found: Bounds = {}
    for segment in automatic.segments:
        found |= {(segment.phase, 0): segment.start_s, (segment.phase, 1): segment.end_s}
    given = {
        bound: time_s
        for bound, time_s in _given_bounds(corrections, setup.protocol, signal.duration_s).items()
        if abs(time_s - found.get(bound, math.inf)) > UNMOVED_S
    }
    if automatic.segments and not given:
        return automatic
    protocol = setup.protocol.performed(name for name, _ in (*found, *given))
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

    first = protocol.phases[0].name
    start_moved = (first, 0) in moved or (protocol.uses_chair and (first, 1) in moved)
    return replace(
        automatic,
        segments=tuple(segments),
        cut_off=_still_cut_off(automatic, given, protocol, signal),
        first_step_s=None if start_moved else automatic.first_step_s,
        cadence_spm=None,
    )


def _still_cut_off(
    automatic: Segmentation, given: Bounds, protocol: Protocol, signal: BodySignal
) -> frozenset[str]:
    """Return the phases that the recording cuts off. No review can add what was not recorded.

    A moved bound of the test counts as recorded if the sensor comes to rest beyond it.
    """
    first, last = protocol.phases[0].name, protocol.phases[-1].name
    cut_off = set(automatic.cut_off - {first, last})
    for name, side in ((first, 0), (last, 1)):
        if (name, side) not in given:
            cut_off |= automatic.cut_off & {name}
            continue
        time_s = given[name, side]
        beyond = Span(time_s, signal.duration_s) if side else Span(0, time_s)
        is_in_doubt = name in automatic.cut_off or beyond.duration_s < NEAR_EDGE_S
        if is_in_doubt and not at_rest(signal, MIN_REST_S)[samples(*beyond)].any():
            cut_off.add(name)
    return frozenset(cut_off)


def _turn_deg(signal: BodySignal, start_s: float, end_s: float, setup: TrialSetup) -> float:
    """Measure a turn's angle, with the rotation before and after the bounds that a video shows."""
    late_s, early_s = setup.profile.boundary_offsets_s["turn"]
    return signal.angle_deg(start_s - late_s, end_s - early_s)


def _given_bounds(
    corrections: Sequence[Correction], protocol: Protocol, duration_s: float
) -> Bounds:
    given: Bounds = {}
    for correction in corrections:
        if not protocol.has_phase(correction.phase):
            raise _refusal(f"the test has no phase {correction.phase}")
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
            raise _refusal(
                f"no phases were found automatically, and no row gives both ends of {name}"
            )
        start_s, end_s = bounds[name, 0], bounds[name, 1]
        if end_s <= start_s:
            raise _refusal(f"{name} would run from {start_s:.2f} s to {end_s:.2f} s")
    for before, after in pairwise(protocol.phases):
        if bounds[after.name, 0] < bounds[before.name, 0 if before.may_overlap(after) else 1]:
            raise _refusal(f"{after.name} would start too early to follow {before.name}")


def _refusal(reason: str) -> Rejected:
    return Rejected(CORRECTION_NOT_APPLIED.found(f"The corrections were not applied: {reason}."))
