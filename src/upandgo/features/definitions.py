"""The function behind each entry of the feature dictionary.

To add a feature, give it an entry in `schemas.features` and a function here.
"""

import math
from collections.abc import Callable
from functools import partial
from itertools import product

import numpy as np

from upandgo.features import gait, path
from upandgo.features.formulas import angular_jerk_score, jerk_score_m, spectral_arc_length
from upandgo.features.spans import span_of
from upandgo.features.trial import Formula, PhaseSignal, Trial
from upandgo.features.withholding import Withheld, unmeasurable
from upandgo.schemas.features import AXES, FEATURES, SENSORS, SIGNAL_PHASES, is_lateral
from upandgo.schemas.findings import measuring
from upandgo.schemas.protocols import FINAL_TURN, SIT_DOWN, STAND_UP
from upandgo.schemas.segments import Span

# Dividing by a smaller angle would score the noise.
MIN_ANGLE_DEG = 1.0

FORMULAS: dict[str, Formula] = {}
PhaseFormula = Callable[..., float]


def feature(name: str) -> Callable[[Formula], Formula]:
    """Register a function of the trial."""
    return lambda formula: FORMULAS.setdefault(name, formula)


def of_phase(name: str, **arguments: str) -> Callable[[PhaseFormula], PhaseFormula]:
    """Register a function of a phase's signal, for each phase that has the dictionary's entry."""

    def register(measure: PhaseFormula) -> PhaseFormula:
        for phase in SIGNAL_PHASES:
            if (full_name := f"{phase.lower()}_{name}") in FEATURES:
                FORMULAS[full_name] = partial(
                    lambda trial, phase: measure(trial.phases[phase], **arguments), phase=phase
                )
        return measure

    return register


def of_channel(statistic: str) -> Callable[[PhaseFormula], PhaseFormula]:
    """Register a function of a phase's signal, a sensor and an axis, for all of them."""

    def register(measure: PhaseFormula) -> PhaseFormula:
        for sensor, axis in product(SENSORS, AXES):
            of_phase(f"{statistic}_{sensor}_{axis}", sensor=sensor, axis=axis)(measure)
        return measure

    return register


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
    return float(phase.channel(sensor, axis).std())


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
    """With no turn to name a side, sideways movement counts by its size alone."""
    return not phase.turns and is_lateral(sensor, axis)


@of_phase("duration")
def duration(phase: PhaseSignal) -> float:
    return phase.trial.duration_s(phase.span)


@of_phase("angle")
def angle(phase: PhaseSignal) -> float:
    phase.trial.require_sound_gyroscope()
    return abs(phase.turn_deg)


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


@feature("w_gait_initiation")
def gait_initiation(trial: Trial) -> float:
    return trial.interval_s(Span(trial.segmentation[STAND_UP.name].end_s, trial.spans["W"].start_s))


@feature("tts_sit_initiation")
def sit_initiation(trial: Trial) -> float:
    turn, sit = trial.segmentation[FINAL_TURN.name], trial.segmentation[SIT_DOWN.name]
    return trial.interval_s(Span(turn.end_s, sit.start_s))


@feature("w_duration")
def walking_time(trial: Trial) -> float:
    return trial.duration_s(trial.spans["W"])


@feature("w_steps")
def steps_in_walking(trial: Trial) -> float:
    walk = trial.spans["W"]
    trial.window(walk)
    # A step in the final turn is that turn's. Without a chair, the walk ends on its last step.
    after_s = gait.BOUNDARY_SLACK_S if trial.setup.protocol.phases[-1].kind == "walk" else 0
    return trial.steps_between(walk.start_s - gait.BOUNDARY_SLACK_S, walk.end_s + after_s)


@feature("w_cadence")
def cadence(trial: Trial) -> float:
    if not trial.segmentation.cadence_spm:
        return gait.cadence_spm(trial.strides)
    # A method's own cadence knows nothing of gaps, and takes one for a slow step.
    for walk in trial.setup.protocol.of_kind("walk"):
        trial.require_unbroken(span_of(trial.segmentation, walk.name))
    return trial.segmentation.cadence_spm


@feature("w_stride_length")
def stride_length(trial: Trial) -> float:
    trial.require_lower_back()
    pendulum_m = gait.sensor_height_m(trial.setup)
    if not pendulum_m:
        raise Withheld(measuring.NO_HEIGHT, "No body or sensor height is given")
    return gait.stride_length_m(trial.rise_m, pendulum_m)


@feature("w_speed")
def speed(trial: Trial) -> float:
    return trial.value("w_stride_length") * trial.value("w_cadence") / 120


@feature("w_step_time_variability")
def step_time_variability(trial: Trial) -> float:
    trial.require_lower_back()
    percent = gait.step_time_variability_percent(trial.strides)
    if percent is None:
        cause = "The straight walks have too few steps in a row"
        raise Withheld(measuring.TOO_FEW_FOR_VARIABILITY, cause)
    return percent


@feature("w_sparc")
def stride_smoothness(trial: Trial) -> float:
    return gait.stride_smoothness(np.linalg.norm(trial.filtered["gyro"], axis=1), trial.strides)


@feature("w_path_speed")
def path_speed(trial: Trial) -> float:
    return path.distance_m(trial) / trial.value("w_duration")


@feature("total_duration")
def total_time(trial: Trial) -> float:
    return trial.duration_s(trial.spans["Total"])


@feature("total_duration_standard")
def time_over_standard_distance(trial: Trial) -> float:
    standard_m, distance_m = trial.setup.protocol.standard_distance_m, path.distance_m(trial)
    assert standard_m is not None
    measured_s = trial.value("total_duration")
    if math.isclose(distance_m, standard_m):
        return measured_s
    try:
        speed_mps = trial.value("w_speed")
    except Withheld:
        speed_mps = trial.value("w_path_speed")
    return measured_s + (standard_m - distance_m) / speed_mps
