"""Training the six forests of McCreath Frangakis 2024b, with each person left out in turn."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.ensemble import RandomForestClassifier
from sklearn.feature_selection import f_classif

from upandgo.schemas.errors import UsageError
from upandgo.schemas.signals import Floats, Mask
from upandgo.segmentation.published.forest import SubtaskForest, phases_from
from upandgo.segmentation.published.forest_features import (
    DIRECTIONS,
    FEATURES,
    SENSOR_FEATURES,
    Direction,
    Frames,
    frames_of,
)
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

# A new person's subtask may fall a little outside everyone else's share of the trial.
SHARE_MARGIN = 0.03
CLASSES = ("other", "subtask")


@dataclass(frozen=True)
class Grid:
    """What is searched, in how many folds, and how many frames a forest is fitted on at most."""

    trees: tuple[int, ...]
    features: tuple[int, ...]
    folds: int
    most_frames: int | None


SMALL_GRID = Grid(trees=(10, 20), features=(10, 25), folds=3, most_frames=1500)
FULL_GRID = Grid(
    trees=(50, 100, 250, 500, 750, 1000),
    features=(5, 10, 15, 25, 50, 75, 82),
    folds=5,
    most_frames=None,
)


@dataclass(frozen=True)
class _Choice:
    trees: int
    n_features: int
    direction: Direction


class _Subtask:
    """One subtask's frames in all trials that label it. `wanted` is a flag for each trial."""

    def __init__(
        self,
        phase: str,
        trials: Sequence[LabelledTrial],
        frames: Sequence[Frames | None],
        person: NDArray[np.intp],
        grid: Grid,
        seed: int,
    ) -> None:
        self.person, self.grid, self.seed = person, grid, seed
        self.inside = truths = {
            number: (one.time_s >= span_s[0]) & (one.time_s < span_s[1])
            for number, (trial, one) in enumerate(zip(trials, frames, strict=True))
            if one and is_known(span_s := trial.labels[phase])
        }
        usable = {
            number: one
            for number, one in enumerate(frames)
            if one and number in truths and truths[number].any()
        }
        self.labelled = np.isin(np.arange(len(trials)), list(usable))
        if len(set(person[self.labelled])) < FEWEST_PEOPLE:
            raise UsageError(
                f"Fewer than {FEWEST_PEOPLE} people have both the start and the end of {phase} "
                "labelled. Give references for every transfer and turn."
            )
        self.shares = np.full((len(trials), 2), np.nan)
        for number, one in usable.items():
            self.shares[number] = one.share[truths[number]][[0, -1]]
        widest = self._share(self.labelled)
        kept = {n: (one.share >= widest[0]) & (one.share <= widest[1]) for n, one in usable.items()}
        self.trial = np.repeat(list(kept), [rows.sum() for rows in kept.values()])
        self.share = np.concatenate([usable[n].share[rows] for n, rows in kept.items()])
        self.truth: Classes = np.concatenate([truths[n][rows] for n, rows in kept.items()]).astype(
            np.intp
        )
        self.inputs = {
            direction: np.vstack([usable[n].features(direction)[rows] for n, rows in kept.items()])
            for direction in DIRECTIONS
        }
        self.lot = np.random.default_rng(seed).permutation(len(self.truth))

    def _share(self, wanted: Mask) -> tuple[float, float]:
        shares = self.shares[wanted & self.labelled]
        return float(shares.min() - SHARE_MARGIN), float(shares.max() + SHARE_MARGIN)

    def rows(self, wanted: Mask, share: tuple[float, float]) -> NDArray[np.intp]:
        """The frames of these trials within a share, thinned by lot, in order of trial."""
        eligible = wanted[self.trial] & (self.share >= share[0]) & (self.share <= share[1])
        return np.sort(self.lot[eligible[self.lot]][: self.grid.most_frames])

    def table(self, forest: SubtaskForest, rows: NDArray[np.intp]) -> NDArray[np.float32]:
        columns = [FEATURES.index(name) for name in forest.features]
        return self.inputs[forest.direction][rows][:, columns]

    def fit(self, wanted: Mask, choice: _Choice, among: Sequence[str] = FEATURES) -> SubtaskForest:
        share = self._share(wanted)
        rows = self.rows(wanted, share)
        forest = SubtaskForest(
            classifier=RandomForestClassifier(choice.trees, random_state=self.seed),
            share=share,
            direction=choice.direction,
            features=tuple(among),
        )
        with warnings.catch_warnings():
            # A constant feature has no F value, and is ranked last.
            warnings.simplefilter("ignore")
            f_values = np.nan_to_num(f_classif(self.table(forest, rows), self.truth[rows])[0])
        best = np.argsort(-f_values, kind="stable")[: choice.n_features]
        forest = replace(forest, features=tuple(among[column] for column in best))
        forest.classifier.fit(self.table(forest, rows), self.truth[rows])
        return forest

    def search(self, wanted: Mask) -> _Choice:
        """The most accurate choice in folds grouped by person; of equals, the smallest."""
        people = np.unique(self.person[wanted & self.labelled])
        n_folds = min(self.grid.folds, len(people))
        right = dict.fromkeys(
            (
                _Choice(*values)
                for values in product(self.grid.trees, self.grid.features, DIRECTIONS)
            ),
            0,
        )
        folds = (
            [np.isin(self.person, people[fold::n_folds]) for fold in range(n_folds)]
            if n_folds > 1
            else []
        )
        for tested, n_features, direction in product(folds, self.grid.features, DIRECTIONS):
            forest = self.fit(
                wanted & ~tested, _Choice(max(self.grid.trees), n_features, direction)
            )
            rows = self.rows(tested, forest.share)
            if not rows.size:
                continue
            # A forest's first trees are the smaller forest with the same seed.
            table = self.table(forest, rows)
            votes = np.cumsum(
                [tree.predict_proba(table)[:, -1] for tree in forest.classifier.estimators_], axis=0
            )
            for trees in self.grid.trees:
                right[_Choice(trees, n_features, direction)] += (
                    (votes[trees - 1] > trees / 2) == self.truth[rows]
                ).sum()
        return max(right, key=right.__getitem__)


