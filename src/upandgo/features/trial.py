"""A trial as the features' functions see it: it hands out only what can be trusted.

Every method here raises `Withheld` where an unrecorded boundary, a long gap or unknown axes would
distort its answer, so a feature's function needs no checks of its own.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations

import numpy as np

from upandgo.dsp.filters import low_pass
from upandgo.dsp.quantiles import median
from upandgo.features import gait
from upandgo.features.path import Distances
from upandgo.features.phase_signal import PhaseSignal
from upandgo.features.regularity import harmonic_ratios, step_and_stride_regularity
from upandgo.features.spans import phase_spans, span_of
from upandgo.features.withholding import CLIPPED_CAUSE, Withheld, unmeasurable
from upandgo.schemas.features import SENSORS, FeaturePhase, signal_phases_of
from upandgo.schemas.findings import measuring, reading, segmenting
from upandgo.schemas.protocols import Protocol
from upandgo.schemas.segments import Segmentation, Span
from upandgo.schemas.signals import GRAVITY_MPS2, RATE_HZ, BodySignal, Floats, samples
from upandgo.schemas.steps import UNKNOWN_SIDE, Steps
from upandgo.schemas.trial import TrialSetup

CUTOFF_HZ = 5.0
FILTER_ORDER = 4
# Half a period of the cut-off: anything shorter shows the filter, not the person.
MIN_PHASE_S = 0.1
# The filter spreads a gap this far.
GAP_REACH_S = 0.1
# A boundary is found from the movement on both sides, so a gap within a step of it can move it.
# This is the least such time, from gaps that were cut into the paris and castellon trials.
BOUNDARY_REACH_S = 0.5
# A boundary may be rounded to just beyond the recording.
EDGE_SLACK_S = 0.1
# A long wait for the next contact is a pause, unless the person turns this far meanwhile.
HOLE_STEPS = 1.9
MAX_STEPLESS_DEG = 90.0
# A wait of this many step times is a stop, and not a missed contact.
STOP_STEPS = 2.5
MIN_POSTURE_S = 1.0
# What clipping hides is only estimated, so an angle is withheld well before it is 3% too small.
MAX_LOST_ANGLE_SHARE = 0.015
# A turn's angle also takes in the rotation this near to its bounds.
ANGLE_REACH_S = 0.5

Formula = Callable[["Trial"], float]


@dataclass(frozen=True)
class Trial:
    """One performance of a test, and its features as far as they have been asked for."""

    signal: BodySignal
    segmentation: Segmentation
    setup: TrialSetup
    detected: Steps
    formulas: Mapping[str, Formula]
    outcomes: dict[str, float | Withheld] = field(default_factory=dict)
    # What clipping may have taken from the heading, up to each sample.
    lost_heading_deg: Floats | None = None
    # The features that were made from others, and the chain of those being worked out now.
    derived: set[str] = field(default_factory=set, init=False)
    _under_way: list[str] = field(default_factory=list, init=False)

    def outcome(self, name: str) -> float | Withheld:
        """Give a feature's value, or the reason why it has none."""
        self.derived.update(self._under_way)
        if name not in self.outcomes:
            self._under_way.append(name)
            try:
                value = float(self.formulas[name](self))
                if not math.isfinite(value):
                    raise unmeasurable("A phase holds no movement")
                self.outcomes[name] = value
            except Withheld as reason:
                # A traceback would keep this trial and its signal alive in a cycle.
                self.outcomes[name] = reason.with_traceback(None)
            self._under_way.pop()
        return self.outcomes[name]

    def value(self, name: str) -> float:
        """Give another feature. If that is withheld, so is the one that asks."""
        outcome = self.outcome(name)
        if isinstance(outcome, Withheld):
            raise outcome
        return outcome

    @cached_property
    def protocol(self) -> Protocol:
        """Give the protocol with the phases of this performance."""
        return self.setup.protocol.performed(s.phase for s in self.segmentation.segments)

    @cached_property
    def spans(self) -> dict[FeaturePhase, Span]:
        return phase_spans(self.segmentation, self.protocol, self.detected.contacts_s)

    @cached_property
    def walks(self) -> list[Span]:
        return [span_of(self.segmentation, walk.name) for walk in self.protocol.of_kind("walk")]

    @cached_property
    def phases(self) -> dict[FeaturePhase, list[PhaseSignal]]:
        """Give each phase's signal. In a timed walk, T2 is every turn that the person finished."""
        if self.protocol.repeats:
            turns = [phase.name for phase in self.protocol.phases[:-1] if phase.kind == "turn"]
            return {"T2": [PhaseSignal(self, t, span_of(self.segmentation, t)) for t in turns]}
        return {
            name: [PhaseSignal(self, phase, self.spans[name])]
            for name, phase in signal_phases_of(self.protocol).items()
        }

    @cached_property
    def distances(self) -> Distances:
        return Distances(self)

    @cached_property
    def filtered(self) -> dict[str, Floats]:
        """Give the signal, low-passed as the paper prescribes, under "acc" and "gyro"."""
        both = np.hstack([self.signal.acc_mps2, self.signal.gyro_dps])
        both = low_pass(both, CUTOFF_HZ, order=FILTER_ORDER)
        return dict(zip(SENSORS, (both[:, :3], both[:, 3:]), strict=True))

    @cached_property
    def steps(self) -> Steps:
        """Give the detected steps, and the soft one that ends a test without a chair."""
        last = self.protocol.phases[-1]
        if last.kind == "sit" or last.name in self.segmentation.cut_off:
            return self.detected
        return gait.with_closing_step(self.detected, self.spans["Total"].end_s)

    @cached_property
    def sides(self) -> Floats:
        try:
            self.require_lower_back()
            self.require_axis("ml")
        except Withheld:
            return np.full(len(self.steps.sides), UNKNOWN_SIDE)
        return self.steps.sides

    @cached_property
    def has_clear_rhythm(self) -> bool:
        on_trunk = self.setup.profile.segment == "trunk"
        return gait.has_clear_rhythm(self.detected, self.walks, on_trunk=on_trunk)

    @cached_property
    def strides(self) -> Floats:
        """Give three contact times for each regular stride of the straight walks."""
        if not self.has_clear_rhythm:
            cause = "The steps do not have the same rhythm as the sway of the body"
            raise Withheld(measuring.RHYTHM_UNCLEAR, cause)
        strides = gait.straight_strides(self.detected.contacts_s, self.walks, self.signal.in_gap)
        if not len(strides):
            cause = "The straight walks show too few regular, unbroken strides"
            raise Withheld(measuring.TOO_FEW_STRIDES, cause)
        return strides

    @cached_property
    def steady_strides(self) -> Floats:
        """Select the strides that are not beside a start, a stop or a turn."""
        strides = gait.steady_strides(self.strides, self.detected, self.walks)
        if len(strides) < gait.MIN_STEADY_STRIDES:
            cause = f"The straight walks have fewer than {gait.MIN_STEADY_STRIDES} steady strides"
            raise Withheld(measuring.TOO_FEW_STEADY_STRIDES, cause)
        return strides

    @cached_property
    def regularity(self) -> tuple[float, float]:
        self.require_lower_back()
        self.require_sound_gyroscope()
        return step_and_stride_regularity(self.signal.vertical_acc_mps2, self.steady_strides)

    @cached_property
    def harmonic_ratios(self) -> Floats:
        self.require_lower_back()
        strides = self.steady_strides
        return harmonic_ratios(self.signal.acc_mps2 - GRAVITY_MPS2 * self.signal.up, strides)

    @cached_property
    def stops(self) -> list[Span]:
        """List the times in W when the person stands: no step, no turning and no lost samples."""
        step_s, walk = 60 / gait.cadence_spm(self.strides), self.spans["W"]
        contacts_s = self.steps.contacts_s
        times_s = np.r_[walk.start_s, contacts_s[gait.is_within(contacts_s, [walk])], walk.end_s]
        waits = np.flatnonzero(np.diff(times_s) > STOP_STEPS * step_s)
        return [
            stop
            for stop in (Span(times_s[i] + step_s / 2, times_s[i + 1] - step_s / 2) for i in waits)
            if abs(self.signal.angle_deg(*stop)) <= MAX_STEPLESS_DEG
            and self.signal.in_gap[samples(*stop)].mean() < 0.5
        ]

    def interval_s(self, span: Span) -> float:
        """Give the time from one boundary to another, which is negative if they are reversed."""
        for time_s in span:
            if not -EDGE_SLACK_S <= time_s <= self.signal.duration_s + EDGE_SLACK_S:
                raise unmeasurable("A phase lies outside the recording")
            if cause := self._unrecorded.get(time_s):
                raise Withheld(measuring.FEATURES_CUT_OFF, cause)
        for time_s in span:
            self.require_unbroken(Span(time_s, time_s), self._boundary_reach_s)
        return span.duration_s

    def duration_s(self, span: Span) -> float:
        if self.interval_s(span) <= 0:
            raise unmeasurable("A phase takes no time")
        return span.duration_s

    def window(self, span: Span) -> slice:
        """Give the samples of a span, all of which must have been recorded."""
        if self.duration_s(span) < MIN_PHASE_S:
            raise unmeasurable("A phase is too short")
        self.require_unbroken(span)
        return samples(*span)

    def steps_between(self, start_s: float, end_s: float) -> int:
        step_s = 60 / gait.cadence_spm(self.strides)
        contacts_s = self.steps.contacts_s
        before_s, after_s = contacts_s[:-1], contacts_s[1:]
        holes = (
            (after_s - before_s > HOLE_STEPS * step_s) & (after_s > start_s) & (before_s < end_s)
        )
        for hole in zip(before_s[holes], after_s[holes], strict=True):
            if abs(self.signal.angle_deg(*np.clip(hole, start_s, end_s))) > MAX_STEPLESS_DEG:
                cause = "The steps in the turn are too soft to be detected"
                raise Withheld(measuring.STEPS_UNSEEN, cause)
        return int(np.count_nonzero((contacts_s >= start_s) & (contacts_s < end_s)))

    def require_lower_back(self) -> None:
        if self.setup.profile.segment != "trunk":
            raise Withheld(measuring.NEEDS_LOWER_BACK, "The sensor was not on the lower back")
        if segmenting.PLACEMENT_DOUBTFUL.code in self._codes:
            raise Withheld(measuring.NEEDS_LOWER_BACK, "The sensor swings as if on a thigh")

    def require_sound_gyroscope(self) -> None:
        if reading.AXES_DISAGREE.code in self._codes:
            cause = "The gyroscope's axes are not those of the accelerometer"
            raise Withheld(measuring.FEATURES_NEED_AXES, cause)

    def require_full_rate(self) -> None:
        if reading.RATE_LOW.code in self._codes:
            cause = "The sampling rate is too low for the high harmonics of a stride"
            raise Withheld(measuring.RATE_TOO_LOW_FOR_HARMONICS, cause)

    def require_whole_angle(self, phase: str) -> None:
        """Require that the gyroscope recorded all of a turn's rotation."""
        self.require_sound_gyroscope()
        turn = span_of(self.segmentation, phase)
        self.require_unbroken(turn)
        if self.lost_heading_deg is not None:
            near = samples(turn.start_s - ANGLE_REACH_S, turn.end_s + ANGLE_REACH_S)
            lost_deg = self.lost_heading_deg[near]
            limit_deg = MAX_LOST_ANGLE_SHARE * abs(self.signal.angle_deg(*turn))
            if len(lost_deg) and abs(lost_deg[-1] - lost_deg[0]) > limit_deg:
                raise Withheld(measuring.FEATURES_CLIPPED, CLIPPED_CAUSE)

    def require_axis(self, axis: str) -> None:
        self.require_sound_gyroscope()
        if measuring.AXES_UNKNOWN.code in self._codes:
            raise Withheld(measuring.FEATURES_NEED_AXES, "The body's axes are not known")
        if measuring.FORWARD_UNKNOWN.code in self._codes and axis != "v":
            raise Withheld(measuring.FEATURES_NEED_AXES, "The forward direction is not known")
        if self._slip_deg > self.setup.profile.max_slip_deg:
            cause = (
                f"The sensor's tilt differs by {self._slip_deg:.0f} degrees between the straight "
                "walks, as if it slipped"
            )
            raise Withheld(measuring.FEATURES_NEED_AXES, cause)

    def require_unbroken(self, span: Span, reach_s: float = GAP_REACH_S) -> None:
        near = Span(span.start_s - reach_s, span.end_s + reach_s)
        if self._has_gap and self.signal.in_gap[samples(*near)].any():
            cause = "A gap in the samples is too long to be filled"
            raise Withheld(measuring.FEATURES_IN_GAP, cause)

    @cached_property
    def _codes(self) -> set[str]:
        return {finding.code for finding in (*self.signal.findings, *self.segmentation.findings)}

    @cached_property
    def _has_gap(self) -> bool:
        return bool(self.signal.in_gap.any())

    @cached_property
    def _boundary_reach_s(self) -> float:
        steps_s = np.diff(self.detected.contacts_s)
        return max(BOUNDARY_REACH_S, median(steps_s) if len(steps_s) else 0)

    @cached_property
    def _slip_deg(self) -> float:
        """Give the largest angle between the sensor's mean postures in two straight walks."""
        postures = []
        for walk in self.walks:
            within = samples(*walk)
            recorded = ~self.signal.in_gap[within]
            if np.count_nonzero(recorded) >= MIN_POSTURE_S * RATE_HZ:
                total = recorded @ self.signal.up[within]
                postures.append(total / np.linalg.norm(total))
        cosine = min((one @ other for one, other in combinations(postures, 2)), default=1.0)
        return math.degrees(math.acos(min(max(cosine, -1), 1)))

    @cached_property
    def _unrecorded(self) -> dict[float, str]:
        """List the boundaries that are only the edge of the recording."""
        boundaries: dict[float, str] = {}
        for phase in filter(self.segmentation.cut_off.__contains__, self.protocol.phase_names):
            start_s, end_s = span_of(self.segmentation, phase)
            if len(self.protocol.phases) == 1:
                cause = f"The recording holds only part of {phase}"
                boundaries |= {start_s: cause, end_s: cause}
            elif start_s < self.signal.duration_s - end_s:
                boundaries[start_s] = f"The recording starts during {phase}"
            else:
                boundaries[end_s] = f"The recording stops during {phase}"
        return boundaries
