"""The feature dictionary, behind the warehouse's columns, the docs and the pooling rule.

Published features and their labels are those of Albites-Sanabria et al. 2025, Table III.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from upandgo.schemas.protocols import Protocol

FeaturePhase = Literal["StW", "W", "T1", "T2", "T3", "TtS", "Total"]

SENSORS = ("acc", "gyro")
AXES = ("v", "ml", "ap")
STATISTICS = ("max", "range", "mean", "rms", "njs")
# The phases that have signal statistics, and the protocol's phase on which each of them rests.
SIGNAL_PHASES: dict[FeaturePhase, str] = {
    "StW": "stand_up",
    "T1": "corner_out",
    "T2": "turn_around",
    "T3": "corner_back",
    "TtS": "final_turn",
}


@dataclass(frozen=True)
class Feature:
    """One measure of a trial. A value outside `plausible` is kept, with a warning."""

    name: str
    label: str
    unit: str
    description: str
    published: bool
    path_dependent: bool
    phase: FeaturePhase
    plausible: tuple[float, float] | None


def is_lateral(sensor: str, axis: str) -> bool:
    """Say whether a left-right mirror changes a channel's sign."""
    return (sensor == "acc") == (axis == "ml")


_PHASE_WORDS = {
    "StW": "sit-to-walk",
    "T1": "the corner on the way out",
    "T2": "the turn around",
    "T3": "the corner on the way back",
    "TtS": "turn-to-sit",
}
_AXIS_WORDS = {"v": "vertical", "ml": "mediolateral", "ap": "anteroposterior"}
_STATISTIC_WORDS = {
    "max": ("Max", "Maximum"),
    "range": ("Range", "Maximum minus minimum"),
    "mean": ("Mean", "Mean"),
    "rms": ("RMS", "Root mean square, after subtracting the mean,"),
    "njs": ("NJS", "Normalized jerk score"),
}
# What a trunk or a thigh stays well within, once filtered at 5 Hz.
_SIGNAL_LIMITS = {"acc": 50.0, "gyro": 800.0}


def _feature(
    phase: FeaturePhase,
    name: str,
    label: str,
    unit: str,
    description: str,
    plausible: tuple[float, float] | None,
    *,
    published: bool = False,
    path_dependent: bool = False,
) -> Feature:
    return Feature(
        name=f"{phase.lower()}_{name}",
        label=f"{phase}-{label}",
        unit=unit,
        description=description,
        published=published,
        path_dependent=path_dependent,
        phase=phase,
        plausible=plausible,
    )


def _signal_statistic(phase: FeaturePhase, statistic: str, sensor: str, axis: str) -> Feature:
    label, words = _STATISTIC_WORDS[statistic]
    if phase == "StW" and is_lateral(sensor, axis):
        words = {"max": "Largest absolute value", "mean": "Absolute value of the mean"}.get(
            statistic, words
        )
    if sensor == "acc":
        quantity = f"the {_AXIS_WORDS[axis]} acceleration"
        unit = "m" if statistic == "njs" else "m/s^2"
    else:
        quantity = f"the angular rate about the {_AXIS_WORDS[axis]} axis"
        unit = "1" if statistic == "njs" else "deg/s"
    limit = _SIGNAL_LIMITS[sensor]
    plausible = {"max": (-limit, limit), "mean": (-limit, limit), "range": (0, 2 * limit)}
    plausible["rms"] = (0, limit)
    return _feature(
        phase,
        f"{statistic}_{sensor}_{axis}",
        f"{label} {sensor.capitalize()}{axis.upper()}",
        unit,
        f"{words} of {quantity} in {_PHASE_WORDS[phase]}",
        plausible.get(statistic),
        published=True,
    )


def _of_signal_phase(phase: FeaturePhase) -> Iterator[Feature]:
    words = _PHASE_WORDS[phase]
    is_transfer = phase in ("StW", "TtS")
    duration_s = (0.4, 90) if is_transfer else (0.2, 60)
    yield _feature(
        phase, "duration", "Duration", "s", f"Duration of {words}", duration_s, published=True
    )
    if phase != "StW":
        # Wider than the protocol's own ranges, which have a finding of their own.
        angle_deg = (20, 180) if phase in ("T1", "T3") else (45, 360)
        description = f"Angle turned in {words}, always positive"
        yield _feature(phase, "angle", "V Angle", "deg", description, angle_deg, published=True)
        description = f"Steps taken while turning in {words}"
        yield _feature(phase, "steps", "Steps", "steps", description, (0, 100))
    if is_transfer:
        description = (
            f"Range of the forward tilt of the trunk (or of the thigh, for a pocket) in {words}"
        )
        yield _feature(phase, "flexion_range", "Flexion Range", "deg", description, (2, 150))
        description = f"Peak speed of the lower back, up or down, in the transfer of {words}"
        label = "Peak Vertical Speed"
        yield _feature(phase, "peak_vertical_speed", label, "m/s", description, (0.02, 2.5))
    description = f"Spectral arc length of the angular speed in {words}; nearer zero is smoother"
    yield _feature(phase, "sparc", "SPARC", "1", description, None)
    for statistic in STATISTICS:
        for sensor in SENSORS:
            for axis in AXES:
                yield _signal_statistic(phase, statistic, sensor, axis)


