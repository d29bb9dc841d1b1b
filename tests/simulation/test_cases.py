"""Each hard case and wrong test is what its name says."""

import numpy as np
import pytest

from upandgo.simulation.trial import (
    HARD_CASES,
    USUAL_PATHS_M,
    WRONG_TESTS,
    cases_of,
    simulate_trial,
)


@pytest.fixture(params=[0, 1])
def case(request):
    return lambda name, test="tug": simulate_trial(test=test, seed=request.param, hard_case=name)


def during(trial, segment):
    return (trial.motion.time_s >= segment.start_s) & (trial.motion.time_s < segment.end_s)


def steps_in(trial, segment):
    return trial.steps_s[(trial.steps_s >= segment.start_s) & (trial.steps_s < segment.end_s)]


def longest_half_turn(trial):
    return max(
        (trial.truth[0][p] for p in ("turn_around", "final_turn")), key=lambda t: t.duration_s
    )


@pytest.mark.slow
@pytest.mark.parametrize("test", [*USUAL_PATHS_M, "timed-walk"])
def test_every_case_gives_finite_signals_and_only_a_wrong_test_has_no_truth(test):
    for name in cases_of(test):
        trial = simulate_trial(test=test, cohort="PFF", hard_case=name, duration_s=30)
        assert np.isfinite([trial.signal.acc_mps2, trial.signal.gyro_dps]).all(), name
        assert bool(trial.truth) == (name in HARD_CASES), name
        assert all(s.duration_s > 0 for truth in trial.truth for s in truth.segments), name


def test_a_chair_test_can_show_every_case():
    assert cases_of("tug") == cases_of("l-test") == HARD_CASES + WRONG_TESTS


@pytest.mark.parametrize("test", ["l-test", "tug"])
def test_the_slowest_test_takes_two_minutes(case, test):
    assert case("two_minute_test", test).features["total_duration"] == pytest.approx(120, rel=0.15)


def test_shuffling_steps_are_short_and_quick(case):
    features = case("shuffling").features
    assert features["w_stride_length"] < 0.55
    assert features["w_cadence"] > 110


def test_a_limp_makes_every_other_step_longer(case):
    step_s = np.diff(case("limp", "walk").steps_s)
    assert abs(np.log(step_s[::2].mean() / step_s[1::2].mean())) > 0.2


def test_someone_with_a_walking_aid_is_slow_and_stoops(case):
    trial = case("walking_aid")
    assert trial.features["w_speed"] < 0.5
    assert trial.motion.pitch_deg[during(trial, trial.truth[0]["walk_1"])].mean() > 11


@pytest.mark.parametrize("test", ["l-test", "tug", "walk-turn", "walk"])
def test_a_rest_is_a_long_stand_inside_a_straight_walk_and_counts_as_no_step(case, test):
    trial, plain = case("rest_in_walk", test), case(None, test)
    [(start_s, end_s)] = trial.rests_s
    assert 5 <= end_s - start_s == pytest.approx(np.diff(trial.steps_s).max())
    [holder] = [s for s in trial.truth[0].segments if s.start_s < start_s < end_s < s.end_s]
    assert holder.phase.startswith("walk")
    standing = (trial.motion.time_s > start_s + 1.5) & (trial.motion.time_s < end_s - 1.5)
    assert np.abs(trial.motion.gyro_dps[standing]).max() < 3
    assert trial.features["w_cadence"] == pytest.approx(plain.features["w_cadence"], rel=0.05)
    # A walk ends with the step that is nearest to its mark.
    assert abs(trial.motion.walked_m[-1] - plain.motion.walked_m[-1]) < trial.person.step_length_m


def test_the_slowest_steps_come_about_25_to_30_times_a_minute(case):
    assert 24 < case("very_slow_steps").features["w_cadence"] < 33


def test_a_turn_in_many_steps_has_at_least_eight(case):
    trial = case("many_step_turn")
    assert len(steps_in(trial, trial.truth[0]["turn_around"])) >= 8


@pytest.mark.parametrize(("name", "trembles"), [("pause_in_turn", False), ("freeze_in_turn", True)])
def test_the_feet_stop_within_one_turn_and_only_a_freeze_trembles(case, name, trembles):
    trial = case(name)
    steps_s = steps_in(trial, longest_half_turn(trial))
    stop = np.argmax(np.diff(steps_s))
    assert steps_s[stop + 1] - steps_s[stop] > 1.5
    middle = np.abs(trial.motion.time_s - steps_s[stop : stop + 2].mean()) < 0.2
    assert (trial.motion.acc_mps2[middle, 0].std() > 0.2) == trembles


def test_standing_up_starts_with_the_attempt_that_fails(case):
    trial = case("second_attempt")
    leaning = trial.motion.pitch_deg[during(trial, trial.truth[0]["stand_up"])] > 12
    assert np.count_nonzero(np.diff(leaning.astype(int)) == 1) == 2


def test_sitting_while_turning_starts_with_much_of_the_turn_to_go(case):
    trial = case("sitting_while_turning")
    [truth] = trial.truth
    assert abs(trial.motion.turned_deg(truth["sit_down"].start_s, truth["final_turn"].end_s)) > 45


def test_dropping_into_the_chair_lands_hard(case):
    def landing_mps2(trial):
        return trial.motion.acc_mps2[during(trial, trial.truth[0]["sit_down"]), 0].max()

    assert landing_mps2(case("dropping_into_chair")) > landing_mps2(case(None)) + 5


@pytest.mark.parametrize(("name", "moves"), [("long_sitting", False), ("fidgeting", True)])
def test_a_minute_or_more_comes_before_and_after(case, name, moves):
    trial = case(name)
    motion, [truth] = trial.motion, trial.truth
    for outside in (
        motion.time_s < truth["stand_up"].start_s,
        motion.time_s > truth["sit_down"].end_s,
    ):
        assert np.ptp(motion.time_s[outside]) > 60
        assert (np.ptp(motion.pitch_deg[outside]) > 15) == moves


def test_a_sensor_that_is_put_on_starts_flat_and_ends_facing_the_way_of_the_walk(case):
    trial = case("sensor_put_on")
    assert abs(trial.motion.pitch_deg[0]) > 85
    assert abs(trial.motion.heading_deg[during(trial, trial.truth[0]["walk_1"])].mean()) < 5


def test_one_more_turn_follows_the_test(case):
    trial = case("extra_turn")
    after_deg = trial.motion.turned_deg(trial.truth[0]["sit_down"].end_s, trial.signal.duration_s)
    assert abs(after_deg) > 140


def test_a_repeated_test_has_a_truth_for_each_performance(case):
    first, second, *_ = case("repeated_test").truth
    assert second["stand_up"].start_s > first["sit_down"].end_s + 3


def test_an_abandoned_test_never_turns_round(case):
    motion = case("abandoned").motion
    assert motion.walked_m[-1] > 1.5
    assert np.ptp(motion.heading_deg) < 30


def test_a_sensor_on_a_table_does_not_move(case):
    assert np.abs(case("sensor_on_table").motion.gyro_dps).max() < 1e-6
