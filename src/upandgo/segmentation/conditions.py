"""The logical conditions of a correct segmentation (Albites-Sanabria 2025, Table II).

The paper states them for the L-test. Any other protocol is asked those that it has phases for.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from upandgo.schemas.findings import Finding
from upandgo.schemas.findings.segmenting import PHASE_MISSING, TURN_ANGLE_UNUSUAL, TURNS_SAME_WAY
from upandgo.schemas.protocols import TURN_AROUND, Phase, Protocol
from upandgo.schemas.segments import Segment

# Bounds that two phases share may have been rounded apart.
ROUNDING_S = 0.011
# Table II numbers the conditions on a turn's angle by the turn; other turns follow on from C3.5.
ANGLE_CONDITIONS = {"corner_out": 2, "turn_around": 3, "corner_back": 4}
OPPOSITE_CONDITION = 5


def check_conditions(
    segments: Sequence[Segment], protocol: Protocol
) -> tuple[dict[str, bool], tuple[Finding, ...]]:
    """Say whether each condition is met, and give a finding for each cause of a failure."""
    protocol = protocol.performed(segment.phase for segment in segments)
    found = _sound_phases(segments, protocol)
    findings = []
    if missing := [name for name in protocol.phase_names if name not in found]:
        findings.append(PHASE_MISSING.found(f"Missing or out of order: {', '.join(missing)}."))

    def all_found(phases: Sequence[Phase]) -> bool:
        return all(phase.name in found for phase in phases)

    to_sit = [a for a, b in pairwise(protocol.phases) if a.may_overlap(b)]
    turns = [turn for turn in protocol.of_kind("turn") if turn not in to_sit]
    conditions = {}
    if rises := protocol.of_kind("rise"):
        conditions["C1"] = all_found(rises)
    if walks := protocol.of_kind("walk"):
        conditions["C2"] = all_found(walks)
    if turns:
        check = _repeated_turn_conditions if protocol.repeats else _turn_conditions
        parts, turn_findings = check(turns, found)
        parts["C3.1"] = all_found(turns)
        conditions |= {"C3": all(parts.values()), **dict(sorted(parts.items()))}
        findings += turn_findings
    if sits := protocol.of_kind("sit"):
        conditions["C4"] = all_found([*to_sit, *sits])
    return conditions, tuple(findings)


def _sound_phases(segments: Sequence[Segment], protocol: Protocol) -> dict[str, Segment]:
    """Select the phases that occur once, take time, and follow the phase before them."""
    names = [segment.phase for segment in segments]
    once = {s.phase: s for s in segments if names.count(s.phase) == 1 and s.duration_s > 0}
    sound = dict(once)
    for before, after in pairwise(protocol.phases):
        if before.name in once and after.name in once:
            may_overlap = before.may_overlap(after)
            earliest_s = once[before.name].start_s if may_overlap else once[before.name].end_s
            if once[after.name].start_s < earliest_s - ROUNDING_S:
                del sound[after.name]
    return sound


def _repeated_turn_conditions(
    turns: Sequence[Phase], found: dict[str, Segment]
) -> tuple[dict[str, bool], list[Finding]]:
    """Judge the median angle. The time may run out during the last phase, so that is left out."""
    whole = [segment for segment in list(found.values())[:-1] if segment.angle_deg is not None]
    if not whole:
        return {}, []
    median_deg = float(np.median([abs(segment.angle_deg or 0) for segment in whole]))
    usual = replace(turns[0], name=TURN_AROUND.name)
    conditions, findings = _turn_conditions(
        [usual], {usual.name: replace(whole[0], angle_deg=median_deg)}
    )
    return conditions, [
        replace(finding, message=finding.message.replace(usual.name, "The median turn"))
        for finding in findings
    ]


def _turn_conditions(
    turns: Sequence[Phase], found: dict[str, Segment]
) -> tuple[dict[str, bool], list[Finding]]:
    angles_deg = {name: s.angle_deg for name, s in found.items() if s.angle_deg is not None}
    conditions, findings = {}, []
    spare_number = OPPOSITE_CONDITION
    for turn in turns:
        angle_deg = angles_deg.get(turn.name)
        if turn.range_deg:
            low_deg, high_deg = turn.range_deg
            spare_number += turn.name not in ANGLE_CONDITIONS
            in_range = angle_deg is not None and low_deg <= abs(angle_deg) <= high_deg
            conditions[f"C3.{ANGLE_CONDITIONS.get(turn.name, spare_number)}"] = in_range
            if angle_deg is not None and not in_range:
                message = (
                    f"{turn.name} measures {abs(angle_deg):.1f}°; "
                    f"{low_deg:.0f}° to {high_deg:.0f}° is expected."
                )
                findings.append(TURN_ANGLE_UNUSUAL.found(message))
        if turn.opposes:
            product = (angle_deg or 0) * angles_deg.get(turn.opposes, 0)
            name = f"C3.{OPPOSITE_CONDITION}"
            conditions[name] = conditions.get(name, True) and bool(product < 0)
            if angle_deg and product > 0:
                side = "left" if angle_deg > 0 else "right"
                message = f"{turn.opposes} and {turn.name} both go to the {side}."
                findings.append(TURNS_SAME_WAY.found(message))
    return conditions, findings
