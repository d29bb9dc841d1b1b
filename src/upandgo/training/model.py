"""From a study's trials to a trained model with its card."""

import math
import secrets
from collections.abc import Callable, Sequence
from importlib.metadata import version
from typing import Any

import numpy as np

from upandgo import __version__
from upandgo.gathering.examples import Example
from upandgo.schemas.errors import UsageError
from upandgo.segmentation.methods import METHODS, Method
from upandgo.segmentation.trained import TrainedModel, person_hash
from upandgo.training.fitted import FEWEST_PEOPLE, Fitted
from upandgo.training.forest import FULL_GRID, SMALL_GRID, fit_forests
from upandgo.training.labels import LabelledTrial, Labels, is_known, label, step_times_s
from upandgo.training.measures import phase_measures
from upandgo.training.windows import fit_windows


def choose_labels(method: Method, test: str, placement: str, asked: Labels | None) -> Labels:
    """By default what the method's paper learnt from, or references where no rules apply."""
    refusal = _rule_of(method).refusal(test, placement)
    if asked == "rules" and refusal:
        raise UsageError(f"{refusal} So it cannot label these trials: use `--labels references`.")
    return asked or ("references" if refusal or method.name == "forest" else "rules")


def label_trials(
    method: Method, examples: Sequence[Example], labels: Labels
) -> list[LabelledTrial]:
    """The examples that can be labelled. Raises `UsageError` if they are of too few people."""
    rule = _rule_of(method) if labels == "rules" else None
    trials = [trial for example in examples if (trial := label(example, rule))]
    people = {trial.person for trial in trials}
    if len(people) < FEWEST_PEOPLE:
        raise UsageError(
            f"Training needs labelled trials of at least {FEWEST_PEOPLE} people. Readable trials: "
            f"{len(examples)}; labelled by {rule.name if rule else 'references'}: {len(trials)}; "
            f"people in those: {len(people)}. Add recordings of more people"
            + ("." if rule else ", with a start and an end for each phase in the references table.")
        )
    return trials


def fit_method(
    method: Method,
    trials: Sequence[LabelledTrial],
    *,
    full_grid: bool = False,
    seed: int = 0,
    progress: Callable[[str], None] = lambda step: None,
) -> Fitted:
    if method.name == "forest":
        return fit_forests(trials, FULL_GRID if full_grid else SMALL_GRID, seed, progress)
    return fit_windows(method.name, trials, seed, progress)


def model_of(
    method: Method, trials: Sequence[LabelledTrial], fitted: Fitted, card: dict[str, Any]
) -> TrainedModel:
    salt, setup = secrets.token_hex(16), trials[0].example.setup
    return TrainedModel(
        method=method.name,
        test=setup.protocol.name,
        placement=setup.placement,
        estimators=fitted.estimators,
        settings=_plain(fitted.settings),
        card=_plain(card),
        salt=salt,
        people=frozenset(person_hash(salt, *trial.person) for trial in trials),
    )


def train_model(
    method: Method,
    examples: Sequence[Example],
    labels: Labels,
    *,
    full_grid: bool = False,
    seed: int = 0,
    progress: Callable[[str], None] = lambda step: None,
) -> TrainedModel:
    """Train on examples of one test and placement."""
    trials = label_trials(method, examples, labels)
    fitted = fit_method(method, trials, full_grid=full_grid, seed=seed, progress=progress)

    progress("Comparing with other models, and weighing the features")
    step_time_s = step_times_s(trials)
    truths = {labels: [trial.labels for trial in trials]}
    if any(is_known(span_s) for trial in trials for span_s in trial.references.values()):
        truths["references"] = [trial.references for trial in trials]
    setup, people = trials[0].example.setup, {trial.person for trial in trials}
    card = {
        "method": method.name,
        "citation": method.citation,
        "test": setup.protocol.name,
        "placement": setup.placement,
        "labels": labels,
        "rule": _rule_of(method).name if labels == "rules" else None,
        "people": len(people),
        "trials": len(trials),
        "unlabelled_trials": len(examples) - len(trials),
        "paths_m": sorted({trial.example.setup.path_m or () for trial in trials}),
        "grid": ("full" if full_grid else "small") if method.name == "forest" else None,
        "seed": seed,
        "versions": {"upandgo": __version__, "scikit-learn": version("scikit-learn")},
        "scheme": fitted.scheme,
        "phases_against": {
            source: phase_measures(trials, truth, fitted.held_out, step_time_s)
            for source, truth in truths.items()
        },
        "classifiers": {
            name: section | fitted.explain(name) for name, section in fitted.classifiers.items()
        },
    }
    return model_of(method, trials, fitted, card)


def _rule_of(method: Method) -> Method:
    """The rule-based method of the same authors."""
    return METHODS["threshold" if method.name == "forest" else "adaptive"]


def _plain(value: Any) -> Any:
    """As JSON would give it back, with None for NaN."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, np.generic):
        value = value.item()
    return None if isinstance(value, float) and math.isnan(value) else value
