"""Measure what a trial shows about its site's settings. Nothing here rests on the declared path."""

from collections.abc import Sequence

import numpy as np

from upandgo.dsp.filters import band_pass, running_mean
from upandgo.dsp.quantiles import median
from upandgo.dsp.strapdown import gyro_gain_by_tilt
from upandgo.features import gait, pendulum
from upandgo.schemas.evidence import Evidence
from upandgo.schemas.findings import measuring
from upandgo.schemas.protocols import Protocol
from upandgo.schemas.segments import Segment, Segmentation, Span
from upandgo.schemas.signals import GRAVITY_MPS2, ML, RATE_HZ, BodySignal, Floats, V, samples
from upandgo.schemas.steps import Steps
from upandgo.schemas.trial import TrialSetup

MIN_STEPS = 6
# Above the sway of a stride, which would drown the twist.
TWIST_BAND_HZ = (2.0, 8.0)
# The direction of a walk is read within this time of the turn, before a bias can add up.
HEADING_REACH_S = 4.0
# The rest beside the transfers shows gravity best.
CHAIR_MARGIN_S = 2.0
# Only a brisk walker's step length is known well enough to judge a path.
MIN_BRISK_CADENCE_SPM = 90.0
MIN_BRISK_SPEED_MPS = 0.9
MAX_BRISK_TURN_S = 3.5
# Step length over cadence, which differs little between healthy adults: the median at paris.
WALK_RATIO_M_PER_SPM = 0.0055
# A step in a half turn covers about this share of a straight one.
TURN_STEP_SHARE = 0.5

# A half turn, between the walks before and after it.
HalfTurn = tuple[Segment, Segment, Segment]


def trial_evidence(
    signal: BodySignal, segmentation: Segmentation | None, setup: TrialSetup, steps: Steps
) -> dict[str, float]:
    """Measure each `Evidence` that the trial shows. A trial with no phases shows only some."""
    codes = {finding.code for finding in signal.findings}
    found: dict[Evidence, float | None] = {
        "swing_deg": _swing_deg(signal, steps.contacts_s),
        "axes_misfit_ratio": signal.axes_misfit_ratio,
    }
    if setup.protocol.uses_chair:
        found["gyro_gain"] = _gyro_gain(signal, segmentation)
    if segmentation:
        protocol = setup.protocol.performed(one.phase for one in segmentation.segments)
        turns = _half_turns(signal, segmentation, protocol)
        found["path_m"] = _path_m(signal, segmentation, protocol, setup, steps, turns)
        if turns:
            found["half_turn_deg"] = median([_angle_deg(signal, turn) for turn in turns])
        if setup.profile.segment == "trunk" and measuring.FORWARD_UNKNOWN.code not in codes:
            found["turning_speed_mps"] = _turning_speed_mps(signal, turns)
            found["twist_correlation"] = _twist_correlation(signal, segmentation, protocol)
    return {name: float(value) for name, value in found.items() if value is not None}


def _swing_deg(signal: BodySignal, contacts_s: Floats) -> float | None:
    if len(contacts_s) < MIN_STEPS:
        return None
    stride_s = 2 * median(np.diff(contacts_s))
    swing = np.square(signal.up - running_mean(signal.up, stride_s)).sum(axis=1)
    at_steps = np.interp(contacts_s, signal.time_s, running_mean(swing, stride_s))
    return float(np.degrees(np.sqrt(max(median(at_steps), 0))))


def _gyro_gain(signal: BodySignal, segmentation: Segmentation | None) -> float | None:
    during = slice(None)
    if segmentation:
        first, *_, last = segmentation.segments
        during = samples(first.start_s - CHAIR_MARGIN_S, last.end_s + CHAIR_MARGIN_S)
    if (signal.in_gap | signal.gyro_clipped)[during].any():
        return None
    return gyro_gain_by_tilt(signal.acc_mps2[during], signal.gyro_dps[during])


def _half_turns(
    signal: BodySignal, segmentation: Segmentation, protocol: Protocol
) -> list[HalfTurn]:
    """List the half turns that lie between two walks and were recorded whole."""
    phases, unread = protocol.phases, signal.in_gap | signal.gyro_clipped
    turns = [
        (segmentation[before.name], segmentation[turn.name], segmentation[after.name])
        for before, turn, after in zip(phases, phases[1:], phases[2:], strict=False)
        if turn.nominal_deg == 180 and after.kind == "walk"
    ]
    return [one for one in turns if not unread[samples(one[1].start_s, one[1].end_s)].any()]


