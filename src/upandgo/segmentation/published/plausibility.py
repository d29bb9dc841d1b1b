"""Check whether a method's phases fit the movement.

The papers assume that a recording holds one whole, well-done test. These checks move no boundary;
they keep a method from passing off something else as that test.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from upandgo.dsp.filters import running_mean
from upandgo.dsp.walking import walking_weights
from upandgo.schemas.findings import Finding, FindingKind
from upandgo.schemas.findings.published import METHOD_PHASES_DOUBTFUL, METHOD_PHASES_IMPLAUSIBLE
from upandgo.schemas.protocols import Phase, Protocol
from upandgo.schemas.segments import Segment
from upandgo.schemas.signals import RATE_HZ, BodySignal, Floats, samples
from upandgo.segmentation.published.runs import sample

# Shares of a turn's nominal angle: outside the first pair it is doubted, outside the other refused.
USUAL_TURN_SHARES = (0.6, 1.4)
POSSIBLE_TURN_SHARES = (1 / 3, 1.75)
# In each of these pairs, more than the first is doubted and more than the second is refused.
VEER_DEG = (60.0, 135.0)
TRANSFER_S = (6.0, 10.0)
WAIT_TO_SIT_S = (4.0, 10.0)
REST_S = {"walk": (3.0, 15.0), "turn": (3.0, 15.0), "rise": (1.0, 5.0), "sit": (1.0, 5.0)}
# A test with a 180° turn in it, before or after the one that was measured.
OTHER_TURN_DEG = 150.0
# A mean over this time takes out the sway of each stride.
SWAY_S = 1.0
REST_DPS = 5.0
# Trunk or thigh, a transfer tilts the sensor by more than this.
LEAST_TRANSFER_TILT_DEG = 5.0
# So much change of posture within a walk is a transfer, or bending down.
DOUBTFUL_BEND_DEG = 35.0
# A transfer was under way at an end of the recording if it reaches it, or if it is near and the
# sensor never comes to rest in between.
EDGE_S = 0.05
NEAR_EDGE_S = 1.5
UNDER_WAY_DPS = 15.0
LULL_S = 0.3
# The trunk stops rotating at a transfer's deepest lean. A seated thigh tilts by more than this.
DEEP_LEAN_DEG = (10.0, 50.0)

_Doubt = tuple[FindingKind, str]


def cut_off_phases(signal: BodySignal, segments: Sequence[Segment]) -> frozenset[str]:
    """Name the first and the last phase, if the recording starts or stops during them."""
    rotation_dps = running_mean(np.linalg.norm(signal.gyro_dps, axis=1), SWAY_S / 4)
    first, last = segments[0], segments[-1]
    ends = (
        (first, first.start_s, samples(0, first.start_s + EDGE_S), 0),
        (last, signal.duration_s - last.end_s, slice(sample(last.end_s - EDGE_S), None), -1),
    )

    def is_under_way(beyond: slice, edge: int) -> bool:
        is_leaning = DEEP_LEAN_DEG[0] < signal.pitch_deg[edge] < DEEP_LEAN_DEG[1]
        has_rested = (rotation_dps[beyond] < UNDER_WAY_DPS).sum() > sample(LULL_S)
        return bool(is_leaning or (rotation_dps[edge] > UNDER_WAY_DPS and not has_rested))

    return frozenset(
        segment.phase
        for segment, margin_s, beyond, edge in ends
        if margin_s <= EDGE_S or (margin_s < NEAR_EDGE_S and is_under_way(beyond, edge))
    )


def check_plausibility(
    method: str, signal: BodySignal, protocol: Protocol, segments: Sequence[Segment]
) -> Iterator[Finding]:
    """Give an error for what cannot be the test, and a warning for what may not be."""
    movement = _Movement(signal, samples(segments[0].end_s, segments[-1].start_s))
    for phase, segment in zip(protocol.phases, segments, strict=True):
        for doubt, what in movement.against(phase, segment):
            yield doubt.found(
                f"The method {method} placed {phase.name} from {segment.start_s:.1f} s to "
                f"{segment.end_s:.1f} s, but {what}."
            )
    walks = (s for p, s in zip(protocol.phases, segments, strict=True) if p.kind == "walk")
    if all(_range_deg(movement.course_deg, walk) > VEER_DEG[0] for walk in walks):
        yield METHOD_PHASES_IMPLAUSIBLE.found(
            f"None of the walks that the method {method} found is straight."
        )
    *_, turn, sit = segments
    ended = f"The method {method} ended {turn.phase} at {turn.end_s:.1f} s, but"
    veer_deg = np.ptp(movement.course_deg[samples(turn.end_s - EDGE_S, sit.end_s)])
    if kind := _beyond(veer_deg, VEER_DEG):
        yield kind.found(f"{ended} the person turns {veer_deg:.0f}° more.")
    if kind := _beyond(sit.start_s - turn.end_s, WAIT_TO_SIT_S):
        yield kind.found(f"{ended} {sit.phase} starts at {sit.start_s:.1f} s.")
    outside = {"before": (0, segments[0].start_s), "after": (segments[-1].end_s, signal.duration_s)}
    for side, span_s in outside.items():
        course_deg = movement.course_deg[samples(*span_s)]
        if course_deg.size and np.ptp(course_deg) > OTHER_TURN_DEG:
            yield METHOD_PHASES_DOUBTFUL.found(
                f"The person also turns round {side} the test that the method {method} measured. "
                "It measures one test in a recording, so any other is left out."
            )


class _Movement:
    def __init__(self, signal: BodySignal, upright: slice) -> None:
        self.pitch_deg = signal.pitch_deg
        self.course_deg = running_mean(signal.heading_deg, SWAY_S)
        self.posture_deg = running_mean(self.pitch_deg, SWAY_S)
        self.at_rest = running_mean(np.linalg.norm(signal.gyro_dps, axis=1), 0.5) < REST_DPS
        walking = signal.walking
        if walking is None:
            walking = walking_weights(signal.vertical_acc_mps2, signal.up)
        walked = upright.start + np.flatnonzero(walking[upright])
        self.on_the_way = np.zeros(len(walking), bool)
        self.on_the_way[walked.min(initial=upright.stop) : walked.max(initial=0)] = True

    def against(self, phase: Phase, segment: Segment) -> Iterator[_Doubt]:
        during = samples(segment.start_s, segment.end_s)
        rest_s = self.at_rest[during].sum() / RATE_HZ
        if kind := _beyond(rest_s, REST_S[phase.kind]):
            # A rest on the way may be long. Before or after all walking, it shows a wrong transfer.
            elsewhere_s = (self.at_rest & ~self.on_the_way)[during].sum() / RATE_HZ
            kind = _beyond(elsewhere_s, REST_S[phase.kind]) or METHOD_PHASES_DOUBTFUL
            yield kind, f"the person keeps still there for {rest_s:.1f} s"
        if phase.kind == "turn":
            yield from _against_turn(abs(segment.angle_deg or 0), phase.nominal_deg or 1)
            onward_deg = np.sign(segment.angle_deg or 1) * self.course_deg[during]
            back_deg = (np.maximum.accumulate(onward_deg) - onward_deg).max()
            if kind := _beyond(back_deg, VEER_DEG):
                yield kind, f"the person also turns {back_deg:.0f}° the other way there"
        elif phase.kind == "walk":
            yield from self._against_walk(segment)
        elif np.ptp(self.pitch_deg[during]) < LEAST_TRANSFER_TILT_DEG:
            yield METHOD_PHASES_IMPLAUSIBLE, "the sensor hardly tilts there"
        elif kind := _beyond(segment.duration_s, TRANSFER_S):
            yield kind, f"a transfer rarely lasts over {TRANSFER_S[0]:.0f} s"

    def _against_walk(self, walk: Segment) -> Iterator[_Doubt]:
        veer_deg, bend_deg = _range_deg(self.course_deg, walk), _range_deg(self.posture_deg, walk)
        if kind := _beyond(veer_deg, VEER_DEG):
            yield kind, f"the person turns {veer_deg:.0f}° there"
        if bend_deg > DOUBTFUL_BEND_DEG:
            yield METHOD_PHASES_DOUBTFUL, f"the sensor's tilt changes by {bend_deg:.0f}° there"


def _range_deg(mean_deg: Floats, walk: Segment) -> float:
    """Measure a trace's range in a walk, without its ends, where other phases reach in."""
    inner_deg = mean_deg[samples(walk.start_s + SWAY_S / 4, walk.end_s - SWAY_S / 4)]
    return float(np.ptp(inner_deg)) if inner_deg.size else 0.0


def _beyond(value: float, limits: tuple[float, float]) -> FindingKind | None:
    if value > limits[1]:
        return METHOD_PHASES_IMPLAUSIBLE
    return METHOD_PHASES_DOUBTFUL if value > limits[0] else None


def _against_turn(angle_deg: float, nominal_deg: float) -> Iterator[_Doubt]:
    for (least, most), kind in (
        (POSSIBLE_TURN_SHARES, METHOD_PHASES_IMPLAUSIBLE),
        (USUAL_TURN_SHARES, METHOD_PHASES_DOUBTFUL),
    ):
        if not least <= angle_deg / nominal_deg <= most:
            yield kind, f"the person turns {angle_deg:.0f}° there, not about {nominal_deg:.0f}°"
            return
