import numpy as np
import pytest

from upandgo.features import gait
from upandgo.schemas.segments import Span

TIME_S = np.arange(30_000) / 100
NO_GAP = np.zeros(len(TIME_S), dtype=bool)


def strides_of(steps_s, *walks):
    spans = [Span(*walk) for walk in walks or [(0, 299)]]
    return gait.straight_strides(1 + np.cumsum(np.r_[0, steps_s]), spans, NO_GAP)


def test_cadence_leaves_out_the_slower_steps_of_a_turn():
    strides = strides_of([0.5] * 8 + [0.6] * 5 + [0.5] * 8, (1, 5), (8, 12))
    assert gait.cadence_spm(strides) == pytest.approx(120)


def test_cadence_leaves_out_a_pause_and_a_missed_contact():
    steps_s = [0.5] * 8 + [3] + [0.5] * 8 + [1] + [0.5] * 8
    assert gait.cadence_spm(strides_of(steps_s)) == pytest.approx(120)


def test_a_limp_changes_neither_cadence_nor_variability():
    strides = strides_of([0.4, 0.8] * 6 + [0.4])
    assert gait.cadence_spm(strides) == pytest.approx(100)
    assert gait.step_time_variability_percent(strides) == pytest.approx(0, abs=1e-9)


def test_variability_is_the_coefficient_of_variation_of_step_time():
    steps_s = np.random.default_rng(0).normal(0.5, 0.02, 550)
    assert gait.step_time_variability_percent(strides_of(steps_s)) == pytest.approx(4, rel=0.1)


def test_a_few_steps_give_no_variability():
    assert gait.step_time_variability_percent(strides_of([0.5] * 4)) is None


def test_walks_too_short_for_a_whole_stride_use_those_that_are_mostly_straight():
    strides = strides_of([0.5] * 12, (1.3, 2.3), (4.3, 5.3))
    assert strides[:, 1].tolist() == [2, 4.5, 5]


@pytest.mark.parametrize("steps_s", [[], [0.5, 0.5], [0.3, 0.3, 1.5, 1.6, 0.2, 0.25, 2.9, 3, 0.5]])
def test_too_few_or_irregular_steps_give_no_strides(steps_s):
    assert len(strides_of(steps_s)) == 0


def test_speeding_up_and_slowing_down_along_a_walk_is_no_variability():
    steps_s = 0.5 + 0.05 * np.linspace(-1, 1, 10) ** 2
    assert gait.step_time_variability_percent(strides_of(steps_s)) == pytest.approx(0, abs=1e-9)
