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
from upandgo.features.gait import cadence_spm, rise_m, straight_strides
from upandgo.features.spans import phase_spans, span_of
from upandgo.features.withholding import Withheld, unmeasurable
from upandgo.schemas.features import AXES, SENSORS, SIGNAL_PHASES, FeaturePhase, is_lateral
from upandgo.schemas.findings import measuring, reading, segmenting
from upandgo.schemas.protocols import STAND_UP
from upandgo.schemas.segments import Segmentation, Span
from upandgo.schemas.signals import ML, RATE_HZ, BodySignal, Floats, samples
from upandgo.schemas.trial import TrialSetup

CUTOFF_HZ = 5.0
FILTER_ORDER = 4
# Half a period of the cut-off: anything shorter shows the filter, not the person.
MIN_PHASE_S = 0.1
# A boundary this near to a gap may really lie inside it, and the filter reaches as far.
GAP_REACH_S = 0.1
# A boundary may be rounded to just beyond the recording.
EDGE_SLACK_S = 0.1
# A long wait for the next contact is a pause, unless the person turns this far meanwhile.
HOLE_STEPS = 1.9
MAX_STEPLESS_DEG = 90.0
MIN_POSTURE_S = 1.0

Formula = Callable[["Trial"], float]


@dataclass(frozen=True)
class Trial:
    """One performance of a test, and its features as far as they have been asked for."""

    signal: BodySignal
    segmentation: Segmentation
    setup: TrialSetup
    contacts_s: Floats
    formulas: Mapping[str, Formula]
    outcomes: dict[str, float | Withheld] = field(default_factory=dict)
    # The features that were made from others, and the chain of those being worked out now.
    derived: set[str] = field(default_factory=set, init=False)
    _under_way: list[str] = field(default_factory=list, init=False)

    def outcome(self, name: str) -> float | Withheld:
        """A feature's value, or the reason why it has none."""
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
        """Another feature. If that is withheld, so is the one that asks, for the same reason."""
        outcome = self.outcome(name)
        if isinstance(outcome, Withheld):
            raise outcome
        return outcome

    @cached_property
    def spans(self) -> dict[FeaturePhase, Span]:
        return phase_spans(self.segmentation, self.setup.protocol, self.contacts_s)

    @cached_property
    def phases(self) -> dict[FeaturePhase, "PhaseSignal"]:
        return {name: PhaseSignal(self, name) for name in SIGNAL_PHASES if name in self.spans}

    @cached_property
    def filtered(self) -> dict[str, Floats]:
        """The whole recording, low-passed as the paper prescribes, under "acc" and "gyro"."""
        both = np.hstack([self.signal.acc_mps2, self.signal.gyro_dps])
        both = low_pass(both, CUTOFF_HZ, order=FILTER_ORDER)
        return dict(zip(SENSORS, (both[:, :3], both[:, 3:]), strict=True))

    @cached_property
    def strides(self) -> Floats:
        """Three contact times for each regular stride of the straight walks."""
        protocol = self.setup.protocol
        walks = [span_of(self.segmentation, walk.name) for walk in protocol.of_kind("walk")]
        strides = straight_strides(self.contacts_s, walks, self.signal.in_gap)
        if not len(strides):
            cause = "The straight walks show too few regular, unbroken strides"
            raise Withheld(measuring.TOO_FEW_STRIDES, cause)
        return strides

    @cached_property
    def rise_m(self) -> float:
        """How far the trunk rises and falls in the average step."""
        self.require_lower_back()
        self.require_sound_gyroscope()
        vertical_mps2 = np.einsum("ij,ij->i", self.filtered["acc"], self.signal.up)
        if (rise := rise_m(vertical_mps2, self.filtered["gyro"][:, ML], self.strides)) is None:
            cause = "The trunk rises and falls too little with each step"
            raise Withheld(measuring.STEPS_TOO_FLAT, cause)
        return rise

    def interval_s(self, span: Span) -> float:
        """From one boundary to another, whatever happens between them; negative if reversed."""
        for time_s in span:
            if not -EDGE_SLACK_S <= time_s <= self.signal.duration_s + EDGE_SLACK_S:
                raise unmeasurable("A phase lies outside the recording")
            if cause := self._unrecorded.get(time_s):
                raise Withheld(measuring.FEATURES_CUT_OFF, cause)
        for time_s in span:
            self.require_unbroken(Span(time_s, time_s))
        return span.duration_s

    def duration_s(self, span: Span) -> float:
        if self.interval_s(span) <= 0:
            raise unmeasurable("A phase takes no time")
        return span.duration_s

    def window(self, span: Span) -> slice:
        """The samples of a span, all of which were recorded."""
        if self.duration_s(span) < MIN_PHASE_S:
            raise unmeasurable("A phase is too short")
        self.require_unbroken(span)
        return samples(*span)

    def steps_between(self, start_s: float, end_s: float) -> int:
        step_s = 60 / cadence_spm(self.strides)
        before_s, after_s = self.contacts_s[:-1], self.contacts_s[1:]
        holes = (
            (after_s - before_s > HOLE_STEPS * step_s) & (after_s > start_s) & (before_s < end_s)
        )
        for hole in zip(before_s[holes], after_s[holes], strict=True):
            if abs(self.signal.angle_deg(*np.clip(hole, start_s, end_s))) > MAX_STEPLESS_DEG:
                cause = "The person turns on steps too soft to be seen"
                raise Withheld(measuring.STEPS_UNSEEN, cause)
        return int(np.count_nonzero((self.contacts_s >= start_s) & (self.contacts_s < end_s)))

    def require_lower_back(self) -> None:
        if self.setup.profile.segment != "trunk":
            raise Withheld(measuring.NEEDS_LOWER_BACK, "The sensor was not on the lower back")
        if segmenting.PLACEMENT_DOUBTFUL.code in self._codes:
            raise Withheld(measuring.NEEDS_LOWER_BACK, "The sensor swings as if on a thigh")

    def require_sound_gyroscope(self) -> None:
        if reading.AXES_DISAGREE.code in self._codes:
            cause = "The gyroscope's axes are not those of the accelerometer"
            raise Withheld(measuring.FEATURES_NEED_AXES, cause)

    def require_axis(self, axis: str) -> None:
        self.require_sound_gyroscope()
        if measuring.AXES_UNKNOWN.code in self._codes:
            raise Withheld(measuring.FEATURES_NEED_AXES, "The body's axes are not known")
        if measuring.FORWARD_UNKNOWN.code in self._codes and axis != "v":
            raise Withheld(measuring.FEATURES_NEED_AXES, "Which way is forward is not known")
        if self._slip_deg > self.setup.profile.max_slip_deg:
            cause = (
                f"The sensor's tilt differs by {self._slip_deg:.0f} degrees between the straight "
                "walks, as if it slipped"
            )
            raise Withheld(measuring.FEATURES_NEED_AXES, cause)

    def require_unbroken(self, span: Span) -> None:
        if self.signal.in_gap[samples(span.start_s - GAP_REACH_S, span.end_s + GAP_REACH_S)].any():
            cause = "Samples are missing for too long to be bridged"
            raise Withheld(measuring.FEATURES_IN_GAP, cause)

    @cached_property
    def _codes(self) -> set[str]:
        return {finding.code for finding in (*self.signal.findings, *self.segmentation.findings)}

    @cached_property
    def _slip_deg(self) -> float:
        """The largest angle between the sensor's mean postures in two straight walks."""
        postures = []
        for walk in self.setup.protocol.of_kind("walk"):
            within = samples(*span_of(self.segmentation, walk.name))
            up = self.signal.up[within][~self.signal.in_gap[within]]
            if len(up) >= MIN_POSTURE_S * RATE_HZ:
                total = up.sum(axis=0)
                postures.append(total / np.linalg.norm(total))
        cosine = min((one @ other for one, other in combinations(postures, 2)), default=1.0)
        return math.degrees(math.acos(np.clip(cosine, -1, 1)))

    @cached_property
    def _unrecorded(self) -> dict[float, str]:
        """The boundaries that are only the edge of the recording."""
        boundaries: dict[float, str] = {}
        for phase in filter(
            self.segmentation.cut_off.__contains__, self.setup.protocol.phase_names
        ):
            start_s, end_s = span_of(self.segmentation, phase)
            if len(self.setup.protocol.phases) == 1:
                cause = f"The recording holds only part of {phase}"
                boundaries |= {start_s: cause, end_s: cause}
            elif start_s < self.signal.duration_s - end_s:
                boundaries[start_s] = f"The recording starts during {phase}"
            else:
                boundaries[end_s] = f"The recording stops during {phase}"
        return boundaries


