"""The papers' measures of a classifier and of the phases that it leads to."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.stats import chi2
from sklearn.metrics import confusion_matrix, roc_auc_score
from statsmodels.stats.contingency_tables import mcnemar

from upandgo.analyses.boundaries import accuracy_ad, sample_scores
from upandgo.schemas.findings import Rejected
from upandgo.schemas.segments import Segmentation
from upandgo.schemas.signals import Floats
from upandgo.segmentation.trained import Classifier
from upandgo.training.labels import Bounds, LabelledTrial, bounds_of

Classes = NDArray[np.intp]
PERMUTATIONS = 3


def class_measures(truth: Classes, probability: Floats, classes: Sequence[str]) -> dict[str, Any]:
    """`probability` has a column a class. AUC and Brier score are of each against the rest."""
    confusion = confusion_matrix(truth, probability.argmax(axis=1), labels=range(len(classes)))
    f1, support = _f1(confusion), confusion.sum(axis=1)
    return {
        "n": len(truth),
        "accuracy": np.trace(confusion) / len(truth),
        "macro_f1": np.nanmean(f1),
        "weighted_f1": np.nansum(f1 * support) / len(truth),
        "classes": {
            name: {
                "f1": f1[number],
                "roc_auc": roc_auc_score(truth == number, probability[:, number])
                if 0 < support[number] < len(truth)
                else math.nan,
                "brier": np.mean((probability[:, number] - (truth == number)) ** 2),
                "confusion": confusion[number].tolist(),
            }
            for number, name in enumerate(classes)
        },
    }


def macro_f1(truth: Classes, predicted: Classes) -> float:
    size = max(truth.max(), predicted.max()) + 1
    confusion = np.bincount(truth * size + predicted, minlength=size**2).reshape(size, size)
    return float(np.nanmean(_f1(confusion)))


def _f1(confusion: NDArray) -> Floats:
    """NaN for a class that is neither present nor predicted."""
    both = confusion.sum(axis=0) + confusion.sum(axis=1)
    return np.divide(
        2.0 * confusion.diagonal(), both, out=np.full(len(both), np.nan), where=both > 0
    )


def paired_tests(truth: Classes, ours: Classes, theirs: Classes) -> dict[str, Any]:
    """McNemar's exact test of who is right, and Bowker's test of symmetry in what is predicted."""
    only_ours = int(((ours == truth) & (theirs != truth)).sum())
    only_theirs = int(((ours != truth) & (theirs == truth)).sum())
    size = max(ours.max(), theirs.max()) + 1
    table = np.bincount(ours * size + theirs, minlength=size**2).reshape(size, size)
    above, below = (side[np.triu_indices(size, 1)] for side in (table, table.T))
    # A pair of classes that the two never mix up adds no degree of freedom.
    mixed = above + below > 0
    statistic = ((above - below)[mixed] ** 2 / (above + below)[mixed]).sum()
    return {
        "other_macro_f1": macro_f1(truth, theirs),
        "only_this_right": only_ours,
        "only_other_right": only_theirs,
        "mcnemar_p": mcnemar([[0, only_ours], [only_theirs, 0]], exact=True).pvalue,
        "bowker_p": chi2.sf(statistic, mixed.sum()) if mixed.any() else 1.0,
    }


def permutation_importance(
    classifier: Classifier,
    inputs: NDArray,
    truth: Classes,
    trial: NDArray,
    names: Sequence[str],
    seed: int,
) -> dict[str, float]:
    """The mean drop in macro-F1 when a feature is shuffled within each trial, largest first.

    The rows are in order of `trial`.
    """
    random = np.random.default_rng(seed)
    whole = macro_f1(truth, classifier.predict(inputs))
    drops = {}
    for column, name in enumerate(names):
        copies = np.tile(inputs, (PERMUTATIONS, 1, 1))
        for copy in copies:
            copy[:, column] = inputs[np.lexsort((random.random(len(trial)), trial)), column]
        predicted = classifier.predict(copies.reshape(-1, len(names))).reshape(PERMUTATIONS, -1)
        drops[name] = whole - float(np.mean([macro_f1(truth, row) for row in predicted]))
    return dict(sorted(drops.items(), key=lambda item: -item[1]))


def attempt(segment: Callable[..., Segmentation], *arguments: Any) -> Segmentation | None:
    try:
        return segment(*arguments)
    except Rejected:
        return None


def phase_measures(
    trials: Sequence[LabelledTrial],
    truth: Sequence[Bounds],
    found: Sequence[Segmentation | None],
    step_time_s: Floats,
) -> dict[str, Any]:
    """Each transfer's and turn's bounds. A failed trial counts against all but the mean errors."""
    protocol = trials[0].example.setup.protocol
    answers = [bounds_of(one.segments if one else (), protocol) for one in found]
    recording_s = [trial.example.signal.duration_s for trial in trials]
    phases = {}
    for name in (phase.name for phase in protocol.phases if phase.kind != "walk"):
        ours, theirs = (np.array([bounds[name] for bounds in side]).T for side in (answers, truth))
        scores = sample_scores(ours[0], ours[1], theirs[0], theirs[1], recording_s)
        phases[name] = {
            "start_error_s": mean_known(np.abs(ours[0] - theirs[0])),
            "end_error_s": mean_known(np.abs(ours[1] - theirs[1])),
            "start_accuracy_ad": accuracy_ad(ours[0], theirs[0], step_time_s),
            "end_accuracy_ad": accuracy_ad(ours[1], theirs[1], step_time_s),
            "accuracy": scores.accuracy,
            "sensitivity": scores.sensitivity,
            "specificity": scores.specificity,
        }
    return {
        "trials": len(trials),
        "segmented": sum(one is not None for one in found),
        "phases": phases,
    }


def mean_known(values: Floats) -> float:
    known = values[~np.isnan(values)]
    return float(known.mean()) if known.size else math.nan