def fit_forests(
    trials: Sequence[LabelledTrial], grid: Grid, seed: int, progress: Callable[[str], None]
) -> Fitted:
    """Judge each person by forests whose share, features and settings owe nothing to them."""
    protocol = trials[0].example.setup.protocol
    frames = [frames_of(trial.example.signal) for trial in trials]
    person = person_numbers(trials, seed)
    names = [phase.name for phase in protocol.phases if phase.kind != "walk"]
    subtasks = {name: _Subtask(name, trials, frames, person, grid, seed) for name in names}
    probabilities: list[dict[str, Floats]] = [{} for _ in trials]
    estimators, settings, sections, halves = {}, {}, {}, {}
    for name, subtask in subtasks.items():
        progress(f"Training {name}")
        first_half = np.isin(person, np.unique(person[subtask.labelled])[::2])
        of_first, of_second = subtask.search(first_half), subtask.search(~first_half)
        halves[name] = first_half, of_first
        truth, probability = [], []
        for left_out in np.unique(person):
            own = person == left_out
            forest = subtask.fit(~own, of_second if first_half[own][0] else of_first)
            for number in own.nonzero()[0]:
                if not (one := frames[number]):
                    continue
                probabilities[number][name] = forest.probability(one)
                if subtask.labelled[number]:
                    judged = forest.covers(one) | subtask.inside[number]
                    truth.append(subtask.inside[number][judged])
                    probability.append(probabilities[number][name][judged])

        everyone = np.ones(len(trials), bool)
        forest = subtask.fit(everyone, subtask.search(everyone))
        estimators[name] = forest.classifier
        settings[name] = {
            "share": forest.share,
            "direction": forest.direction,
            "features": forest.features,
        }
        sections[name] = _section(forest, np.concatenate(truth), np.concatenate(probability))

    return Fitted(
        estimators=estimators,
        settings=settings,
        scheme=(
            "Each person was left out in turn. The people were also split into two halves. The "
            "trees, features and direction for each person were chosen on the other half. The "
            "comparisons, importances and single sensors come from forests that were fitted on "
            "one half and tested on the other."
        ),
        held_out=[
            attempt(phases_from, trial.example.signal, protocol, one, found) if one else None
            for trial, one, found in zip(trials, frames, probabilities, strict=True)
        ],
        classifiers=sections,
        explain=lambda name: _comparisons(subtasks[name], *halves[name]),
    )


def _section(forest: SubtaskForest, truth: Mask, probability: Floats) -> dict[str, Any]:
    both_classes = np.column_stack([1 - probability, probability])
    return {
        "settings": {
            "trees": forest.classifier.n_estimators,
            "direction": forest.direction,
            "share": "{:.0%} to {:.0%}".format(*np.clip(forest.share, 0, 1)),
            "features": len(forest.features),
            "best by ANOVA F": ", ".join(forest.features[:10]),
        },
        "results": {
            "each person left out": class_measures(truth.astype(np.intp), both_classes, CLASSES)
        },
    }


def _comparisons(subtask: _Subtask, training: Mask, choice: _Choice) -> dict[str, Any]:
    forest = subtask.fit(training, choice)
    rows = subtask.rows(~training, (-np.inf, np.inf))
    truth = subtask.truth[rows]

    def predicted(other: SubtaskForest) -> Classes:
        return np.asarray(other.classifier.predict(subtask.table(other, rows)))

    ours = predicted(forest)
    (opposite,) = (direction for direction in DIRECTIONS if direction != choice.direction)
    return {
        "against": {
            f"{opposite} windows": paired_tests(
                truth, ours, predicted(subtask.fit(training, replace(choice, direction=opposite)))
            )
        },
        "macro_f1_by_sensor": {
            "both": macro_f1(truth, ours),
            **{
                sensor: macro_f1(truth, predicted(subtask.fit(training, choice, features)))
                for sensor, features in SENSOR_FEATURES.items()
            },
        },
        "importance": permutation_importance(
            forest.classifier,
            subtask.table(forest, rows),
            truth,
            subtask.trial[rows],
            forest.features,
            subtask.seed,
        ),
    }
