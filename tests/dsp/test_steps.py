"""Steps and gait features on simulated trials, from the sensor's axes and with the true phases."""

import numpy as np
import pytest

from upandgo.dsp.steps import detect_steps
from upandgo.features.extract import extract_features
from upandgo.harmonization.body import to_body_frame
from upandgo.simulation.trial import simulate_trial

GAITS = [
    {"cohort": "HA"},
    {"cohort": "TFA"},
    {"hard_case": "shuffling"},
    {"hard_case": "limp"},
    {"hard_case": "walking_aid"},
    {"hard_case": "many_step_turn"},
    {"hard_case": "two_minute_test"},
]
SEEDS = [100, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(101, 106))]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("gait", GAITS, ids=lambda gait: next(iter(gait.values())))
def test_steps_cadence_and_stride_length_are_right_or_null(gait, seed):
    trial = simulate_trial(seed=seed, **gait)
    signal, truth = to_body_frame(trial.signal, "lower-back"), trial.truth[0]
    start_s, end_s = truth.first_step_s, truth["final_turn"].start_s
    true_s = trial.steps_s[(trial.steps_s >= start_s) & (trial.steps_s < end_s)]
    errors_s = np.abs(detect_steps(signal, "lower-back").contacts_s[:, None] - true_s).min(axis=0)
    assert np.mean(errors_s < trial.person.step_time_s / 4) > 0.95

    values, findings = extract_features(signal, truth, trial.setup)
    assert values["w_steps"] == pytest.approx(len(true_s), abs=1)
    assert values["w_cadence"] == pytest.approx(trial.features["w_cadence"], rel=0.025)
    if values["w_stride_length"] is None:
        assert trial.features["w_stride_length"] < 0.7
        assert "steps_too_flat" in {finding.code for finding in findings}
    else:
        true_m = trial.features["w_stride_length"]
        assert values["w_stride_length"] == pytest.approx(true_m, rel=0.15, abs=0.1)


@pytest.mark.parametrize("seed", range(3))
def test_the_timing_of_contacts_adds_little_to_their_variability(seed):
    trial = simulate_trial(test="walk", seed=seed)
    found_s = detect_steps(to_body_frame(trial.signal, "lower-back"), "lower-back").contacts_s
    errors_s = found_s[:, None] - trial.steps_s[1:-1]
    errors_s = np.take_along_axis(errors_s, np.abs(errors_s).argmin(axis=0)[None], axis=0)
    assert abs(errors_s.mean()) < 0.03
    assert errors_s.std() < 0.01


def test_fidgeting_in_the_chair_is_no_walking():
    trial = simulate_trial(test="tug", hard_case="fidgeting")
    found_s = detect_steps(to_body_frame(trial.signal, "lower-back"), "lower-back").contacts_s
    phases = trial.truth[0].segments
    assert phases[0].start_s < found_s[0] < found_s[-1] < phases[-1].end_s


def test_a_sensor_on_a_table_takes_no_steps():
    signal = simulate_trial(hard_case="sensor_on_table").signal
    assert len(detect_steps(to_body_frame(signal, "lower-back"), "lower-back").contacts_s) == 0


@pytest.mark.parametrize("case", ["shuffling", "two_minute_test"])
def test_the_end_of_rising_is_not_taken_for_a_small_first_step(case):
    trial = simulate_trial(test="tug", hard_case=case, seed=1)
    found_s = detect_steps(to_body_frame(trial.signal, "lower-back"), "lower-back").contacts_s
    assert found_s[0] == pytest.approx(trial.truth[0].first_step_s, abs=0.2)
