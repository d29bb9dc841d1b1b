from dataclasses import replace

import numpy as np
import pytest

from tests.signals import sensor_signal
from upandgo.harmonization.bias import find_stillness, rough_bias_dps
from upandgo.harmonization.body import to_body_frame
from upandgo.schemas.signals import GRAVITY_MPS2
from upandgo.simulation.device import Device
from upandgo.simulation.trial import simulate_trial

BIAS_DPS = np.array([13.0, -28.0, 17.0])


def upright(rate_dps):
    """A noisy, biased sensor that turns about the vertical at these rates."""
    rng = np.random.default_rng(0)
    return sensor_signal(
        rng.normal([GRAVITY_MPS2, 0, 0], 0.02, (len(rate_dps), 3)),
        rng.normal(BIAS_DPS + np.outer(rate_dps, [1, 0, 0]), 0.2),
    )


def trembling(trial, bias_dps):
    tremor_dps = 6 * np.sin(2 * np.pi * np.outer(trial.signal.time_s, [6.5, 6.7, 7.0]))
    return replace(trial.signal, gyro_dps=trial.signal.gyro_dps + tremor_dps + bias_dps)


@pytest.mark.parametrize("case", [None, "shuffling", "sensor_put_on", "pause_in_turn"])
def test_a_large_bias_is_read_from_the_still_stretches(case):
    trial = simulate_trial(test="tug", hard_case=case, device=Device(gyro_bias_dps=17))
    assert find_stillness(trial.signal).bias_dps == pytest.approx(trial.fitting.bias[3:], abs=0.3)


def test_a_steady_turn_is_not_taken_for_rest():
    rate_dps = np.r_[np.zeros(200), np.full(150, 15.0), np.zeros(200)]
    assert find_stillness(upright(rate_dps)).bias_dps == pytest.approx(BIAS_DPS, abs=0.1)


def test_the_smooth_line_across_a_gap_is_not_taken_for_rest():
    signal = upright(np.r_[np.zeros(100), np.full(600, 15.0)])
    signal = replace(signal, in_gap=signal.time_s >= 1)
    assert find_stillness(signal).bias_dps == pytest.approx(BIAS_DPS, abs=0.1)


def test_padding_with_zero_rates_is_not_taken_for_rest():
    signal = upright(np.zeros(800))
    signal.gyro_dps[200:] = 0
    assert find_stillness(signal).bias_dps == pytest.approx(BIAS_DPS, abs=0.1)


def test_a_moment_is_too_short_to_prove_rest():
    assert find_stillness(upright(np.zeros(30))).bias_dps is None


def test_without_rest_a_small_bias_is_left_to_the_orientation_filter():
    signal = trembling(simulate_trial(test="tug"), 0)
    assert find_stillness(signal).bias_dps is None
    assert rough_bias_dps(signal) is None


def test_without_rest_a_large_bias_is_removed_roughly_with_a_warning():
    trial = simulate_trial(test="tug")
    body, turn = (
        to_body_frame(trembling(trial, BIAS_DPS), "lower-back"),
        trial.truth[0]["turn_around"],
    )
    assert body.angle_deg(turn.start_s, turn.end_s) == pytest.approx(turn.angle_deg, abs=5)
    assert [(f.code, f.severity) for f in body.findings] == [("rough_gyro_bias", "warning")]


def test_a_turn_that_never_stops_is_no_bias_since_gravity_does_not_confirm_it():
    signal = upright(np.full(500, 20.0))
    assert rough_bias_dps(replace(signal, gyro_dps=signal.gyro_dps - BIAS_DPS)) is None
