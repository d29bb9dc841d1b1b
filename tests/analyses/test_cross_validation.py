import numpy as np
import pytest
from sklearn.impute import SimpleImputer

from upandgo.analyses.cross_validation import (
    SEARCHES,
    FittedFold,
    fit_fold,
    impute_medians,
    score_fold,
)

LABELS = np.arange(30) < 12


def fitted(training, held_out, search="quick"):
    return fit_fold(training, LABELS, held_out, SEARCHES[search], np.random.RandomState(0))


def test_a_folds_scores_match_a_computation_by_hand():
    probabilities = np.array([0.9, 0.6, 0.3, 0.7, 0.3, 0.2, 0.1])
    fold = score_fold(FittedFold([], [], 0, 0, probabilities), np.arange(7) < 3, np.arange(7) % 2)
    assert fold.scores == pytest.approx({"accuracy": 5 / 7, "f1": 2 / 3, "auc": 9.5 / 12})
    # The even site has 0.9 and 0.3 against 0.3 and 0.1, and the odd one 0.6 against 0.7 and 0.2.
    assert fold.same_site == (3.5 + 1, 4 + 2)
    assert fold.true_positive_rates[[0, 24, 25, 50, 100]] == pytest.approx(
        [1 / 3, 1 / 3, 2 / 3, 1, 1]
    )


def test_nothing_is_learned_from_the_held_out_people():
    training, held_out = np.random.default_rng(0).normal(size=(2, 30, 16))
    held_out[0, :8] = np.nan
    changed = held_out.copy()
    changed[1:] = changed[1:] * 100 + 1000
    first, second = fitted(training, held_out), fitted(training, changed)
    assert list(first.kept) == list(second.kept)
    assert first.probabilities[0] == second.probabilities[0]


@pytest.mark.slow
@pytest.mark.parametrize("search", SEARCHES)
def test_elimination_keeps_ten_features_with_the_telling_ones_among_them(search):
    training = np.random.default_rng(0).normal(size=(30, 30))
    training[:, [4, 27]] += 3 * LABELS[:, None]
    fold = fitted(training, training, search)
    assert len(fold.kept) == 10
    assert {4, 27} <= set(fold.kept)
    assert fold.n_trees in SEARCHES[search].n_trees


def test_imputation_agrees_with_scikit_learn():
    random = np.random.default_rng(0)
    training, held_out = random.normal(size=(2, 30, 5))
    training[::3, 0] = training[:, 1] = held_out[::4, :3] = np.nan
    imputer = SimpleImputer(strategy="median", keep_empty_features=True).fit(training)
    for own, given in zip(impute_medians(training, held_out), (training, held_out), strict=True):
        assert np.isnan(given).any()
        np.testing.assert_array_equal(own, imputer.transform(given))
