from dataclasses import replace
from math import nan

import numpy as np
import pytest

from tests.trained import example, segment
from upandgo.schemas.protocols import PROTOCOLS
from upandgo.schemas.segments import Segment
from upandgo.segmentation.methods import METHODS
from upandgo.simulation.trial import simulate_trial
from upandgo.training.labels import bounds_of, label, step_times_s


def test_a_walk_takes_its_bounds_from_its_neighbours_but_sitting_does_not():
    given = [Segment("turn_around", 4, 6), Segment("final_turn", 8, 9)]
    bounds = bounds_of(given, PROTOCOLS["tug"])
    np.testing.assert_equal(bounds["walk_1"], (nan, 4))
    assert bounds["walk_2"] == (6, 8)
    np.testing.assert_equal(bounds["sit_down"], (nan, nan))


def test_labels_by_rule_are_the_rules_answer_and_not_the_references():
    trial = example("tug")
    labelled, turn = label(trial, METHODS["adaptive"]), segment("adaptive", trial)["turn_around"]
    assert labelled.labels["turn_around"] == (turn.start_s, turn.end_s)
    assert labelled.labels != labelled.references


def test_a_trial_with_nothing_to_teach_is_left_out():
    assert label(replace(example("tug"), references=()), None) is None
    assert label(example("tug", hard_case="abandoned"), METHODS["adaptive"]) is None


def test_the_step_time_is_the_persons_own():
    cohorts = {1: "HA", 2: "TFA"}
    trials = [label(example("l-test", seed, cohort=c), None) for seed, c in cohorts.items()]
    truth = [
        60 / simulate_trial(seed=s, cohort=c).features["w_cadence"] for s, c in cohorts.items()
    ]
    assert step_times_s(trials) == pytest.approx(truth, rel=0.12)
