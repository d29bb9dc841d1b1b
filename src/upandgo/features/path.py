"""The declared path, set against the distance that the steps show."""

from upandgo.features import gait
from upandgo.features.spans import span_of
from upandgo.features.trial import Trial
from upandgo.features.withholding import Withheld
from upandgo.schemas.findings import measuring
from upandgo.schemas.trial import LONGEST_STEP_M

# The steps' distance as a share of a path that is right: at least 0.84 with the turns taken at
# full speed, and at most 1.21 with the turns left out. A path doubled or halved lies outside.
LEAST_SHARE, MOST_SHARE = 0.68, 1.6
# Covered before the first foot lands and in the final turn, which is much of a brisk TUG.
UNTIMED_M = 1.0
# Stride length grows only with the root of this, so a guess serves for so rough a check.
USUAL_SENSOR_HEIGHT_M = 1.0


def distance_m(trial: Trial) -> float:
    """The distance of the declared path, unless the person cannot have walked it."""
    if trial.setup.path_m is None:
        raise Withheld(measuring.NO_PATH, "The length of the path is not given")
    declared_m = trial.setup.protocol.distance_m(trial.setup.path_m)
    try:
        least_m, most_m = _possible_m(trial)
    except Withheld:
        return declared_m
    if not least_m <= declared_m <= most_m:
        cause = (
            f"The declared path makes {declared_m:g} m of walking, far "
            f"{'more' if declared_m > most_m else 'less'} than the steps cover"
        )
        raise Withheld(measuring.PATH_DOUBTFUL, cause)
    return declared_m


def _possible_m(trial: Trial) -> tuple[float, float]:
    # Counted by time, a pause or a soft step can only widen the upper bound.
    most_steps = trial.duration_s(trial.spans["W"]) * gait.cadence_spm(trial.strides) / 60
    try:
        pendulum_m = gait.sensor_height_m(trial.setup) or USUAL_SENSOR_HEIGHT_M
        step_m = gait.stride_length_m(trial.rise_m, pendulum_m) / 2
    except Withheld:
        return 0.0, most_steps * LONGEST_STEP_M
    walks = (span_of(trial.segmentation, w.name) for w in trial.setup.protocol.of_kind("walk"))
    straight_steps = sum(trial.steps_between(*walk) for walk in walks)
    return straight_steps * step_m / MOST_SHARE, (most_steps * step_m + UNTIMED_M) / LEAST_SHARE
