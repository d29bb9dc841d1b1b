"""L-test subtasks by six random forests (McCreath Frangakis 2024b).

Each subtask has a forest of its own, which looks only at its share of the trial and at the best of
82 features by ANOVA F. `upandgo.training.forest` learns the shares and searches the grid.

Departures from the paper:

- Pitch, roll and azimuth come from our orientation estimate, since there is no phone to supply
  them. Azimuth starts at zero, and a trial that first turns right is mirrored, so that a model
  does not depend on how the room lies.
- Shares, and the time feature, are of the movement and not of the recording, which may hold
  minutes of waiting. They are widened by 3% for people who were not in training.
- A frame is classified every 0.04 s and not at every sample: nothing over 4 Hz is left.
- The paper does not say how frames become boundaries. Here, a subtask is the one stretch over
  which its forest's votes most outweigh those against.
- One forest gives both ends of a subtask. The paper's Table 4 has separate settings for two ends.
- The grid search keeps people apart, and a person left out has no part in the search that they
  are judged with. The paper searches once, on everyone, which flatters the result.
- The default grid is small, and fits on a sample of the frames. `--full-grid` is the paper's.
- It may be trained for a pocket as well as for the lower back.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from upandgo.schemas.protocols import Protocol
from upandgo.schemas.segments import Segmentation, Span
from upandgo.schemas.signals import RATE_HZ, BodySignal, Floats, Mask
from upandgo.schemas.steps import Steps
from upandgo.schemas.trial import TrialSetup
from upandgo.segmentation.published.assembly import assemble, missed, require_length
from upandgo.segmentation.published.forest_features import (
    FEATURES,
    HOP,
    Direction,
    Frames,
    frames_of,
)
from upandgo.segmentation.trained import TrainedModel

if TYPE_CHECKING:
    from sklearn.ensemble import RandomForestClassifier

NAME = "forest"


@dataclass(frozen=True, kw_only=True)
class SubtaskForest:
    """One subtask's forest, the share of the trial that it looks at, and what it is fed."""

    classifier: "RandomForestClassifier"
    share: tuple[float, float]
    direction: Direction
    features: tuple[str, ...]

    def covers(self, frames: Frames) -> Mask:
        return (frames.share >= self.share[0]) & (frames.share <= self.share[1])

    def inputs(self, frames: Frames) -> NDArray[np.float32]:
        columns = [FEATURES.index(name) for name in self.features]
        return frames.features(self.direction)[self.covers(frames)][:, columns]

    def probability(self, frames: Frames) -> Floats:
        """That each frame belongs to the subtask; zero outside its share."""
        probability = np.zeros(len(frames.time_s))
        if (covered := self.covers(frames)).any():
            probability[covered] = self.classifier.predict_proba(self.inputs(frames))[:, 1]
        return probability


def segment(
    signal: BodySignal, setup: TrialSetup, model: TrainedModel, steps: Steps | None = None
) -> list[Segmentation]:
    require_length(NAME, signal, setup.protocol)
    frames = frames_of(signal)
    if frames is None:
        raise missed(NAME, setup.protocol.phase_names, "the sensor does not move")
    probabilities = {
        phase: SubtaskForest(classifier=classifier, **model.settings[phase]).probability(frames)
        for phase, classifier in model.estimators.items()
    }
    return [phases_from(signal, setup.protocol, frames, probabilities)]


def phases_from(
    signal: BodySignal, protocol: Protocol, frames: Frames, probabilities: Mapping[str, Floats]
) -> Segmentation:
    """The test, from each subtask's probability at each frame."""
    stretches = {
        phase: _likeliest_stretch(frames.time_s, probability)
        for phase, probability in probabilities.items()
    }
    return assemble(
        NAME, signal, protocol, {phase: found for phase, found in stretches.items() if found}
    )


def _likeliest_stretch(time_s: Floats, probability: Floats) -> Span | None:
    """The one stretch over which the votes for the subtask most outweigh those against."""
    lead = np.r_[0, np.cumsum(probability - 0.5)]
    end = int(np.argmax(lead - np.minimum.accumulate(lead)))
    if end == 0:
        return None
    half_hop_s = HOP / RATE_HZ / 2
    return Span(time_s[np.argmin(lead[:end])] - half_hop_s, time_s[end - 1] + half_hop_s)
