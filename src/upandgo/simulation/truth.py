"""True angles and features of a performance, read from the movement and not from any signal."""

from dataclasses import replace

import numpy as np

from upandgo.schemas.protocols import Protocol
from upandgo.schemas.segments import Segment, Segmentation
from upandgo.schemas.signals import Floats
from upandgo.simulation.gait import UP
from upandgo.simulation.motion import Motion
from upandgo.simulation.script import Script

TURN_PREFIXES = {"corner_out": "t1", "turn_around": "t2", "corner_back": "t3"}


def with_angles(performance: Segmentation, protocol: Protocol, motion: Motion) -> Segmentation:
    """Give each turn the angle through which the pelvis went between its bounds."""
    phases = protocol.performed(segment.phase for segment in performance.segments).phases
    return replace(
        performance,
        segments=tuple(
            replace(segment, angle_deg=motion.turned_deg(segment.start_s, segment.end_s))
            if phase.kind == "turn"
            else segment
            for phase, segment in zip(phases, performance.segments, strict=True)
        ),
    )


def true_features(
    performance: Segmentation, protocol: Protocol, script: Script, motion: Motion
) -> dict[str, float]:
    """Compute the true gait values, durations, angles and speeds of the transfers."""
    first, last = performance.segments[0], performance.segments[-1]
    features = {"total_duration": last.end_s - first.start_s}
    features |= _gait_features(performance, script, motion)
    for segment in performance.segments:
        if prefix := TURN_PREFIXES.get(segment.phase):
            features[f"{prefix}_duration"] = segment.duration_s
            features[f"{prefix}_angle"] = abs(segment.angle_deg or 0)
    if protocol.repeats:
        features |= _timed_walk_features(performance, script, motion)
    if protocol.uses_chair:
        assert performance.first_step_s is not None
        turn = performance["final_turn"]
        features |= {
            "stw_duration": max(first.end_s, performance.first_step_s) - first.start_s,
            "w_gait_initiation": performance.first_step_s - first.end_s,
            "w_duration": turn.start_s - performance.first_step_s,
            "tts_duration": last.end_s - turn.start_s,
            "tts_sit_initiation": last.start_s - turn.end_s,
            "stw_peak_vertical_speed": _vertical_speed_mps(motion, first).max(),
            "tts_peak_vertical_speed": -_vertical_speed_mps(motion, last).min(),
        }
    return {name: float(value) for name, value in features.items()}


def _timed_walk_features(
    performance: Segmentation, script: Script, motion: Motion
) -> dict[str, float]:
    turns = performance.segments[1::2]
    features = {
        "w_distance": motion.walked_m[-1] - script.detour_m,
        "w_turns": len(turns),
        "w_rests": len(script.rests),
        "w_rest_duration": sum(rest.duration_s for rest in script.rests),
    }
    if turns:
        features["t2_duration"] = np.median([turn.duration_s for turn in turns])
        features["t2_angle"] = np.median([abs(turn.angle_deg or 0) for turn in turns])
    return features


def _vertical_speed_mps(motion: Motion, segment: Segment) -> Floats:
    during = slice(*np.searchsorted(motion.time_s, (segment.start_s, segment.end_s)))
    return np.gradient(motion.position_m[during, UP], motion.time_s[during])


def _gait_features(performance: Segmentation, script: Script, motion: Motion) -> dict[str, float]:
    """Average the steps that lie wholly in a straight walk. The time of a stop is no step."""
    runs = [
        np.array([time_s for time_s in bout.contacts_s if walk.start_s <= time_s <= walk.end_s])
        for walk in performance.segments
        if walk.phase.startswith("walk")
        for bout in script.bouts
    ]
    # A steady step is in neither the first nor the last stride between stops and turns.
    steady_runs = [run[2:-2] for run in runs]
    return _average_steps("w", runs, motion) | _average_steps("w_steady", steady_runs, motion)


def _average_steps(prefix: str, runs: list[Floats], motion: Motion) -> dict[str, float]:
    """Give cadence, stride length and speed over runs of consecutive contacts."""
    runs = [run for run in runs if len(run) > 1]
    if not runs:
        return {}
    steps = sum(len(run) - 1 for run in runs)
    time_s = sum(np.ptp(run) for run in runs)
    distance_m = sum(np.ptp(np.interp(run, motion.time_s, motion.walked_m)) for run in runs)
    return {
        f"{prefix}_cadence": 60 * steps / time_s,
        f"{prefix}_stride_length": 2 * distance_m / steps,
        f"{prefix}_speed": distance_m / time_s,
    }