# fmt: off
_OF_WALKING = (
    _feature("W", "cadence", "Cadence", "steps/min",
             "Steps a minute in the straight walks", (15, 240), published=True),
    _feature("W", "stride_length", "Stride Length", "m",
             "Mean length of a stride in the straight walks, from the path or a pendulum model",
             (0.1, 2.4), published=True, path_dependent=True),
    _feature("W", "speed", "Speed", "m/s",
             "Speed in the straight walks, from cadence and stride length",
             (0.03, 3), published=True, path_dependent=True),
    _feature("W", "steady_cadence", "Steady Cadence", "steps/min",
             "Steps a minute in steady strides, which are not beside a start, a stop or a turn",
             (15, 240)),
    _feature("W", "steady_stride_length", "Steady Stride Length", "m",
             "Mean length of the steady strides", (0.1, 2.4)),
    _feature("W", "steady_speed", "Steady Speed", "m/s", "Speed in the steady strides", (0.03, 3)),
    _feature("W", "gait_initiation", "Gait Initiation", "s",
             "From the end of rising to the first step; negative if the step comes first",
             (-5, 60), published=True),
    _feature("W", "duration", "Duration", "s",
             "From the first step to the final turn or, with no chair, to the last step",
             (1, 900), path_dependent=True),
    _feature("W", "steps", "Steps", "steps",
             "Steps taken in walking, those in its turns included", (2, 2500), path_dependent=True),
    _feature("W", "path_speed", "Path Speed", "m/s",
             "The distance along the declared path, divided by the walking time", (0.02, 3.5),
             path_dependent=True),
    _feature("W", "step_time_variability", "Step Time Variability", "%",
             "Coefficient of variation of each foot's step time in the steady strides", (0, 60)),
    _feature("W", "step_time_asymmetry", "Step Time Asymmetry", "%",
             "Unsigned difference between the two sides' mean step times, relative to their mean",
             (0, 150)),
    _feature("W", "step_regularity", "Step Regularity", "1",
             "Autocorrelation of the vertical acceleration at one step; 1 is perfectly regular",
             (-1, 1)),
    _feature("W", "stride_regularity", "Stride Regularity", "1",
             "Autocorrelation of the vertical acceleration at one stride; 1 is perfectly regular",
             (-1, 1)),
    *(_feature("W", f"harmonic_ratio_{axis}", f"Harmonic Ratio {axis.upper()}", "1",
               f"Harmonic ratio of the {_AXIS_WORDS[axis]} acceleration in the steady strides; "
               "higher is more symmetric", None) for axis in AXES),
    _feature("W", "sparc", "SPARC", "1",
             "Median spectral arc length of a stride's angular speed; nearer zero is smoother",
             None),
)
_OF_TIMED_WALK = (
    _feature("W", "distance", "Distance", "m",
             "The whole lengths of a timed walk, and the last part of one", (1, 2500),
             path_dependent=True),
    _feature("W", "turns", "Turns", "turns",
             "Turns in a timed walk, including one that it ends in", (0, 500), path_dependent=True),
    _feature("W", "rests", "Rests", "rests",
             "Times that the person stood for at least 2 s during a timed walk", (0, 100)),
    _feature("W", "rest_duration", "Rest Duration", "s",
             "Total duration of the rests in a timed walk", (0, 900)),
)
_SIT_INITIATION = _feature(
    "TtS", "sit_initiation", "Sit Initiation", "s",
    "From the end of the final turn to the start of sitting; negative if they overlap",
    (-20, 60), published=True,
)
_OF_WHOLE_TEST = (
    _feature("Total", "duration", "Duration", "s",
             "Duration of the whole test", (1.5, 900), path_dependent=True),
    _feature("Total", "duration_standard", "Duration, Standard Path (estimate)", "s",
             "Estimate of the whole test's duration over the standard distance: "
             "20 m for an L-test, 6 m for a Timed Up and Go", (2, 1500)),
)
# fmt: on

_IN_TEST_ORDER = (
    *_OF_WHOLE_TEST,
    *_of_signal_phase("StW"),
    *_OF_WALKING,
    *_OF_TIMED_WALK,
    *_of_signal_phase("T1"),
    *_of_signal_phase("T2"),
    *_of_signal_phase("T3"),
    _SIT_INITIATION,
    *_of_signal_phase("TtS"),
)
# The order is that of the columns of `features_wide`, so each release's features come last.
_ADDED_IN_0_2 = re.compile(
    r"w_(steady_.*|step_time_asymmetry|.*_regularity|harmonic_.*|distance|turns|rest.*)"
    r"|.*_peak_vertical_speed"
)
FEATURES: dict[str, Feature] = {
    feature.name: feature
    for feature in sorted(_IN_TEST_ORDER, key=lambda one: bool(_ADDED_IN_0_2.fullmatch(one.name)))
}


def signal_phases_of(protocol: Protocol) -> dict[FeaturePhase, str]:
    """Select the `SIGNAL_PHASES` that a test has. A last turn with no seat after it is no TtS."""
    if protocol.repeats:
        return {"T2": "turn_1"}
    return {
        phase: name
        for phase, name in SIGNAL_PHASES.items()
        if (protocol.turns_to_sit if phase == "TtS" else name in protocol.phase_names)
    }


def features_of(protocol: Protocol) -> tuple[str, ...]:
    """List the names of the features that a test has, in the dictionary's order."""
    absent = SIGNAL_PHASES.keys() - signal_phases_of(protocol).keys()
    applies = {
        "w_gait_initiation": "StW" not in absent,
        "total_duration_standard": protocol.standard_distance_m is not None,
    } | {feature.name: protocol.repeats for feature in _OF_TIMED_WALK}
    return tuple(
        name
        for name, feature in FEATURES.items()
        if feature.phase not in absent and applies.get(name, True)
    )
