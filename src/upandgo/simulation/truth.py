"""True angles and features of a performance, read from the movement and not from any signal."""

from dataclasses import replace

import numpy as np

from upandgo.schemas.protocols import Protocol
from upandgo.schemas.segments import Segmentation
from upandgo.schemas.signals import Floats
from upandgo.simulation.motion import Motion

TURN_PREFIXES = {"corner_out": "t1", "turn_around": "t2", "corner_back": "t3"}


def with_angles(performance: Segmentation, protocol: Protocol, motion: Motion) -> Segmentation:
    """Give each turn the angle through which the pelvis went between its bounds."""
    return replace(
        performance,
        segments=tuple(
            replace(segment, angle_deg=motion.turned_deg(segment.start_s, segment.end_s))
            if phase.kind == "turn"
            else segment
            for phase, segment in zip(protocol.phases, performance.segments, strict=True)
        ),
    )


def true_features(
    performance: Segmentation, protocol: Protocol, steps_s: Floats, motion: Motion
) -> dict[str, float]:
    """Gait values, durations and angles."""
    first, last = performance.segments[0], performance.segments[-1]
    features = {"total_duration": last.end_s - first.start_s}
    features |= _gait(performance, protocol, steps_s, motion)
    for segment in performance.segments:
        if prefix := TURN_PREFIXES.get(segment.phase):
            features[f"{prefix}_duration"] = segment.duration_s
            features[f"{prefix}_angle"] = abs(segment.angle_deg or 0)
    if protocol.uses_chair:
        assert performance.first_step_s is not None
        turn = performance["final_turn"]
        features |= {
            "stw_duration": max(first.end_s, performance.first_step_s) - first.start_s,
            "w_gait_initiation": performance.first_step_s - first.end_s,
            "w_duration": turn.start_s - performance.first_step_s,
            "tts_duration": last.end_s - turn.start_s,
            "tts_sit_initiation": last.start_s - turn.end_s,
        }
    return {name: float(value) for name, value in features.items()}


def _gait(
    performance: Segmentation, protocol: Protocol, steps_s: Floats, motion: Motion
) -> dict[str, float]:
    """Means over the steps that lie wholly in a straight walk."""
    straight = np.zeros(len(steps_s) - 1, dtype=bool)
    for phase in protocol.of_kind("walk"):
        walk = performance[phase.name]
        straight |= (steps_s[:-1] >= walk.start_s) & (steps_s[1:] <= walk.end_s)
    if not straight.any():
        return {}
    step_s = np.diff(steps_s)[straight].mean()
    step_m = np.diff(np.interp(steps_s, motion.time_s, motion.walked_m))[straight].mean()
    return {"w_cadence": 60 / step_s, "w_stride_length": 2 * step_m, "w_speed": step_m / step_s}
