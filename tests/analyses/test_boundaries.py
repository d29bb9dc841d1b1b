import numpy as np
import pytest

from upandgo.analyses.boundaries import accuracy_ad, jaccard, sample_scores

NAN = np.nan


def test_jaccard_is_overlap_over_union():
    assert jaccard([1, 1, 5], [3, 3, 6], [2, 1, 1], [5, 3, 2]) == pytest.approx([0.25, 1, 0])


def test_jaccard_is_zero_for_a_failure_and_unknown_for_an_unknown_reference():
    np.testing.assert_equal(jaccard([NAN, 1], [NAN, 2], [1, NAN], [2, 2]), [0, NAN])


def test_sample_scores_agree_with_counting_samples():
    random = np.random.default_rng(0)
    reference = np.array([[2.0], [4.0]]) + random.uniform(0, 1, (2, 30))
    found = reference + random.normal(0, 0.2, (2, 30))
    time = np.arange(0, 8, 0.0005)[:, None]
    truth = (time >= reference[0]) & (time < reference[1])
    said = (time >= found[0]) & (time < found[1])
    # Within the allowance of its own boundary, a wrong label is forgiven.
    forgiven = (np.abs(time - reference[0]) < 0.06) | (np.abs(time - reference[1]) < 0.06)
    said = np.where(forgiven, truth, said)

    scores = sample_scores(*found, *reference, recording_s=8)

    assert scores.accuracy == pytest.approx((said == truth).mean(), abs=2e-4)
    assert scores.sensitivity == pytest.approx(said[truth].mean(), abs=2e-4)
    assert scores.specificity == pytest.approx((~said[~truth]).mean(), abs=2e-4)
    assert scores.precision == pytest.approx(truth[said].mean(), abs=2e-4)


def test_errors_within_the_allowance_cost_nothing():
    assert sample_scores(1.05, 2.95, 1, 3, 10) == pytest.approx((1, 1, 1, 1))
    assert sample_scores(1.05, 2.95, 1, 3, 10, allowance_s=0).sensitivity == pytest.approx(0.95)


def test_a_failed_trial_finds_none_of_its_samples_and_an_unknown_one_is_skipped():
    scores = sample_scores([1, NAN, 0], [3, NAN, 9], [1, 1, NAN], [3, 3, 3], [10, 10, 10])
    assert scores == pytest.approx((0.9, 0.5, 1, 1))


def test_accuracy_ad_counts_boundaries_within_each_persons_step_time():
    assert accuracy_ad([1.4, 1.4, 0.7], [1, 1, 1], [0.5, 0.3, 0.5]) == pytest.approx(2 / 3)


def test_accuracy_ad_counts_a_failure_as_a_miss_and_skips_what_cannot_be_judged():
    assert accuracy_ad([1, NAN, 1, 1], [1, 1, NAN, 1], [0.5, NAN, 0.5, NAN]) == 0.5
    assert np.isnan(accuracy_ad([1], [NAN], [0.5]))
