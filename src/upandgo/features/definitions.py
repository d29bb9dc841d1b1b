"""The function behind each entry of the feature dictionary.

To add a feature, give it an entry in `schemas.features`, and a function here or in `walking`.
"""

import math

import numpy as np

from upandgo.dsp.vertical_speed import peak_vertical_speed_mps
from upandgo.features import gait, walking
from upandgo.features.formulas import angular_jerk_score, jerk_score_m, spectral_arc_length
from upandgo.features.phase_signal import PhaseSignal
from upandgo.features.registry import FORMULAS, feature, of_channel, of_phase
from upandgo.features.spans import span_of
from upandgo.features.trial import Trial
from upandgo.features.withholding import Withheld, unmeasurable
from upandgo.schemas.features import is_lateral
from upandgo.schemas.protocols import FINAL_TURN, SIT_DOWN
from upandgo.schemas.segments import Span

# Importing `walking` registers its functions.
__all__ = ["FORMULAS", "walking"]

# Dividing by a smaller angle would score the noise.
MIN_ANGLE_DEG = 1.0
# For a trial whose own step time is not known.
USUAL_STEP_TIME_S = 0.55


@of_channel("max")
def maximum(phase: PhaseSignal, sensor: str, axis: str) -> float:
    values = phase.channel(sensor, axis)
    return np.abs(values).max() if _has_no_side(phase, sensor, axis) else values.max()


@of_channel("range")
def value_range(phase: PhaseSignal, sensor: str, axis: str) -> float:
    return float(np.ptp(phase.channel(sensor, axis)))


@of_channel("mean")
def mean(phase: PhaseSignal, sensor: str, axis: str) -> float:
    value = float(phase.channel(sensor, axis).mean())
    return abs(value) if _has_no_side(phase, sensor, axis) else value


@of_channel("rms")
def rms_about_mean(phase: PhaseSignal, sensor: str, axis: str) -> float:
    values = phase.channel(sensor, axis)
    deviations = values - values.sum() / len(values)
    return math.sqrt(deviations @ deviations / len(values))


@of_channel("njs")
def jerk_score(phase: PhaseSignal, sensor: str, axis: str) -> float:
    values = phase.channel(sensor, axis)
    if sensor == "acc":
        return jerk_score_m(values, phase.span.duration_s)
    angle_deg = abs(phase.turn_deg) if phase.turns else phase.flexion_deg
    if angle_deg < MIN_ANGLE_DEG:
        raise unmeasurable("A phase holds no rotation")
    return angular_jerk_score(values, phase.span.duration_s, angle_deg)


def _has_no_side(phase: PhaseSignal, sensor: str, axis: str) -> bool:
    """Say whether sideways movement counts by its size alone, as no turn names a side."""
    return not phase.turns and is_lateral(sensor, axis)


@of_phase("duration")
def duration(phase: PhaseSignal) -> float:
    return phase.trial.duration_s(phase.span)


@of_phase("angle")
def angle(phase: PhaseSignal) -> float:
    angle_deg = abs(phase.turn_deg)
    phase.trial.require_whole_angle(phase.phase)
    return angle_deg


@of_phase("steps")
def steps_in_turn(phase: PhaseSignal) -> float:
    return phase.trial.steps_between(*phase.turn)


@of_phase("flexion_range")
def flexion_range(phase: PhaseSignal) -> float:
    return phase.flexion_deg


@of_phase("sparc")
def smoothness(phase: PhaseSignal) -> float:
    speed_dps = np.linalg.norm(phase.filtered["gyro"], axis=1, keepdims=True)
    return float(spectral_arc_length(speed_dps)[0])


@of_phase("peak_vertical_speed")
def peak_vertical_speed(phase: PhaseSignal) -> float:
    trial, rising = phase.trial, not phase.turns
    trial.require_lower_back()
    trial.require_sound_gyroscope()
    transfer = span_of(trial.segmentation, phase.phase if rising else SIT_DOWN.name)
    trial.window(transfer)
    try:
        step_time_s = 60 / gait.cadence_spm(trial.strides)
    except Withheld:
        step_time_s = USUAL_STEP_TIME_S
    return peak_vertical_speed_mps(trial.signal, transfer, step_time_s, rising=rising)


@feature("tts_sit_initiation")
def sit_initiation(trial: Trial) -> float:
    turn, sit = trial.segmentation[FINAL_TURN.name], trial.segmentation[SIT_DOWN.name]
    return trial.interval_s(Span(turn.end_s, sit.start_s))
