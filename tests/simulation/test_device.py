import numpy as np
import pytest

from upandgo.simulation.device import Device
from upandgo.simulation.trial import simulate_trial


def recorded(hard_case=None, **device):
    return simulate_trial(test="tug", hard_case=hard_case, device=Device(**device)).recording


@pytest.mark.parametrize("rate_hz", [50, 128, 200])
def test_any_rate_samples_the_same_movement(rate_hz):
    usual, other = recorded().gyro, recorded(rate_hz=rate_hz).gyro
    assert np.diff(other.time_s) == pytest.approx(1 / rate_hz)
    between = np.interp(other.time_s, usual.time_s, usual.values[:, 0])
    assert np.abs(between - other.values[:, 0]).max() < 2


def test_values_are_in_the_devices_units():
    usual, other = recorded(), recorded(acc_unit="mg", gyro_unit="rad/s")
    np.testing.assert_allclose(other.acc.values, usual.acc.values / 9.80665e-3)
    np.testing.assert_allclose(other.gyro.values, np.radians(usual.gyro.values))


@pytest.mark.parametrize(
    ("mount", "gravity_g"),
    [
        (("up", "right"), (1, 0, 0)),
        (("right", "down"), (0, -1, 0)),
        (("right", "forward"), (0, 0, 1)),
    ],
)
def test_the_mount_decides_which_axis_feels_gravity(mount, gravity_g):
    values = recorded(acc_unit="g", mount=mount).acc.values
    assert values.mean(axis=0) == pytest.approx(gravity_g, abs=0.35)


def test_a_narrow_range_clips_a_drop_into_the_chair():
    wide, narrow = (
        recorded("dropping_into_chair", acc_unit="g", acc_range_g=limit).acc.values
        for limit in (8, 2)
    )
    assert wide.max() > 2
    assert np.array_equal(narrow, np.clip(wide, -2, 2))
