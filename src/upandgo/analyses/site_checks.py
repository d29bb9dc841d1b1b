"""Judge a group's settings from all of its trials together.

One trial cannot show a wrong path, rate, placement, axis or scale, because people differ. A fault
of the site moves everyone the same way.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from upandgo.schemas.evidence import Evidence
from upandgo.schemas.findings import Finding
from upandgo.schemas.findings import sites as kinds
from upandgo.schemas.placements import PLACEMENTS
from upandgo.schemas.signals import Floats
from upandgo.schemas.study import RecordingGroup

MIN_PEOPLE = 4
# At least this share of the people must be on the faulty side of the expected value.
MIN_AGREEING_SHARE = 0.75

# The limits below are for the median over people. Each lies between the medians of the real and
# simulated sites as they are, and those of the same sites with the fault put in.
SWING_LIMITS_DEG = {"trunk": (0.0, 5.5), "thigh": (3.2, np.inf)}
MAX_AXES_MISFIT_RATIO = 1.5
MIN_TURNING_SPEED_MPS = -0.05
MIN_TWIST_CORRELATION = -0.3
HALF_TURN_LIMITS_DEG = (158.0, 205.0)
GYRO_GAIN_LIMITS = (0.8, 1.25)
# The steps' path may be this many times the declared one, or the reverse, plus some metres.
MAX_PATH_RATIO = {"trunk": 1.18, "thigh": 1.4}
PATH_SLACK_M = 0.4
# A likely rate this near to one that devices use is given as that one.
COMMON_RATES_HZ = np.array([20, 25, 30, 40, 50, 60, 100, 120, 128, 148, 200, 256, 400, 500, 1000])
NEAR_RATE_SHARE = 0.04

_FROM_PATH = {"w_path_speed", "w_distance", "total_duration_standard"}
_FROM_STRIDE_LENGTH = {"w_stride_length", "w_speed", "w_steady_stride_length", "w_steady_speed"}

# For each kind of evidence, one value for each person: the median of their trials.
People = Mapping[Evidence, Floats]
# Whether a feature rests on a setting, given its name and the basis of the trial's stride length.
# The stored angle of a turn has the name "angle".
RestsOn = Callable[[str, str | None], bool]


@dataclass(frozen=True)
class Verdict:
    """A doubt about a group's settings, and the values that it makes null."""

    finding: Finding
    withholds: RestsOn


def judge_group(group: RecordingGroup, people: People) -> list[Verdict]:
    """Name the settings that the evidence contradicts. A cause is told without its effects."""
    people = {name: values for name, values in people.items() if len(values) >= MIN_PEOPLE}
    if verdicts := [*_check_axes(group, people)] or [*_check_placement(group, people)]:
        return verdicts
    verdicts = [*_check_rate_and_scale(group, people)]
    if not any(one.finding.code == kinds.SITE_RATE_DOUBTFUL.code for one in verdicts):
        verdicts += _check_path(group, people)
    return verdicts


def _outside(
    people: People, name: Evidence, limits: tuple[float, float], expected: float
) -> float | None:
    """Give the median if it is outside the limits and most people are on its side of `expected`."""
    if name not in people:
        return None
    median = float(np.median(people[name]))
    agreeing = np.mean((people[name] > expected) == (median > expected))
    return None if limits[0] <= median <= limits[1] or agreeing < MIN_AGREEING_SHARE else median


def _among(group: RecordingGroup, people: People, name: Evidence) -> str:
    return f"In the {group.test} recordings of {len(people[name])} people ({group.recordings})"


def _check_placement(group: RecordingGroup, people: People) -> Iterator[Verdict]:
    if "placement" in group.confirmed or (swing_deg := _odd_swing_deg(group, people)) is None:
        return
    declared = PLACEMENTS[group.placement]
    likely = next(one for one in PLACEMENTS.values() if one.segment != declared.segment)
    message = (
        f"{_among(group, people, 'swing_deg')}, the sensor swings by {swing_deg:.1f}° with each "
        f"stride, as a {likely.segment} does. `placement` is {declared.name}, but is probably "
        f"{likely.name}. All measures of these recordings are left empty."
    )
    yield Verdict(kinds.SITE_PLACEMENT_DOUBTFUL.found(message), lambda name, basis: True)


def _odd_swing_deg(group: RecordingGroup, people: People) -> float | None:
    between_deg = (SWING_LIMITS_DEG["trunk"][1] + SWING_LIMITS_DEG["thigh"][0]) / 2
    limits_deg = SWING_LIMITS_DEG[PLACEMENTS[group.placement].segment]
    return _outside(people, "swing_deg", limits_deg, between_deg)


