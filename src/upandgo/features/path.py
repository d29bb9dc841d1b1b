"""Stride length and distance from the declared path, where that is better than the model.

This is the individual correction of Zijlstra and Hof 2003. The pendulum says how the speed changes
during a test, and the known distance says how large it is.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from upandgo.dsp.filters import band_pass, running_mean
from upandgo.features import gait, pendulum
from upandgo.features.withholding import Withheld
from upandgo.schemas.findings import measuring
from upandgo.schemas.results import StrideLengthBasis
from upandgo.schemas.segments import Span
from upandgo.schemas.signals import ML, RATE_HZ, Floats, samples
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
TRUSTED_RATIO, UNTRUSTED_RATIO = (0.8, 1.38), (0.6, 2.8)
# A length of a timed walk that differs more than this from the others is not one length.
MAX_LENGTH_DEVIATION = 0.3
# A walk that bends further than this holds a turn that was not found.
MAX_BEND_DEG = 120.0


@dataclass(frozen=True)
class Distances:
    """The distances of one trial. Like `Trial`, it raises `Withheld` for what it cannot trust."""

    trial: "Trial"

    @cached_property
    def declared_m(self) -> float:
        """Give the declared distance, or one length, unless the person cannot have walked it."""
        declared_m = self._unchecked_m
        try:
            path_stride_m = self._path_stride_m(self.trial.strides)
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
                f"The declared path makes {declared_m:g} m {what}, far "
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
                if self.declared_m and self._path_stride_m(strides):
                    return "path"
            except Withheld:
                if not (has_height and model and model.is_usable):
                    raise
        if not has_height:
            cause = "No body or sensor height is given, and no path that is long enough"
            raise Withheld(measuring.NO_HEIGHT, cause)
        if not self.model_estimate(strides).is_usable:
            cause = "The walk is too slow or too uneven for the model of stride length"
            raise Withheld(measuring.STRIDE_MODEL_UNUSABLE, cause)
        return "model"

    def stride_length_m(self, strides: Floats) -> float:
        """Give the mean length of some strides."""
        if self.basis == "path":
            return self._path_stride_m(strides)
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
            speed_mps = self.stride_length_m(trial.strides) * gait.cadence_spm(trial.strides) / 120
            last = self._progress_between(*whole) / self._mean_pace(trial.strides) * speed_mps
            return min(last, length_m)
        if not self._are_alike.all():
            cause = "The walks between the turns are not of one length"
            raise Withheld(measuring.LENGTHS_UNEQUAL, cause)
        last = self._progress_between(self._lengths[-1].end_s, whole.end_s)
        last_m = last * self._metres_per_progress - HALF_TURN_M / 2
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

    def _path_stride_m(self, strides: Floats) -> float:
        return (
            self._metres_per_progress * self._mean_pace(strides) * 120 / gait.cadence_spm(strides)
        )

    def _mean_pace(self, strides: Floats) -> float:
        start, end = self._progress_at(strides[:, [0, 2]]).T
        return float(np.sum(end - start) / np.sum(strides[:, 2] - strides[:, 0]))

    @cached_property
    def _metres_per_progress(self) -> float:
        trial, protocol = self.trial, self.trial.protocol
        if not protocol.repeats:
            trial.interval_s(trial.spans["W"])
            half_turns = sum(turn.nominal_deg == 180 for turn in protocol.of_kind("turn"))
            distance_m = self._unchecked_m + HALF_TURN_M * (half_turns - protocol.turns_to_sit)
            distance_m -= UNTIMED_M * protocol.uses_chair
            return distance_m / max(self._progress_between(*trial.spans["W"]), 1e-9)
        if not self._lengths:
            raise Withheld(measuring.NO_WHOLE_LENGTH, "The person did not walk one whole length")
        # Every length runs from mid-turn to mid-turn, except the first.
        lengths_m = np.full(len(self._lengths), self._unchecked_m + HALF_TURN_M)
        lengths_m[0] -= HALF_TURN_M / 2
        alike = self._are_alike
        if alike.mean() <= 0.5:
            cause = "The walks between the turns are not of one length"
            raise Withheld(measuring.LENGTHS_UNEQUAL, cause)
        return float(lengths_m[alike].sum() / self._length_progress[alike].sum())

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
    def _length_progress(self) -> Floats:
        progress: Floats = np.diff(self._progress_at(np.array(self._lengths)))[:, 0]
        return progress

    @cached_property
    def _are_alike(self) -> np.ndarray:
        """Say which lengths are straight, wholly recorded and as long as the usual one."""
        trial, progress = self.trial, self._length_progress
        alike: np.ndarray = np.abs(progress / np.median(progress) - 1) <= MAX_LENGTH_DEVIATION
        for index, walk in enumerate(trial.walks[: len(alike)]):
            alike[index] &= abs(trial.signal.angle_deg(*walk)) <= MAX_BEND_DEG
        if trial.protocol.phases[0].name in trial.segmentation.cut_off:
            alike[0] = False
        return alike

    def _progress_between(self, start_s: float, end_s: float) -> float:
        return float(np.diff(self._progress_at(np.array([start_s, end_s])))[0])

    def _progress_at(self, times_s: Floats) -> Floats:
        progress: Floats = self._progress.take(np.round(times_s * RATE_HZ).astype(int), mode="clip")
        return progress

    @cached_property
    def _progress(self) -> Floats:
        """Give the distance covered at each sample, up to one unknown factor.

        A pendulum's step grows with the root of its rise, so the speed grows with the root of the
        vertical acceleration, whatever the cadence. A rest adds nothing.
        """
        trial, signal = self.trial, self.trial.signal
        step_s = 60 / gait.cadence_spm(trial.strides)
        bounce_mps2 = band_pass(signal.vertical_acc_mps2, *np.divide(BOUNCE_BAND, step_s))
        pace = np.sqrt(np.maximum(running_mean(np.abs(bounce_mps2), 2 * step_s), 0))
        # The person is taken to walk on through a gap.
        pace[signal.in_gap] = np.median(pace[np.round(trial.strides[:, 1] * RATE_HZ).astype(int)])
        for rest in trial.stops:
            pace[samples(*rest)] = 0
        return np.cumsum(pace) / RATE_HZ
