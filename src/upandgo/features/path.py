"""Stride length and distance from the declared path, where that is better than the model.

This is the individual correction of Zijlstra and Hof 2003. The pendulum says how the speed changes
during a test, and the known distance says how large it is.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from scipy.ndimage import minimum_filter1d

from upandgo.dsp.filters import band_pass, running_mean
from upandgo.features import gait, pendulum
from upandgo.features.spans import span_of
from upandgo.features.withholding import Withheld
from upandgo.schemas.findings import measuring
from upandgo.schemas.results import StrideLengthBasis
from upandgo.schemas.segments import Span
from upandgo.schemas.signals import ML, RATE_HZ, Floats, Mask, samples
from upandgo.schemas.trial import LONGEST_STEP_M

if TYPE_CHECKING:
    from upandgo.features.trial import Trial

# In cycles a step.
BOUNCE_BAND = (0.6, 1.4)
# The feet go round the cone, and so cover this much more than the path in each half turn.
HALF_TURN_M = 0.4
# Covered in a chair test before the first foot lands, and in the final turn. A judgement.
UNTIMED_M = 0.4
# How far the distance walked one way may be from the declared one. Nothing anchors the ends of a
# walk without a turn, and it often has a run-up. Both are judgements.
PATH_ERROR_M, OPEN_PATH_ERROR_M = 0.5, 1.0
# The path is used if its relative error is at most this: where the model is trusted, where it
# lacks only a height, and where it is not trusted.
MAX_PATH_ERROR, MAX_PATH_ERROR_NO_HEIGHT, MAX_PATH_ERROR_NO_MODEL = 0.07, 0.15, 0.25
# The model's speed over the path's, where the path is right. The limits lie just outside the range
# in the stroke study, where the model is trusted and where it is not.
TRUSTED_RATIO, UNTRUSTED_RATIO = (0.76, 1.38), (0.6, 2.8)
# A length of a timed walk that differs more than this from the others is not one length.
MAX_LENGTH_DEVIATION = 0.3
# A gap as long as this brisk half turn may join two lengths. A judgement.
SHORTEST_TURN_S = 1.5
# A walk that bends further than this holds a turn that was not found.
MAX_BEND_DEG = 120.0
UNEQUAL_CAUSE = "The walks between the turns have different lengths"
# Steps on the spot bounce but cover no ground. So a turn counts for at most this distance, plus
# this time at the usual speed. Both are judgements, checked on the stroke study.
MAX_TURN_M, MAX_TURN_EXTRA_S = 1.5, 1.0
# The limit and the scale depend on each other, and settle within this many rounds.
TURN_LIMIT_ROUNDS = 4


@dataclass(frozen=True)
class Distances:
    """The distances of one trial. Like `Trial`, it raises `Withheld` for what it cannot trust."""

    trial: "Trial"

    @cached_property
    def declared_m(self) -> float:
        """Give the declared distance, or one length, unless the person cannot have walked it."""
        declared_m = self._unchecked_m
        try:
            path_stride_m = self.path_stride_m(self.trial.strides)
        except Withheld:
            return declared_m
        least_m, most_m = 0.0, 2 * LONGEST_STEP_M
        if model := self._model:
            low, high = TRUSTED_RATIO if model.is_trusted else UNTRUSTED_RATIO
            slack = 1 + self._path_error
            least_m = model.stride_length_m / high / slack
            most_m = model.stride_length_m / low * slack
        if not least_m <= path_stride_m <= most_m:
            what = "in each length" if self.trial.protocol.repeats else "of walking"
            cause = (
                f"The declared path gives {declared_m:g} m {what}, far "
                f"{'more' if path_stride_m > most_m else 'less'} than the steps cover"
            )
            raise Withheld(measuring.PATH_DOUBTFUL, cause)
        return declared_m

    @cached_property
    def basis(self) -> StrideLengthBasis:
        """Choose the better of the path and the model for this trial."""
        trial = self.trial
        trial.require_lower_back()
        trial.require_sound_gyroscope()
        strides, model = trial.strides, self._model
        has_height = pendulum.sensor_height_m(trial.setup) is not None
        max_error = MAX_PATH_ERROR_NO_MODEL
        if model and model.is_trusted:
            max_error = MAX_PATH_ERROR if has_height else MAX_PATH_ERROR_NO_HEIGHT
        if trial.setup.path_m and self._path_error <= max_error:
            try:
                if self.declared_m and self.path_stride_m(strides):
                    return "path"
            except Withheld:
                if not (has_height and model and model.is_usable):
                    raise
        if not has_height:
            cause = (
                "The person's height and the sensor's height are not given, and the path cannot "
                "replace them"
            )
            raise Withheld(measuring.NO_HEIGHT, cause)
        if not self.model_estimate(strides).is_usable:
            cause = "The walk is too slow or too uneven for the model of stride length"
            raise Withheld(measuring.STRIDE_MODEL_UNUSABLE, cause)
        return "model"

    def stride_length_m(self, strides: Floats) -> float:
        """Give the mean length of some strides."""
        if self.basis == "path":
            return self.path_stride_m(strides)
        return self.model_estimate(strides).stride_length_m

    def model_estimate(self, strides: Floats) -> pendulum.PendulumEstimate:
        """Apply the pendulum model, with a usual height if none is given."""
        trial = self.trial
        trial.require_lower_back()
        trial.require_sound_gyroscope()
        pendulum_m = pendulum.sensor_height_m(trial.setup) or pendulum.USUAL_SENSOR_HEIGHT_M
        pitch_rate_dps = trial.filtered["gyro"][:, ML]
        found = pendulum.estimate_stride(self._vertical_mps2, pitch_rate_dps, strides, pendulum_m)
        if found is None:
            cause = "The trunk rises and falls too little with each step"
            raise Withheld(measuring.STEPS_TOO_FLAT, cause)
        return found

    @cached_property
    def walked_m(self) -> float:
        """Add up the lengths of a timed walk, and the last part of one."""
        trial, length_m = self.trial, self.declared_m
        whole = trial.spans["W"]
        trial.interval_s(whole)
        if not self._lengths:
            progress = np.cumsum(self._pace)
            per_stride = _gained(progress, trial.strides[:, [0, 2]]).mean()
            strides = _gained(progress, np.array([whole]))[0] / per_stride
            return min(float(strides * self.stride_length_m(trial.strides)), length_m)
        if not self._are_alike.all():
            raise Withheld(measuring.LENGTHS_UNEQUAL, UNEQUAL_CAUSE)
        last = np.array([[self._lengths[-1].end_s, whole.end_s]])
        last_m = float(_gained(self._covered_m, last)[0]) - HALF_TURN_M / 2
        if last_m > (1 + MAX_LENGTH_DEVIATION) * length_m:
            raise Withheld(measuring.LENGTHS_UNEQUAL, "The last walk is longer than the others")
        return len(self._lengths) * length_m + min(max(last_m, 0), length_m)

    @cached_property
    def _model(self) -> pendulum.PendulumEstimate | None:
        try:
            return self.model_estimate(self.trial.strides)
        except Withheld:
            return None

    @cached_property
    def _vertical_mps2(self) -> Floats:
        vertical: Floats = np.einsum("ij,ij->i", self.trial.filtered["acc"], self.trial.signal.up)
        return vertical

    @property
    def _unchecked_m(self) -> float:
        if self.trial.setup.path_m is None:
            raise Withheld(measuring.NO_PATH, "The length of the path is not given")
        return self.trial.protocol.distance_m(self.trial.setup.path_m)

    @property
    def _path_error(self) -> float:
        protocol = self.trial.protocol
        is_open = protocol.passes == 1 and not protocol.repeats
        return (
            (OPEN_PATH_ERROR_M if is_open else PATH_ERROR_M) * protocol.passes / self._unchecked_m
        )

    def path_stride_m(self, strides: Floats) -> float:
        """Give the mean length of some strides by the declared path, without checking it."""
        return float(_gained(self._covered_m, strides[:, [0, 2]]).mean())

    @cached_property
    def _covered_m(self) -> Floats:
        """Give the distance covered at each sample: the pace, scaled to the known stretches."""
        trial, pace = self.trial, self._pace.copy()
        stretches, known_m = self._known_stretches()
        turns = [span_of(trial.segmentation, t.name) for t in trial.protocol.of_kind("turn")]
        usual_pace = pace[np.round(trial.strides[:, 1] * RATE_HZ).astype(int)].mean()
        for _ in range(TURN_LIMIT_ROUNDS):
            step_m = pace * (known_m / max(_gained(np.cumsum(pace), stretches).sum(), 1e-9))
            speed_mps = RATE_HZ * usual_pace * step_m.sum() / max(pace.sum(), 1e-9)
            limit_m = MAX_TURN_M + MAX_TURN_EXTRA_S * speed_mps
            turns_m = [step_m[samples(*turn)].sum() for turn in turns]
            if max(turns_m, default=0) <= limit_m:
                break
            for turn, turn_m in zip(turns, turns_m, strict=True):
                pace[samples(*turn)] *= limit_m / max(turn_m, limit_m)
        return np.cumsum(step_m)

    def _known_stretches(self) -> tuple[Floats, float]:
        """Give the start and end of each stretch whose distance is known, and their total."""
        trial, protocol = self.trial, self.trial.protocol
        if not protocol.repeats:
            trial.interval_s(trial.spans["W"])
            half_turns = sum(turn.nominal_deg == 180 for turn in protocol.of_kind("turn"))
            distance_m = self._unchecked_m + HALF_TURN_M * (half_turns - protocol.turns_to_sit)
            return np.array([trial.spans["W"]]), distance_m - UNTIMED_M * protocol.uses_chair
        if not self._lengths:
            raise Withheld(measuring.NO_WHOLE_LENGTH, "The person did not walk one whole length")
        alike = self._are_alike & self._are_recorded
        if alike[self._are_recorded].mean() <= 0.5:
            raise Withheld(measuring.LENGTHS_UNEQUAL, UNEQUAL_CAUSE)
        # Every length runs from mid-turn to mid-turn, except the first.
        distance_m = alike.sum() * (self._unchecked_m + HALF_TURN_M) - alike[0] * HALF_TURN_M / 2
        return np.array(self._lengths)[alike], float(distance_m)

    @cached_property
    def _lengths(self) -> list[Span]:
        """List the whole lengths of a timed walk. Each ends where its turn is half done."""
        trial = self.trial
        ends_s = [trial.spans["W"].start_s]
        for phase in trial.protocol.of_kind("turn"):
            turn = trial.segmentation[phase.name]
            heading_deg = trial.signal.heading_deg[samples(turn.start_s, turn.end_s)]
            if phase != trial.protocol.phases[-1]:
                ends_s.append((turn.start_s + turn.end_s) / 2)
            elif len(heading_deg):
                ends_s.append(
                    turn.start_s + (np.abs(heading_deg - heading_deg[0]) < 90).sum() / RATE_HZ
                )
        return [Span(*ends_s[index : index + 2]) for index in range(len(ends_s) - 1)]

    @cached_property
    def _are_recorded(self) -> Mask:
        """Say which lengths have no gap that is long enough to hide a turn."""
        unseen = minimum_filter1d(self.trial.signal.in_gap, round(SHORTEST_TURN_S * RATE_HZ))
        recorded = np.array([not unseen[samples(*length)].any() for length in self._lengths])
        if not recorded.any():
            cause = "Every length of the walk has a gap that could hide a turn"
            raise Withheld(measuring.FEATURES_IN_GAP, cause)
        return recorded

    @cached_property
    def _are_alike(self) -> Mask:
        """Say which lengths are straight, not cut off and as long as the usual one."""
        trial, sizes = self.trial, _gained(np.cumsum(self._pace), np.array(self._lengths))
        usual_size = np.median(sizes[self._are_recorded])
        alike: Mask = np.abs(sizes / usual_size - 1) <= MAX_LENGTH_DEVIATION
        for index, walk in enumerate(trial.walks[: len(alike)]):
            alike[index] &= abs(trial.signal.angle_deg(*walk)) <= MAX_BEND_DEG
        alike[0] &= trial.protocol.phases[0].name not in trial.segmentation.cut_off
        return alike

    @cached_property
    def _pace(self) -> Floats:
        """Give the speed at each sample, up to one unknown factor.

        A pendulum's step grows with the root of its rise, so the speed grows with the root of the
        vertical acceleration, whatever the cadence. A rest adds nothing.
        """
        trial, signal = self.trial, self.trial.signal
        step_s = 60 / gait.cadence_spm(trial.strides)
        bounce_mps2 = band_pass(signal.vertical_acc_mps2, *np.divide(BOUNCE_BAND, step_s))
        pace = np.sqrt(np.maximum(running_mean(np.abs(bounce_mps2), 2 * step_s), 0))
        # The person is taken to walk on through a gap.
        pace[signal.in_gap] = pace[np.round(trial.strides[:, 1] * RATE_HZ).astype(int)].mean()
        for stop in trial.stops:
            pace[samples(*stop)] = 0
        return pace


def _gained(cumulative: Floats, spans_s: Floats) -> Floats:
    """Give the growth of a running total over each row's start and end."""
    start, end = cumulative.take(np.round(spans_s * RATE_HZ).astype(int), mode="clip").T
    gained: Floats = end - start
    return gained
