"""The cohorts, hard cases and wrong tests of the simulator, and what must not move a bound."""

from itertools import cycle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from tests.segmentation.guided.puppet import sensed
from upandgo.harmonization.body import to_body_frame
from upandgo.schemas.findings import Rejected
from upandgo.segmentation.conditions import check_conditions
from upandgo.segmentation.guided import segment
from upandgo.simulation.person import COHORTS
from upandgo.simulation.trial import HARD_CASES, WRONG_TESTS, simulate_trial

REFUSALS = {
    "abandoned": "test_incomplete",
    "sensor_on_table": "no_movement",
    "household": "test_not_found",
}


def trials(count, case=None, tests=("l-test", "tug"), cohorts=tuple(COHORTS)):
    for seed, test, cohort in zip(range(count), cycle(tests), cycle(cohorts)):
        yield simulate_trial(test=test, cohort=cohort, seed=seed, hard_case=case)


def segmented(trial):
    return segment(to_body_frame(trial.signal, "lower-back"), trial.setup)


def bounds_s(performances):
    return np.array([[(s.start_s, s.end_s) for s in one.segments] for one in performances])


@pytest.mark.parametrize("cohort", COHORTS)
def test_each_cohorts_l_test_passes_every_condition_with_close_bounds(cohort):
    [trial] = trials(1, cohorts=[cohort])
    [found] = segmented(trial)
    assert all(check_conditions(found.segments, trial.setup.protocol)[0].values())
    assert np.abs(bounds_s([found]) - bounds_s(trial.truth)).max() < 0.3
    assert not found.findings


@pytest.mark.parametrize("test", ["walk-turn", "walk"])
def test_a_walk_runs_from_its_first_step_to_its_last(test):
    for trial in trials(3, tests=[test]):
        assert np.abs(bounds_s(segmented(trial)) - bounds_s(trial.truth)).max() < 0.35


@pytest.mark.slow
@pytest.mark.parametrize("case", HARD_CASES)
def test_a_hard_case_is_measured_in_19_of_20_trials(case):
    errors_s = []
    for trial in trials(20, case):
        try:
            found = segmented(trial)
        except Rejected:
            continue
        if len(found) == len(trial.truth):
            errors_s.append(np.abs(bounds_s(found) - bounds_s(trial.truth)))
    assert len(errors_s) >= 19
    assert np.mean([errors.mean() for errors in errors_s]) < 0.2
    # No bound is sharper than half a step, and the slowest steps take over 2 s.
    assert max(errors.max() for errors in errors_s) < (1.1 if case == "very_slow_steps" else 0.8)


@pytest.mark.slow
@pytest.mark.parametrize("case", WRONG_TESTS)
def test_a_wrong_test_is_always_refused(case):
    for trial in trials(14, case):
        with pytest.raises(Rejected) as refusal:
            segmented(trial)
        assert refusal.value.findings[0].code == REFUSALS[case]


@settings(max_examples=5)
@given(seed=st.integers(0, 1000), cohort=st.sampled_from(list(COHORTS)))
def test_neither_mount_nor_mirror_nor_still_minutes_move_a_bound(seed, cohort):
    trial = simulate_trial(test="tug", cohort=cohort, seed=seed)
    acc_mps2, gyro_dps = trial.signal.acc_mps2, trial.signal.gyro_dps
    [original] = segmented(trial)
    mount, mirror = Rotation.random(rng=seed), np.array([1, -1, 1])
    still = np.arange(12000) % 100
    for acc, gyro, delay_s, side in (
        (mount.apply(acc_mps2), mount.apply(gyro_dps), 0, 1),
        (acc_mps2 * mirror, -gyro_dps * mirror, 0, -1),
        (np.r_[acc_mps2[still], acc_mps2], np.r_[gyro_dps[still], gyro_dps], 120, 1),
    ):
        [found] = segment(sensed(acc, gyro), trial.setup)
        assert bounds_s([found]) - delay_s == pytest.approx(bounds_s([original]), abs=0.04)
        turn_deg = side * found["turn_around"].angle_deg
        assert turn_deg == pytest.approx(original["turn_around"].angle_deg, abs=2)
