"""TUG phases from a classifier of windows (Rashid 2025): a random forest, an SVM or XGBoost.

Windows of a second are classed as standing up, walking or turning from 12 features. The phases are
rebuilt from the classes in the test's order. The movement window and sitting down come from the
rules of `adaptive`, as in the paper. `upandgo.training.windows` has the hyperparameters.

Departures from the paper, besides those that `adaptive` lists for these rules:

- Training windows overlap by half, but a trial is classified every 0.1 s. Steps of 0.5 s would
  round a turn's duration by up to a third.
- The paper merges equal labels and then enforces the order, by rules that it does not give. Here,
  the phases are the likeliest path through the class probabilities in that order.
- The last turn may run half a window into sitting down, as people do turn while they descend. The
  paper allows no overlap.
- The test starts and ends at rest, not at the thresholds, so that no window of a transfer is lost.
- The histogram for entropy has 10 bins, and the SVM's probabilities are from Platt scaling; the
  paper states neither.
- It may learn from references, and so may be trained for a pocket, where the rules do not apply.
  There the thigh's swing drowns the turns and varies with the trousers. So, in a pocket only, the
  rotation is that about gravity, and each envelope is divided by its median over the movement.
"""

import numpy as np

from upandgo.schemas.segments import Segmentation, Span
from upandgo.schemas.signals import BodySignal, Floats
from upandgo.schemas.steps import Steps
from upandgo.schemas.trial import TrialSetup
from upandgo.segmentation.published.assembly import assemble, missed, require_length
from upandgo.segmentation.published.envelopes import Envelopes, movement_window, sitting
from upandgo.segmentation.published.window_features import (
    WINDOW_S,
    classified_envelopes,
    window_features,
)
from upandgo.segmentation.trained import Classifier, TrainedModel

CLASSES = ("stand", "walk", "turn")
STAND, WALK, TURN = range(len(CLASSES))
HOP_S = 0.1
# So that one window's certainty cannot outvote all its neighbours.
LEAST_PROBABILITY = 0.01


def segment(
    signal: BodySignal, setup: TrialSetup, model: TrainedModel, steps: Steps | None = None
) -> list[Segmentation]:
    return [phases_by(model.estimators["classifier"], model.method, signal, setup)]


def phases_by(
    classifier: Classifier, method: str, signal: BodySignal, setup: TrialSetup
) -> Segmentation:
    """The test, as this classifier labels the windows of its movement."""
    protocol = setup.protocol
    require_length(method, signal, protocol)
    envelopes = Envelopes.of(signal)
    window_s = movement_window(signal, envelopes)
    if window_s is None:
        raise missed(method, protocol.phase_names, "the sensor does not move")
    start_s, end_s = window_s
    centres_s = np.arange(start_s, end_s, HOP_S)
    if len(centres_s) < len(protocol.phases):
        raise missed(method, protocol.phase_names, "the sensor hardly moves")

    classified = classified_envelopes(signal, setup.placement, envelopes, window_s)
    probability = classifier.predict_proba(window_features(classified, centres_s))
    # No class is trained for sitting down, so all that is known of it is that it is no turn.
    by_phase = np.column_stack(
        [probability[:, [STAND, WALK, TURN, WALK, TURN]], 1 - probability[:, TURN]]
    )
    changes = _ordered_changes(np.log(by_phase.clip(LEAST_PROBABILITY)))
    risen_s, *turning_s = centres_s[changes] - HOP_S / 2
    events = {
        "stand_up": Span(start_s, risen_s),
        "turn_around": Span(turning_s[0], turning_s[1]),
        "final_turn": Span(turning_s[2], turning_s[3]),
    }
    if sit := sitting(envelopes, float(np.mean(events["final_turn"])), end_s):
        events["sit_down"] = sit
        events["final_turn"] = Span(turning_s[2], min(turning_s[3], sit[0] + WINDOW_S / 2))
    return assemble(method, signal, protocol, events)


def _ordered_changes(scores: Floats) -> list[int]:
    """The first row of each column but the first, on the best path through the columns in order."""
    totals = np.cumsum(scores, axis=0).T
    best = totals[0]
    entries = []
    for total in totals[1:]:
        entry = np.r_[-np.inf, (best - total)[:-1]]
        entries.append(entry)
        best = total + np.maximum.accumulate(entry)
    changes = [len(scores)]
    for entry in reversed(entries):
        changes.insert(0, int(np.argmax(entry[: changes[0]])))
    return changes[:-1]
