import numpy as np
import pytest
from scipy import stats

from upandgo.analyses.bootstrap import mean_interval


def test_with_one_trial_each_it_is_close_to_students_interval():
    values = np.random.default_rng(0).normal(3, 1, 40)
    expected = stats.ttest_1samp(values, 0).confidence_interval()
    assert mean_interval(values, np.arange(40), seed=0) == pytest.approx(expected, abs=0.03)


def test_repeating_each_persons_trial_does_not_narrow_the_interval():
    values, person = np.random.default_rng(0).normal(size=10), np.arange(10)
    repeated = mean_interval(values.repeat(20), person.repeat(20), seed=0)
    assert repeated == pytest.approx(mean_interval(values, person, seed=0))


def test_it_covers_the_true_mean_about_95_times_in_100_with_ten_people():
    random, person = np.random.default_rng(1), np.arange(10).repeat(5)
    intervals = [
        mean_interval(random.normal(size=10)[person] + random.normal(size=50), person, seed=0)
        for _ in range(400)
    ]
    assert 0.92 < np.mean([lower < 0 < upper for lower, upper in intervals]) < 0.98


def test_four_people_give_no_interval_however_many_trials():
    assert np.isnan(mean_interval(np.arange(40.0), np.arange(40) % 4, seed=0)).all()