def _angle_deg(signal: BodySignal, half_turn: HalfTurn) -> float:
    before, turn, after = half_turn
    spans = (
        (max(before.start_s, turn.start_s - HEADING_REACH_S), turn.start_s),
        (turn.end_s, min(after.end_s, turn.end_s + HEADING_REACH_S)),
    )
    headings_deg = [
        np.interp(np.linspace(*span), signal.time_s, signal.heading_deg).mean() for span in spans
    ]
    return float(abs(headings_deg[1] - headings_deg[0]))


def _turning_speed_mps(signal: BodySignal, turns: Sequence[HalfTurn]) -> float | None:
    """Divide the acceleration into each turn by its rate, which gives the speed round the cone."""
    turns = [one for one in turns if one[1].duration_s <= MAX_BRISK_TURN_S]
    if not turns:
        return None
    along_up_mps2 = signal.vertical_acc_mps2 + GRAVITY_MPS2
    rightward_mps2 = signal.acc_mps2[:, ML] - along_up_mps2 * signal.up[:, ML]
    leftward_rad_s = running_mean(np.radians(np.gradient(signal.heading_deg)) * RATE_HZ, 1.0)
    speeds_mps: list[float] = []
    for _, turn, _ in turns:
        during = samples(turn.start_s - 0.5, turn.end_s + 0.5)
        rate = leftward_rad_s[during]
        speeds_mps.append(-float(rightward_mps2[during] @ rate) / max(float(rate @ rate), 1e-9))
    return median(speeds_mps)


def _twist_correlation(
    signal: BodySignal, segmentation: Segmentation, protocol: Protocol
) -> float | None:
    """Correlate the pelvis's twist with the sideways acceleration of a sensor behind it."""
    walks = protocol.of_kind("walk")
    during = samples(segmentation[walks[0].name].start_s, segmentation[walks[-1].name].end_s)
    if len(rate_dps := signal.gyro_dps[during, V]) < RATE_HZ:
        return None
    traces = np.column_stack([np.gradient(rate_dps), signal.acc_mps2[during, ML]])
    twist, sideways = band_pass(traces, *TWIST_BAND_HZ).T
    return float(twist @ sideways / max(np.linalg.norm(twist) * np.linalg.norm(sideways), 1e-12))


def _path_m(
    signal: BodySignal,
    segmentation: Segmentation,
    protocol: Protocol,
    setup: TrialSetup,
    steps: Steps,
    turns: Sequence[HalfTurn],
) -> float | None:
    """Multiply a brisk walker's step length by the steps that one length of the path took."""
    segments = [segmentation[phase.name] for phase in protocol.of_kind("walk")]
    walks = [Span(one.start_s, one.end_s) for one in segments]
    strides = gait.straight_strides(steps.contacts_s, walks, signal.in_gap)
    if not len(strides) or gait.cadence_spm(strides) < MIN_BRISK_CADENCE_SPM:
        return None
    if (step_m := _brisk_step_m(signal, setup, strides, turns)) is None:
        return None

    def count(start_s: float, end_s: float) -> float:
        numbers = np.arange(len(steps.contacts_s))
        return float(np.ptp(np.interp([start_s, end_s], steps.contacts_s, numbers)))

    def covered(turn: Segment) -> float:
        return TURN_STEP_SHARE * count(turn.start_s, turn.end_s)

    if protocol.repeats:
        # The last length is not whole, and the first may not be.
        lengths = [count(one.start_s, one.end_s) + covered(turn) for one, turn, _ in turns[1:]]
        return step_m * median(lengths) if lengths else None
    whole = Span(walks[0].start_s, walks[-1].end_s)
    if signal.in_gap[samples(*whole)].any() or segmentation.cut_off & {s.phase for s in segments}:
        return None
    turning = sum(count(turn.start_s, turn.end_s) - covered(turn) for _, turn, _ in turns)
    # One step ends at the first contact. With a chair, another is taken in the last turn.
    return step_m * (count(*whole) - turning + 1 + protocol.turns_to_sit) / protocol.passes


def _brisk_step_m(
    signal: BodySignal, setup: TrialSetup, strides: Floats, turns: Sequence[HalfTurn]
) -> float | None:
    if setup.profile.segment == "thigh":
        # A thigh does not show short steps, so the cohort and the turn must speak for the walker.
        is_brisk = all(turn.duration_s <= MAX_BRISK_TURN_S for _, turn, _ in turns)
        usual_m = WALK_RATIO_M_PER_SPM * gait.cadence_spm(strides)
        return usual_m if is_brisk and setup.gait == "fast" else None
    pendulum_m = pendulum.sensor_height_m(setup) or pendulum.USUAL_SENSOR_HEIGHT_M
    model = pendulum.estimate_stride(
        signal.vertical_acc_mps2, signal.gyro_dps[:, ML], strides, pendulum_m
    )
    if model and model.is_trusted and model.speed_mps >= MIN_BRISK_SPEED_MPS:
        return model.stride_length_m / 2
    return None
