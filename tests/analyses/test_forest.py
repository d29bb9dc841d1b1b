import numpy as np
import pytest

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(("min_leaf", "max_samples"), [(1, 60), (3, 40)])
def test_it_predicts_and_ranks_as_scikit_learns_forest_does(min_leaf, max_samples):
    from sklearn.ensemble import RandomForestClassifier

    from upandgo.analyses.forest import Forest

    random = np.random.RandomState(0)
    labels = np.arange(60) < 24
    values, unseen = random.normal(size=(2, 60, 9)).astype(np.float32)
    values[labels, :2] += np.float32([2, 1])

    ours = Forest(
        values, labels, n_trees=1000, min_leaf=min_leaf, max_samples=max_samples, random=random
    )
    theirs = RandomForestClassifier(
        1000,
        min_weight_fraction_leaf=min_leaf / max_samples,
        max_samples=max_samples,
        oob_score=True,
        random_state=0,
    )
    theirs.fit(values, labels)

    differences = ours.probabilities(unseen, 1000) - theirs.predict_proba(unseen)[:, 1]
    assert np.abs(differences).mean() < 0.02
    assert ours.importances() == pytest.approx(theirs.feature_importances_, abs=0.03)
    brier = np.mean((theirs.oob_decision_function_[:, 1] - labels) ** 2)
    assert ours.out_of_bag_error(1000) == pytest.approx(brier, abs=0.005)
