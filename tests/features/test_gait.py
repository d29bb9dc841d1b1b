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
    assert strides[:, 1].tolist() == [1.5, 2, 4.5, 5]


@pytest.mark.parametrize("steps_s", [[], [0.5, 0.5], [0.3, 0.3, 1.5, 1.6, 0.2, 0.25, 2.9, 3, 0.5]])
def test_too_few_or_irregular_steps_give_no_strides(steps_s):
    assert len(strides_of(steps_s)) == 0


def test_the_rise_ignores_gravity_drift_and_the_dip_of_a_limp():
    bounce_mps2 = 0.02 * (4 * np.pi) ** 2 * np.sin(4 * np.pi * TIME_S)
    acc_mps2 = bounce_mps2 + 9.8 + 0.01 * TIME_S + np.sin(2 * np.pi * TIME_S)
    rise_m = gait.rise_m(acc_mps2, 0 * TIME_S, strides_of([0.5] * 12))
    assert rise_m == pytest.approx(0.04, rel=0.01)


def test_a_rise_that_the_rocking_of_the_pelvis_could_explain_is_not_given():
    wave = np.sin(4 * np.pi * TIME_S)
    assert gait.rise_m(0.4 * wave, 0 * wave, strides_of([0.5] * 12)) is not None
    assert gait.rise_m(0.4 * wave, 20 * wave, strides_of([0.5] * 12)) is None


def test_a_stride_is_two_chords_of_the_pendulum():
    # A leg of 1 m that sinks by 0.2 m spans a 3-4-5 triangle to either side.
    assert gait.stride_length_m(0.2, 1.0) == pytest.approx(gait.PENDULUM_FACTOR * 4 * 0.6)
