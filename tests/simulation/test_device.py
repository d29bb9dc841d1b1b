import numpy as np
import pytest

from upandgo.simulation.device import WIRELESS, Device, strap_on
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


def test_offsets_and_gains_are_as_large_as_those_of_ordinary_sensors():
    fittings = [strap_on(Device(), np.random.default_rng(seed)) for seed in range(30)]
    assert max(np.abs(fitting.bias[:3]).max() for fitting in fittings) == pytest.approx(0.4)
    assert max(np.abs(fitting.gain - 1).max() for fitting in fittings) == pytest.approx(0.04)


def test_one_sensor_keeps_its_errors_however_it_is_strapped_on():
    first, again, other = (
        strap_on(Device(serial=serial), np.random.default_rng(seed))
        for seed, serial in enumerate((1, 1, 2))
    )
    assert np.array_equal([first.gain, first.bias], [again.gain, again.bias])
    assert not np.allclose(first.rotation, again.rotation)
    assert not np.allclose(first.bias, other.bias)


def test_a_wireless_sensor_loses_samples_and_stamps_the_rest_unevenly():
    whole, sent = recorded().gyro, simulate_trial(test="tug", device=WIRELESS).recording.gyro
    kept = np.round(100 * sent.time_s).astype(int)
    assert 1 - len(kept) / len(whole.time_s) == pytest.approx(0.03, abs=0.01)
    assert np.array_equal(sent.values, whole.values[kept])
    assert np.std(sent.time_s - whole.time_s[kept]) == pytest.approx(0.002, rel=0.15)
    assert np.diff(sent.time_s).min() > 0


def test_a_narrow_range_clips_a_drop_into_the_chair():
    wide, narrow = (
        recorded("dropping_into_chair", acc_unit="g", acc_range_g=limit).acc.values
        for limit in (8, 2)
    )
    assert wide.max() > 2
    assert np.array_equal(narrow, np.clip(wide, -2, 2))
