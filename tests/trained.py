"""Simulated trials as examples to learn from, and a small model of each trained method."""

from dataclasses import fields, replace
from functools import cache

import numpy as np

from upandgo.gathering.examples import Example
from upandgo.harmonization.body import to_body_frame
from upandgo.schemas.signals import samples
from upandgo.segmentation.methods import METHODS
from upandgo.simulation.trial import simulate_trial

PEOPLE = {"l-test": 4, "tug": 6}


@cache
def example(test, seed=100, **options):
    """A person of their own for each seed, with the truth of the first performance."""
    trial = simulate_trial(test=test, seed=seed, **options)
    return Example(
        site="north",
        participant_id=f"Person-{seed}",
        visit="1",
        trial="1",
        setup=trial.setup,
        signal=to_body_frame(trial.signal, "lower-back"),
        references=trial.truth[0].segments if trial.truth else (),
    )


def examples(test):
    return [example(test, seed, cohort=("HA", "PD")[seed % 2]) for seed in range(PEOPLE[test])]


@cache
def model_for(name):
    """With its whole card. None for a method that needs no model."""
    if not METHODS[name].trained:
        return None
    from upandgo.training.model import train_model

    return train_model(METHODS[name], examples(METHODS[name].tests[0]), "references")


def segment(name, trial):
    return METHODS[name].segment(trial.signal, trial.setup, model_for(name))[0]


def errors_s(found, trial, phase):
    """The start's and the end's, positive if late."""
    (truth,) = (reference for reference in trial.references if reference.phase == phase)
    return np.array([found[phase].start_s - truth.start_s, found[phase].end_s - truth.end_s])


def changed(trial, change):
    """The trial with `change` applied to each of its signal's arrays."""
    stored = {field.name: getattr(trial.signal, field.name) for field in fields(trial.signal)}
    arrays = {k: change(v) for k, v in stored.items() if isinstance(v, np.ndarray)}
    return replace(trial, signal=replace(trial.signal, **arrays))


def cut(trial, start_s, end_s):
    return changed(trial, lambda values: values[samples(start_s, end_s)])
