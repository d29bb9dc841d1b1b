from dataclasses import replace

import numpy as np
import pytest

import upandgo
from tests.trained import errors_s, example, segment
from upandgo.features.extract import extract_features
from upandgo.simulation.trial import simulate_trial

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("cohort", ["HA", "PFF"])
def test_the_cadence_of_either_gait_is_near_the_truth_and_becomes_the_feature(cohort):
    trial = example("l-test", cohort=cohort)
    found = segment("iltest", trial)
    truth = simulate_trial(test="l-test", seed=100, cohort=cohort).features["w_cadence"]
    assert found.cadence_spm == pytest.approx(truth, rel=0.05)
    assert extract_features(trial.signal, found, trial.setup)[0]["w_cadence"] == found.cadence_spm


def test_the_cohorts_gait_chooses_the_algorithms():
    trial = example("l-test")
    as_slow = replace(trial, setup=replace(trial.setup, gait="slow"))
    fast, slow = segment("iltest", trial), segment("iltest", as_slow)
    assert fast["turn_around"] == slow["turn_around"]
    assert fast.cadence_spm != slow.cadence_spm


def test_turns_that_a_short_path_runs_together_are_kept_apart():
    trial = example("l-test", path_m=(4, 1.5), corner_side=1, turn_side=1)
    found = segment("iltest", trial)
    for phase in ("corner_out", "turn_around", "corner_back"):
        assert np.abs(errors_s(found, trial, phase)).max() < 0.5


def test_of_several_tests_one_is_measured_with_a_warning():
    found = segment("iltest", example("l-test", hard_case="repeated_test"))
    assert any("one test in a recording" in finding.message for finding in found.findings)


@pytest.mark.parametrize("method", ["iltest", "threshold"])
@pytest.mark.parametrize("number", [1, 2])
def test_l_tests_constructed_from_a_real_g_walk_trial_are_measured(validation_data, method, number):
    path = validation_data / f"lower-back-tugs/gwalk_constructed_l_test_{number}.csv"
    (trial,) = upandgo.analyze(path, "l-test", method=method)
    assert trial.status != "rejected"
    assert trial.segments[0].start_s == pytest.approx(4.1, abs=0.5)


def test_a_very_slow_person_of_a_fast_cohort_is_measured():
    trial = example("l-test", 0, hard_case="two_minute_test")
    assert np.abs(errors_s(segment("iltest", trial), trial, "turn_around")).max() < 1


def test_a_spare_piece_of_the_last_turn_does_not_join_a_corner_to_the_opposite_turn():
    trial = example("l-test", 7001, hard_case="pause_in_turn")
    found = segment("iltest", trial)
    for phase in ("corner_out", "final_turn"):
        assert np.abs(errors_s(found, trial, phase)).max() < 0.7
