"""Training the window classifiers of Rashid 2025, with its hyperparameters and its evaluation."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.calibration import CalibratedClassifierCV
from sklearn.ensemble import RandomForestClassifier
from sklearn.model_selection import StratifiedGroupKFold
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC
from sklearn.utils.class_weight import compute_sample_weight
from xgboost import XGBClassifier

from upandgo.schemas.errors import UsageError
from upandgo.schemas.segments import Segmentation, Span
from upandgo.schemas.signals import Floats
from upandgo.segmentation.published.envelopes import Envelopes, movement_window
from upandgo.segmentation.published.window_features import (
    FEATURES,
    SENSOR_FEATURES,
    WINDOW_S,
    classified_envelopes,
    window_features,
)
from upandgo.segmentation.published.windows import CLASSES, STAND, TURN, WALK, phases_by
from upandgo.segmentation.trained import Classifier
from upandgo.training.fitted import FEWEST_PEOPLE, Fitted
from upandgo.training.labels import LabelledTrial, is_known, person_numbers
from upandgo.training.measures import (
    Classes,
    attempt,
    class_measures,
    macro_f1,
    paired_tests,
    permutation_importance,
)

HOP_S = 0.5
FOLDS = 5
HELD_OUT_SHARE = 0.2
CALIBRATION_FOLDS = 3
HYPERPARAMETERS: dict[str, dict[str, Any]] = {
    "window-rf": {
        "n_estimators": 500,
        "max_features": "sqrt",
        "min_samples_leaf": 3,
        "min_samples_split": 6,
    },
    "window-svm": {"kernel": "rbf", "gamma": "scale", "C": 5.0},
    "window-xgb": {
        "max_depth": 4,
        "n_estimators": 300,
        "learning_rate": 0.08,
        "subsample": 0.9,
        "colsample_bytree": 0.9,
    },
}
# Sitting down, rest and stretches without a label are not learnt.
_UNUSED = len(CLASSES)
# Where phases overlap, the later entry holds.
_CLASS_OF_KIND = {"walk": WALK, "rise": STAND, "turn": TURN}


@dataclass(frozen=True)
class _Windows:
    inputs: Floats
    truth: Classes
    trial: NDArray[np.intp]

    def of(self, wanted_trials: NDArray[np.bool_]) -> "_Windows":
        rows = wanted_trials[self.trial]
        return _Windows(self.inputs[rows], self.truth[rows], self.trial[rows])

    def with_only(self, features: Sequence[str]) -> "_Windows":
        return _Windows(
            self.inputs[:, [FEATURES.index(name) for name in features]], self.truth, self.trial
        )


def fit_windows(
    method: str, trials: Sequence[LabelledTrial], seed: int, progress: Callable[[str], None]
) -> Fitted:
    """Cross-validate on four fifths of the people, test on the rest, then fit on everyone."""
    parts = [labelled_windows(trial) for trial in trials]
    windows = _Windows(
        np.vstack([inputs for inputs, _ in parts]),
        np.concatenate([truth for _, truth in parts]),
        np.repeat(np.arange(len(trials)), [len(truth) for _, truth in parts]),
    )
    person = person_numbers(trials, seed)
    for number, name in enumerate(CLASSES):
        if len(set(person[windows.trial[windows.truth == number]])) < FEWEST_PEOPLE:
            raise UsageError(
                f"Fewer than {FEWEST_PEOPLE} people have a labelled window of the class {name}. "
                "Give references with the start and the end of every phase."
            )
    with_windows = np.unique(person[windows.trial])
    n_tested = max(round(HELD_OUT_SHARE * len(with_windows)), 1)
    tested = ~np.isin(person, with_windows[n_tested:])
    development, test = windows.of(~tested), windows.of(tested)
    held_out: list[Segmentation | None] = [None] * len(trials)

    def segment_with(classifier: Classifier, wanted: NDArray[np.bool_]) -> None:
        for number in np.flatnonzero(wanted).tolist():
            example = trials[number].example
            held_out[number] = attempt(phases_by, classifier, method, example.signal, example.setup)

    n_folds = min(FOLDS, len(with_windows) - n_tested)
    folds = StratifiedGroupKFold(n_folds).split(
        development.inputs, development.truth, person[development.trial]
    )
    probability = np.zeros((len(development.truth), len(CLASSES)))
    fold_f1 = []
    for fold, (_, rows) in enumerate(folds, start=1):
        progress(f"Fold {fold} of {n_folds}")
        left_out = np.isin(person, person[development.trial[rows]])
        classifier = _fit(method, development.of(~left_out), seed)
        probability[rows] = classifier.predict_proba(development.inputs[rows])
        fold_f1.append(macro_f1(development.truth[rows], probability[rows].argmax(axis=1)))
        segment_with(classifier, left_out)

    progress("Testing on the people held out")
    classifier = _fit(method, development, seed)
    segment_with(classifier, tested)
    section = {
        "settings": HYPERPARAMETERS[method],
        "results": {
            "cross-validation": class_measures(development.truth, probability, CLASSES)
            | {"macro_f1_sd": np.std(fold_f1, ddof=1)},
            "held out": class_measures(test.truth, classifier.predict_proba(test.inputs), CLASSES),
        },
    }
    progress("Fitting on everyone")
    return Fitted(
        estimators={"classifier": _fit(method, windows, seed)},
        settings={},
        scheme=(
            f"{n_tested} of the people were held out, and the others were cross-validated in "
            f"{n_folds} folds, grouped by person. The comparisons, importances and single sensors "
            "were tested on the people who were held out. The start of standing up and both "
            "boundaries of sitting down come from rules, not from the classifier."
        ),
        held_out=held_out,
        classifiers={"windows": section},
        explain=lambda _: _comparisons(method, classifier, development, test, seed),
    )


def labelled_windows(trial: LabelledTrial) -> tuple[Floats, Classes]:
    """The features of windows that overlap by half, and the class that fills most of each."""
    signal, protocol = trial.example.signal, trial.example.setup.protocol
    by_sample = np.full(len(signal.time_s), _UNUSED)
    for kind, number in _CLASS_OF_KIND.items():
        for phase in protocol.phases:
            if phase.kind == kind and is_known(span_s := trial.labels[phase.name]):
                by_sample[(signal.time_s >= span_s[0]) & (signal.time_s < span_s[1])] = number
    used_s = signal.time_s[by_sample != _UNUSED]
    centres_s = np.arange(used_s[0] + WINDOW_S / 2, used_s[-1], HOP_S) if used_s.size else used_s
    truth = np.array(
        [
            np.bincount(by_sample[np.abs(signal.time_s - centre_s) <= WINDOW_S / 2]).argmax()
            for centre_s in centres_s
        ],
        np.intp,
    )
    used = truth != _UNUSED
    envelopes = Envelopes.of(signal)
    movement_s = movement_window(signal, envelopes) or Span(0, signal.duration_s)
    classified = classified_envelopes(signal, trial.example.setup.placement, envelopes, movement_s)
    return window_features(classified, centres_s[used]), truth[used]


def _comparisons(
    method: str, classifier: Classifier, development: _Windows, test: _Windows, seed: int
) -> dict[str, Any]:
    def predicted(other: str, features: Sequence[str]) -> Classes:
        fitted = _fit(other, development.with_only(features), seed)
        return np.asarray(fitted.predict(test.with_only(features).inputs))

    ours = classifier.predict(test.inputs)
    return {
        "against": {
            other: paired_tests(test.truth, ours, predicted(other, FEATURES))
            for other in HYPERPARAMETERS
            if other != method
        },
        "macro_f1_by_sensor": {
            "both": macro_f1(test.truth, ours),
            **{
                sensor: macro_f1(test.truth, predicted(method, features))
                for sensor, features in SENSOR_FEATURES.items()
            },
        },
        "importance": permutation_importance(
            classifier, test.inputs, test.truth, test.trial, FEATURES, seed
        ),
    }


def _fit(method: str, windows: _Windows, seed: int) -> Classifier:
    counts = np.bincount(windows.truth, minlength=len(CLASSES))
    if counts.min() < 2:
        raise UsageError(
            f"With some people left out, too few windows of the class {CLASSES[counts.argmin()]} "
            "remain to learn from. Train on more people."
        )
    weights = compute_sample_weight("balanced", windows.truth)
    hyperparameters = HYPERPARAMETERS[method] | {"random_state": seed}
    if method == "window-svm":
        calibrated = CalibratedClassifierCV(
            SVC(**hyperparameters), cv=min(CALIBRATION_FOLDS, int(counts.min())), ensemble=False
        )
        pipeline = Pipeline([("scale", StandardScaler()), ("svm", calibrated)])
        return pipeline.fit(windows.inputs, windows.truth, svm__sample_weight=weights)
    ensemble = RandomForestClassifier if method == "window-rf" else XGBClassifier
    return ensemble(n_jobs=1, **hyperparameters).fit(
        windows.inputs, windows.truth, sample_weight=weights
    )
