from dataclasses import replace

import numpy as np
import pytest

from upandgo.harmonization.body import to_body_frame
from upandgo.harmonization.calibration import fit_calibration
from upandgo.schemas.signals import GRAVITY_MPS2, samples
from upandgo.simulation.device import CALIBRATED
from upandgo.simulation.trial import simulate_trial

POSTURES = np.array([[1, 0, 0], [0, 1, 0], [0, 0, 1], [-1, 0, 0]], float)


def fitted(postures, gain, offset_mps2):
    """Each posture is held for two seconds. A sample of movement parts it from the next."""
    up = np.repeat(postures, 200, axis=0)
    still = np.arange(len(up)) % 200 > 0
    return fit_calibration(gain * GRAVITY_MPS2 * up + offset_mps2, up, still, np.zeros_like(still))


def test_four_postures_give_the_gain_and_the_whole_offset():
    found = fitted(POSTURES, 1.03, [0.3, -0.2, 0.1])
    assert found.gain == pytest.approx(1.03, abs=1e-3)
    assert found.offset_mps2 == pytest.approx([0.3, -0.2, 0.1], abs=0.01)


def test_one_posture_gives_only_a_gain():
    found = fitted(POSTURES[:1], 1, [0.3, 0, 0])
    assert found.gain == pytest.approx(1 + 0.3 / GRAVITY_MPS2)
    assert found.offset_mps2 == pytest.approx([0, 0, 0], abs=1e-9)


def test_a_second_of_movement_is_too_little_to_calibrate_on():
    up, never = np.repeat(POSTURES[:1], 100, axis=0), np.zeros(100, bool)
    assert fit_calibration(11 * up, up, never, never) is None


@pytest.mark.parametrize("gain", [0.95, 1.04])
def test_a_gain_does_not_reach_the_signal_and_is_stored(gain):
    sensor = simulate_trial(test="tug", device=CALIBRATED).signal
    usual = to_body_frame(sensor, "lower-back")
    body = to_body_frame(replace(sensor, acc_mps2=gain * sensor.acc_mps2), "lower-back")
    assert body.acc_mps2 == pytest.approx(usual.acc_mps2, abs=0.02)
    assert body.acc_gain / usual.acc_gain == pytest.approx(gain, abs=1e-3)


@pytest.mark.parametrize("offset_mps2", [*(0.4 * np.eye(3)), *(-0.4 * np.eye(3))])
def test_with_any_offset_gravity_is_right_both_seated_and_walking(offset_mps2):
    trial = simulate_trial(test="l-test", device=CALIBRATED)
    sensor = replace(trial.signal, acc_mps2=trial.signal.acc_mps2 + offset_mps2)
    vertical_mps2, phases = to_body_frame(sensor, "lower-back").vertical_acc_mps2, trial.truth[0]
    walking_mps2 = vertical_mps2[samples(phases["walk_1"].start_s, phases["walk_4"].end_s)]
    assert abs(vertical_mps2[:200].mean()) < 0.02
    assert abs(np.average(walking_mps2, weights=np.hanning(len(walking_mps2)))) < 0.04
