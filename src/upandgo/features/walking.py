"""The functions behind the features of walking and of the whole test."""

import math
from functools import partial

import numpy as np

from upandgo.features import gait
from upandgo.features.registry import FORMULAS, feature
from upandgo.features.trial import Trial
from upandgo.features.withholding import Withheld
from upandgo.schemas.features import AXES
from upandgo.schemas.findings import measuring
from upandgo.schemas.protocols import STAND_UP
from upandgo.schemas.segments import Span

# A judgement: a shorter stop is a hesitation.
MIN_REST_S = 2.0


@feature("w_gait_initiation")
def gait_initiation(trial: Trial) -> float:
    return trial.interval_s(Span(trial.segmentation[STAND_UP.name].end_s, trial.spans["W"].start_s))


@feature("w_duration")
def walking_time(trial: Trial) -> float:
    return trial.duration_s(trial.spans["W"])


@feature("w_steps")
def steps_in_walking(trial: Trial) -> float:
    walk = trial.spans["W"]
    trial.window(walk)
    # A step in the final turn is that turn's. Without a chair, the walk ends on its last step.
    after_s = gait.BOUNDARY_SLACK_S if walk.end_s == trial.spans["Total"].end_s else 0
    return trial.steps_between(walk.start_s - gait.BOUNDARY_SLACK_S, walk.end_s + after_s)


@feature("w_cadence")
def cadence(trial: Trial) -> float:
    if not trial.segmentation.cadence_spm:
        return gait.cadence_spm(trial.strides)
    # A method's own cadence knows nothing of gaps, and takes one for a slow step.
    for walk in trial.walks:
        trial.require_unbroken(walk)
    return trial.segmentation.cadence_spm


@feature("w_stride_length")
def stride_length(trial: Trial) -> float:
    trial.require_lower_back()
    return trial.distances.stride_length_m(trial.strides)


@feature("w_speed")
def speed(trial: Trial) -> float:
    return trial.value("w_stride_length") * trial.value("w_cadence") / 120


@feature("w_steady_cadence")
def steady_cadence(trial: Trial) -> float:
    return gait.cadence_spm(trial.steady_strides)


@feature("w_steady_stride_length")
def steady_stride_length(trial: Trial) -> float:
    trial.require_lower_back()
    return trial.distances.stride_length_m(trial.steady_strides)


@feature("w_steady_speed")
def steady_speed(trial: Trial) -> float:
    return trial.value("w_steady_stride_length") * trial.value("w_steady_cadence") / 120


@feature("w_step_time_variability")
def step_time_variability(trial: Trial) -> float:
    trial.require_lower_back()
    percent = gait.step_time_variability_percent(trial.steady_strides)
    if percent is None:
        cause = "The straight walks have too few steady steps in a row"
        raise Withheld(measuring.TOO_FEW_FOR_VARIABILITY, cause)
    return percent


@feature("w_step_time_asymmetry")
def step_time_asymmetry(trial: Trial) -> float:
    trial.require_lower_back()
    strides = trial.steady_strides
    trial.require_axis("ml")
    sides = trial.sides[trial.steps.contacts_s.searchsorted(strides)]
    if (percent := gait.step_time_asymmetry_percent(strides, sides)) is None:
        raise Withheld(measuring.SIDES_UNKNOWN, "The sway does not show which foot lands")
    return percent


@feature("w_step_regularity")
def step_regularity(trial: Trial) -> float:
    return trial.regularity[0]


@feature("w_stride_regularity")
def stride_regularity(trial: Trial) -> float:
    return trial.regularity[1]


def harmonic_ratio(trial: Trial, axis: str) -> float:
    ratios = trial.harmonic_ratios
    trial.require_axis(axis)
    trial.require_full_rate()
    return float(ratios[AXES.index(axis)])


FORMULAS.update({f"w_harmonic_ratio_{axis}": partial(harmonic_ratio, axis=axis) for axis in AXES})


@feature("w_sparc")
def stride_smoothness(trial: Trial) -> float:
    return gait.stride_smoothness(np.linalg.norm(trial.filtered["gyro"], axis=1), trial.strides)


@feature("w_path_speed")
def path_speed(trial: Trial) -> float:
    distance_m = trial.value("w_distance") if trial.protocol.repeats else trial.distances.declared_m
    return distance_m / trial.value("w_duration")


@feature("w_distance")
def distance(trial: Trial) -> float:
    return trial.distances.walked_m


@feature("w_turns")
def turns(trial: Trial) -> float:
    trial.window(trial.spans["W"])
    return len(trial.protocol.of_kind("turn"))


@feature("w_rests")
def rests(trial: Trial) -> float:
    return len(_rests_s(trial))


@feature("w_rest_duration")
def rest_duration(trial: Trial) -> float:
    return sum(_rests_s(trial))


def _rests_s(trial: Trial) -> list[float]:
    trial.window(trial.spans["W"])
    return [stop.duration_s for stop in trial.stops if stop.duration_s >= MIN_REST_S]


@feature("total_duration")
def total_time(trial: Trial) -> float:
    return trial.duration_s(trial.spans["Total"])


@feature("total_duration_standard")
def time_over_standard_distance(trial: Trial) -> float:
    standard_m, distance_m = trial.protocol.standard_distance_m, trial.distances.declared_m
    assert standard_m is not None
    measured_s = trial.value("total_duration")
    if math.isclose(distance_m, standard_m):
        return measured_s
    try:
        speed_mps = trial.value("w_speed")
    except Withheld:
        speed_mps = trial.value("w_path_speed")
    return measured_s + (standard_m - distance_m) / speed_mps
