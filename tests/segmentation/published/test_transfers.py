import pytest

from tests.trained import cut, example
from upandgo.segmentation.published.transfers import find_transfers


@pytest.mark.parametrize("options", [{}, {"cohort": "PFF"}, {"hard_case": "walking_aid"}])
def test_a_test_has_one_rise_and_one_sitting_of_a_chairs_height(options):
    trial = example("tug", **options)
    rise, sit = find_transfers(trial.signal)
    assert 0.25 < rise.height_m < 0.7
    assert -0.7 < sit.height_m < -0.25
    for found, truth in ((rise, trial.references[0]), (sit, trial.references[-1])):
        assert truth.start_s < sum(found.span_s) / 2 < truth.end_s


def test_walking_and_turning_hold_no_transfer():
    assert find_transfers(example("walk-turn").signal) == []


def test_rest_holds_no_transfer():
    assert find_transfers(cut(example("tug", hard_case="long_sitting"), 0, 30).signal) == []