def _check_axes(group: RecordingGroup, people: People) -> Iterator[Verdict]:
    witnesses: list[tuple[Evidence, tuple[float, float], float, str]] = [
        (
            "axes_misfit_ratio",
            (0, MAX_AXES_MISFIT_RATIO),
            1.1,
            "the gyroscope would agree much better with the accelerometer if it had other axes",
        )
    ]
    # A thigh that is taken for a trunk turns and twists in its own way.
    if _odd_swing_deg(group, people) is None:
        twisting = "the sensor moves to the wrong side when the pelvis twists"
        turning = "the acceleration points out of the turns, and not into them"
        witnesses.append(("turning_speed_mps", (MIN_TURNING_SPEED_MPS, np.inf), 0, turning))
        witnesses.append(("twist_correlation", (MIN_TWIST_CORRELATION, np.inf), 0, twisting))
    seen = {
        name: what
        for name, limits, usual, what in witnesses
        if _outside(people, name, limits, usual)
    }
    if seen and "axes" not in group.confirmed:
        message = (
            f"{_among(group, people, next(iter(seen)))}, {', and '.join(seen.values())}. An axis "
            "is probably reversed or swapped, which also makes the direction of gravity wrong. All "
            "measures except cadence and the total time are left empty."
        )
        kept = ("total_duration", "w_cadence", "w_steady_cadence")
        yield Verdict(kinds.SITE_AXES_DOUBTFUL.found(message), lambda name, basis: name not in kept)


def _check_rate_and_scale(group: RecordingGroup, people: People) -> Iterator[Verdict]:
    """Tell a wrong rate from a wrong gyroscope scale. Both change every angle by one factor."""
    if turn_deg := _outside(people, "half_turn_deg", HALF_TURN_LIMITS_DEG, 180):
        factor = turn_deg / 180
        seen = f"{_among(group, people, 'half_turn_deg')}, a half turn reads {turn_deg:.0f}°"
    elif "half_turn_deg" not in people and (
        gain := _outside(people, "gyro_gain", GYRO_GAIN_LIMITS, 1)
    ):
        factor = gain
        seen = (
            f"{_among(group, people, 'gyro_gain')}, the rotation does not fit the tilt that the "
            "accelerometer shows"
        )
    else:
        return
    if (rate_hz := group.sensor.rate_hz) and _may_be_rate(group, people, factor):
        message = (
            f"{seen}. `sensor.rate_hz` is {rate_hz:g}, but is probably about "
            f"{_likely_rate_hz(rate_hz * factor):g}. Every time and angle depends on it, so all "
            "measures of these recordings are left empty."
        )
        yield Verdict(kinds.SITE_RATE_DOUBTFUL.found(message), lambda name, basis: True)
    elif "gyro_unit" not in group.confirmed:
        message = (
            f"{seen}. The gyroscope probably reads about {factor:.2f} times the true rate. Angles "
            "and the measures of angular rate are left empty."
        )
        yield Verdict(kinds.SITE_GYRO_SCALE_DOUBTFUL.found(message), _rests_on_gyro_scale)


def _may_be_rate(group: RecordingGroup, people: People, factor: float) -> bool:
    """Test whether the rate explains the factor: it would also scale the path by the steps."""
    if "rate_hz" in group.confirmed:
        return False
    if "path_m" not in people or PLACEMENTS[group.placement].segment != "trunk":
        return True
    path_share = np.median(people["path_m"]) / sum(group.path_m)
    return bool(abs(np.log(path_share / factor)) < abs(np.log(path_share)))


def _likely_rate_hz(rate_hz: float) -> float:
    nearest_hz = COMMON_RATES_HZ[np.argmin(np.abs(COMMON_RATES_HZ - rate_hz))]
    return float(nearest_hz if abs(nearest_hz / rate_hz - 1) < NEAR_RATE_SHARE else round(rate_hz))


def _rests_on_gyro_scale(name: str, basis: str | None) -> bool:
    return "_gyro_" in name or name.endswith(("angle", "flexion_range"))


def _check_path(group: RecordingGroup, people: People) -> Iterator[Verdict]:
    declared_m, ratio = sum(group.path_m), MAX_PATH_RATIO[PLACEMENTS[group.placement].segment]
    limits_m = (declared_m - PATH_SLACK_M) / ratio, declared_m * ratio + PATH_SLACK_M
    if "path_m" in group.confirmed or not (
        path_m := _outside(people, "path_m", limits_m, declared_m)
    ):
        return
    message = (
        f"{_among(group, people, 'path_m')}, the steps of brisk walking cover about "
        f"{round(2 * path_m) / 2:g} m one way, but `path_m` gives {declared_m:g} m. The speeds, "
        "lengths and distances that depend on the path are left empty."
    )
    yield Verdict(kinds.SITE_PATH_DOUBTFUL.found(message), _rests_on_path)


def _rests_on_path(name: str, basis: str | None) -> bool:
    return name in _FROM_PATH or (basis == "path" and name in _FROM_STRIDE_LENGTH)
