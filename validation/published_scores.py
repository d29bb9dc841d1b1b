"""One method's answers on one set of trials, in our measures and in those of its paper."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from upandgo.analyses.boundaries import accuracy_ad, jaccard, sample_scores
from upandgo.schemas.protocols import Protocol
from upandgo.schemas.published_figures import PublishedFigure
from upandgo.schemas.segments import Segmentation
from upandgo.schemas.signals import Floats
from upandgo.training.labels import LabelledTrial, bounds_of, step_times_s
from upandgo.training.measures import mean_known

_WINDOW_SCORES = {"accuracy": "accuracy", "macro-F1": "macro_f1", "weighted F1": "weighted_f1"}
_KINDS = {
    "transfers": ("rise", "sit"),
    "turns": ("turn",),
    "transfers and turns": ("rise", "turn", "sit"),
}


@dataclass(frozen=True)
class Scores:
    """The trials' labels are the truth. `windows` has a window classifier's results, by split."""

    method: str
    trials: Sequence[LabelledTrial]
    found: Sequence[Segmentation | None]
    windows: Mapping[str, Any] = field(default_factory=dict)

    @property
    def n_segmented(self) -> int:
        return sum(one is not None for one in self.found)

    @property
    def segmented_percent(self) -> float:
        return 100 * self.n_segmented / len(self.found)

    def boundary_error_s(self, part: str) -> float:
        ours, truth = self._spans_s(part)
        return mean_known(np.abs(ours - truth).ravel())

    def lowest_accuracy_ad_percent(self) -> float:
        """Of every start and end of a transfer or turn."""
        names = self._phases("transfers and turns")
        return min(self._accuracy_ad_percent(name, side) for name in names for side in (0, 1))

    def like(self, figure: PublishedFigure) -> float:
        """Our value of what a paper reports, in its unit. NaN if these trials cannot give it."""
        scale = 100 if figure.unit == "%" else 1
        if figure.part == "windows":
            result = self.windows.get("cross-validation")
            return scale * result[_WINDOW_SCORES[figure.measure]] if result else np.nan
        ours, truth = self._spans_s(figure.part)
        match figure.measure:
            case "segmented":
                return self.segmented_percent
            case "boundary error":
                return self.boundary_error_s(figure.part)
            case "duration error":
                return mean_known(np.abs(np.diff(ours - truth, axis=0)).ravel())
            case "Jaccard index":
                return scale * mean_known(jaccard(*ours, *truth))
            case "AccuracyAD of the start":
                return self._accuracy_ad_percent(figure.part, 0)
            case "AccuracyAD of the end":
                return self._accuracy_ad_percent(figure.part, 1)
        recording_s = [trial.example.signal.duration_s for trial in self.trials]
        return scale * getattr(sample_scores(*ours, *truth, recording_s), figure.measure)

    @property
    def _protocol(self) -> Protocol:
        return self.trials[0].example.setup.protocol

    @cached_property
    def _step_time_s(self) -> Floats:
        return step_times_s(self.trials)

    def _accuracy_ad_percent(self, phase: str, side: int) -> float:
        ours, truth = self._spans_s(phase)
        return 100 * accuracy_ad(ours[side], truth[side], self._step_time_s)

    def _phases(self, part: str) -> list[str]:
        kinds = _KINDS.get(part, ())
        return [phase.name for phase in self._protocol.phases if phase.kind in kinds] or [part]

    def _spans_s(self, part: str) -> tuple[Floats, Floats]:
        """Ours and the truth's: a row of starts and a row of ends. NaN for a failure."""
        protocol = self._protocol
        wide = {"total": protocol.phases, "walking": protocol.of_kind("walk")}
        if part in wide:
            ends = [(wide[part][0].name, wide[part][-1].name)]
        else:
            ends = [(name, name) for name in self._phases(part)]
        answers = [bounds_of(one.segments if one else (), protocol) for one in self.found]
        ours, truth = (
            np.array([(one[first][0], one[last][1]) for first, last in ends for one in side]).T
            for side in (answers, [trial.labels for trial in self.trials])
        )
        return ours, truth
