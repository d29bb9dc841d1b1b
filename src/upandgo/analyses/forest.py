"""A two-class random forest over scikit-learn's trees, for the hundred thousand trees of a study.

On a few dozen people, RandomForestClassifier spends four fifths of its time cloning and checking
each tree. This grows the same trees without that: on labels of 0 and 1, a regression tree splits
as a Gini tree does, and its leaves hold the share of 1s.
"""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from sklearn import config_context
from sklearn.tree import DecisionTreeRegressor

FeatureMatrix = NDArray[np.float32]


class Forest:
    """Trees on bootstrap samples, with the square root of the features tried at each split."""

    def __init__(
        self,
        values: FeatureMatrix,
        labels: NDArray[np.bool_],
        *,
        n_trees: int,
        min_leaf: int = 1,
        max_samples: int | None = None,
        random: np.random.RandomState,
    ) -> None:
        n, targets = len(labels), labels.astype(float)
        self._values, self._targets = np.ascontiguousarray(values), targets
        # Repeated rows in place of weights, whose checking costs more than a small tree does.
        samples = random.randint(n, size=(n_trees, min(n, max_samples or n)))
        self._unseen = np.ones((n_trees, n), bool)
        np.put_along_axis(self._unseen, samples, False, axis=1)
        with config_context(skip_parameter_validation=True, assume_finite=True):
            self._trees = [
                DecisionTreeRegressor(
                    max_features="sqrt", min_samples_leaf=min_leaf, random_state=random
                )
                .fit(self._values[rows], targets[rows], check_input=False)
                .tree_
                for rows in samples
            ]

    def importances(self) -> NDArray[np.float64]:
        """Return each feature's mean share of the fall in impurity."""
        return np.mean([tree.compute_feature_importances() for tree in self._trees], axis=0)

    def probabilities(self, values: FeatureMatrix, n_trees: int) -> NDArray[np.float64]:
        """Predict with the first `n_trees` trees, which are a forest of that size."""
        return self._votes(np.ascontiguousarray(values), n_trees).mean(axis=0)

    def out_of_bag_error(self, n_trees: int) -> float:
        """Return the Brier score when only the trees that never saw a person judge them."""
        unseen = self._unseen[:n_trees]
        judged = unseen.any(axis=0)
        sums = (self._training_votes[:n_trees] * unseen).sum(axis=0)
        return float(
            np.mean((sums[judged] / unseen.sum(axis=0)[judged] - self._targets[judged]) ** 2)
        )

    @cached_property
    def _training_votes(self) -> NDArray[np.float64]:
        return self._votes(self._values, len(self._trees))

    def _votes(self, values: FeatureMatrix, n_trees: int) -> NDArray[np.float64]:
        return np.array([tree.predict(values).ravel() for tree in self._trees[:n_trees]])
