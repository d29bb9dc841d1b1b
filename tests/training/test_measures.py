import numpy as np
import pytest
from scipy.stats import binomtest
from sklearn import metrics
from sklearn.tree import DecisionTreeClassifier
from statsmodels.stats.contingency_tables import SquareTable

from tests.trained import example
from upandgo.schemas.segments import Segmentation
from upandgo.training.labels import label
from upandgo.training.measures import (
    class_measures,
    paired_tests,
    permutation_importance,
    phase_measures,
)

RANDOM = np.random.default_rng(0)
TRUTH = RANDOM.choice(3, 300, p=[0.2, 0.5, 0.3])
PROBABILITY = 0.7 * RANDOM.dirichlet([1, 1, 1], 300) + 0.3 * np.eye(3)[TRUTH]
OTHER = np.where(RANDOM.random(300) < 0.5, TRUTH, RANDOM.integers(3, size=300))


def test_class_measures_agree_with_scikit_learn():
    found, predicted = class_measures(TRUTH, PROBABILITY, "abc"), PROBABILITY.argmax(axis=1)
    assert found["accuracy"] == metrics.accuracy_score(TRUTH, predicted)
    for mean in ("macro", "weighted"):
        assert found[f"{mean}_f1"] == pytest.approx(
            metrics.f1_score(TRUTH, predicted, average=mean)
        )
    assert found["classes"]["b"] == {
        "f1": pytest.approx(metrics.f1_score(TRUTH == 1, predicted == 1)),
        "roc_auc": metrics.roc_auc_score(TRUTH == 1, PROBABILITY[:, 1]),
        "brier": pytest.approx(metrics.brier_score_loss(TRUTH == 1, PROBABILITY[:, 1])),
        "confusion": np.bincount(predicted[TRUTH == 1]).tolist(),
    }


def test_mcnemar_and_bowker_agree_with_other_implementations():
    ours = PROBABILITY.argmax(axis=1)
    found = paired_tests(TRUTH, ours, OTHER)
    discordant = (ours == TRUTH) != (OTHER == TRUTH)
    wins = int((ours == TRUTH)[discordant].sum())
    assert found["mcnemar_p"] == pytest.approx(binomtest(wins, int(discordant.sum())).pvalue)
    table = SquareTable(metrics.confusion_matrix(ours, OTHER), shift_zeros=False)
    assert found["bowker_p"] == pytest.approx(table.symmetry().pvalue)


def test_a_model_does_not_differ_from_itself():
    found = paired_tests(TRUTH, OTHER, OTHER)
    assert found["mcnemar_p"] == found["bowker_p"] == 1


def test_a_feature_that_only_tells_trials_apart_has_no_importance_within_them():
    trial = np.repeat([0, 1], 50)
    inputs = np.column_stack([trial, np.arange(100) % 2])
    truth = inputs[:, 0] ^ inputs[:, 1]
    tree = DecisionTreeClassifier(random_state=0).fit(inputs, truth)
    found = permutation_importance(tree, inputs, truth, trial, ["trial", "varying"], 0)
    assert found == {"varying": pytest.approx(0.5, abs=0.15), "trial": 0}


def test_a_failed_trial_counts_against_the_shares_but_not_the_mean_error():
    trial = label(example("tug"), None)
    right = Segmentation(segments=trial.example.references)
    found = phase_measures([trial] * 2, [trial.labels] * 2, [right, None], np.array([0.5, 0.5]))
    turn = found["phases"]["turn_around"]
    assert (found["segmented"], turn["start_error_s"], turn["end_accuracy_ad"]) == (1, 0, 0.5)
    assert turn["sensitivity"] == pytest.approx(0.5)
