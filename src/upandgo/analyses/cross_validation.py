"""Nested cross-validation: everything that is learned is learned inside the training fold."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from sklearn import metrics
from sklearn.model_selection import StratifiedKFold
from sklearn.preprocessing import StandardScaler

from upandgo.analyses.forest import FeatureMatrix, Forest
from upandgo.analyses.panels import Matrix
from upandgo.analyses.ranks import Concordance, concordance

FOLDS = 5
REPEATS = 5
FEATURES_KEPT = 10
FALSE_POSITIVE_RATES = np.arange(101) / 100


@dataclass(frozen=True)
class Search:
    """How hard to look for features and settings."""

    # Each step of elimination drops this share of the features left, and at least one.
    dropped_share: float
    ranking_trees: int
    n_trees: tuple[int, ...]
    min_leaf: tuple[int, ...]
    # A limit on each tree's sample keeps the cost level however large the cohorts grow.
    max_samples: int | None = None


SEARCHES = {
    "quick": Search(
        dropped_share=0.5, ranking_trees=60, n_trees=(50, 100), min_leaf=(1, 3), max_samples=100
    ),
    "full": Search(
        dropped_share=0, ranking_trees=100, n_trees=(50, 100, 250, 500), min_leaf=(1, 3, 5)
    ),
}


@dataclass(frozen=True)
class Repeat:
    """One repetition of the cross-validation: a job that needs nothing from any other."""

    values: NDArray[np.float64]
    labels: NDArray[np.bool_]
    search: Search
    seed: int
    number: int
    sites: NDArray[np.intp]


@dataclass(frozen=True)
class HeldOutSites(Repeat):
    """One job of leave-one-site-out validation: the people of `held_out` are not trained on."""

    held_out: NDArray[np.bool_]


@dataclass(frozen=True)
class FittedFold:
    """What was learned from one training fold, and what it says of the held-out people."""

    kept: NDArray[np.intp]
    importances: NDArray[np.float64]
    n_trees: int
    min_leaf: int
    probabilities: NDArray[np.float64]


@dataclass(frozen=True)
class ScoredFold:
    fitted: FittedFold
    scores: dict[str, float]
    true_positive_rates: NDArray[np.float64]
    same_site: Concordance


def cross_validate(repeat: Repeat) -> list[ScoredFold]:
    random = np.random.RandomState(np.random.MT19937([repeat.seed, repeat.number]))
    values, labels = repeat.values, repeat.labels
    splits = list(StratifiedKFold(FOLDS, shuffle=True, random_state=random).split(values, labels))
    return [
        score_fold(
            fit_fold(values[train], labels[train], values[held_out], repeat.search, random),
            labels[held_out],
            repeat.sites[held_out],
        )
        for train, held_out in splits
    ]


def score_held_out_sites(job: HeldOutSites) -> Concordance:
    """Train on the other sites, and compare the pairs within each site that was held out."""
    random = np.random.RandomState(np.random.MT19937([job.seed, REPEATS + job.number]))
    test, train = job.held_out, ~job.held_out
    fitted = fit_fold(job.values[train], job.labels[train], job.values[test], job.search, random)
    return concordance(fitted.probabilities, job.labels[test], job.sites[test])


def fit_fold(
    training: NDArray[np.float64],
    labels: NDArray[np.bool_],
    held_out: NDArray[np.float64],
    search: Search,
    random: np.random.RandomState,
) -> FittedFold:
    """Impute, scale, eliminate and search the grid. It never sees a held-out label."""
    training, held_out = impute_medians(training, held_out)
    z_scores = StandardScaler()
    values = z_scores.fit_transform(training).astype(np.float32)
    kept = _eliminate(values, labels, search, random)

    # Out-of-bag error scores the grid as inner folds would, for one forest in place of five.
    forests = {
        leaf: Forest(
            values[:, kept],
            labels,
            n_trees=max(search.n_trees),
            min_leaf=leaf,
            max_samples=search.max_samples,
            random=random,
        )
        for leaf in search.min_leaf
    }
    _, n_trees, min_leaf = min(
        (forest.out_of_bag_error(n_trees), n_trees, leaf)
        for leaf, forest in forests.items()
        for n_trees in search.n_trees
    )
    best = forests[min_leaf]
    probabilities = best.probabilities(
        z_scores.transform(held_out).astype(np.float32)[:, kept], n_trees
    )
    return FittedFold(kept, best.importances(), n_trees, min_leaf, probabilities)


def impute_medians(training: Matrix, held_out: Matrix) -> tuple[Matrix, Matrix]:
    """Replace nulls by the training people's medians, or by 0 where those have no value.

    scikit-learn's SimpleImputer gives the same, but takes half of a large study's fitting time.
    """
    training, held_out = training.copy(), held_out.copy()
    for column in np.flatnonzero(np.isnan(training).any(axis=0) | np.isnan(held_out).any(axis=0)):
        known = training[~np.isnan(training[:, column]), column]
        median = np.median(known) if len(known) else 0.0
        for values in (training[:, column], held_out[:, column]):
            values[np.isnan(values)] = median
    return training, held_out


def score_fold(
    fitted: FittedFold, labels: NDArray[np.bool_], sites: NDArray[np.intp]
) -> ScoredFold:
    named = fitted.probabilities > 0.5
    false_rates, true_rates, _ = metrics.roc_curve(labels, fitted.probabilities)
    scores = {
        "accuracy": float(metrics.accuracy_score(labels, named)),
        "f1": float(metrics.f1_score(labels, named)),
        "auc": float(metrics.auc(false_rates, true_rates)),
    }
    curve = np.interp(FALSE_POSITIVE_RATES, false_rates, true_rates)
    return ScoredFold(fitted, scores, curve, concordance(fitted.probabilities, labels, sites))


def _eliminate(
    values: FeatureMatrix, labels: NDArray[np.bool_], search: Search, random: np.random.RandomState
) -> NDArray[np.intp]:
    kept = np.arange(values.shape[1])
    while len(kept) > FEATURES_KEPT:
        forest = Forest(
            values[:, kept],
            labels,
            n_trees=search.ranking_trees,
            max_samples=search.max_samples,
            random=random,
        )
        # Many features tie at no importance; by lot, so that the dictionary's order favours none.
        ranking = np.lexsort((random.random_sample(len(kept)), -forest.importances()))
        n_dropped = max(1, int(len(kept) * search.dropped_share))
        kept = np.sort(kept[ranking[: max(FEATURES_KEPT, len(kept) - n_dropped)]])
    return kept