@dataclass(frozen=True)
class PhaseSignal:
    """The signal of StW, T1, T2, T3 or TtS."""

    trial: Trial
    name: FeaturePhase

    @property
    def span(self) -> Span:
        return self.trial.spans[self.name]

    @cached_property
    def filtered(self) -> dict[str, Floats]:
        """Interpolated from the exact bounds, so that no feature jumps as a bound is rounded."""
        self.trial.window(self.span)
        first, stop = np.multiply(self.span, RATE_HZ)
        at = np.linspace(first, stop - 1, round(stop - first))
        below = np.floor(at).astype(int)
        share = (at - below)[:, None]
        return {
            sensor: (1 - share) * values.take(below, axis=0, mode="clip")
            + share * values.take(below + 1, axis=0, mode="clip")
            for sensor, values in self.trial.filtered.items()
        }

    @property
    def turns(self) -> bool:
        return SIGNAL_PHASES[self.name] != STAND_UP.name

    @cached_property
    def turn(self) -> Span:
        """The part in which the person turns, which for TtS is not the whole."""
        turn = span_of(self.trial.segmentation, SIGNAL_PHASES[self.name])
        self.trial.window(turn)
        return turn

    @cached_property
    def turn_deg(self) -> float:
        """Positive to the left. The segment's own angle, so that a turn has only one."""
        between_bounds_deg = self.trial.signal.angle_deg(*self.turn)
        own_deg = self.trial.segmentation[SIGNAL_PHASES[self.name]].angle_deg
        return between_bounds_deg if own_deg is None else own_deg

    @cached_property
    def flexion_deg(self) -> float:
        self.trial.require_axis("ap")
        return float(np.ptp(self.trial.signal.pitch_deg[self.trial.window(self.span)]))

    def channel(self, sensor: str, axis: str) -> Floats:
        """The filtered samples, with a right turn mirrored into a left one."""
        values = self.filtered[sensor][:, AXES.index(axis)]
        self.trial.require_axis(axis)
        mirrored = self.turns and is_lateral(sensor, axis) and self.turn_deg < 0
        return -values if mirrored else values
