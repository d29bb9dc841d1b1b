import numpy as np
import pytest
from scipy.signal import butter, sosfiltfilt

from upandgo.dsp.filters import band_pass, low_pass, running_mean

NOISE = np.random.default_rng(0).normal(size=(2999, 3)) + 9.8
MIDDLE = slice(1000, -1000)


@pytest.mark.parametrize(("order", "cutoff_hz"), [(4, 5.0), (2, 0.5), (2, 20.0)])
def test_low_pass_is_a_butterworth_filter_run_both_ways(order, cutoff_hz):
    expected = sosfiltfilt(butter(order, cutoff_hz, fs=100, output="sos"), NOISE, axis=0)
    assert low_pass(NOISE, cutoff_hz, order=order)[MIDDLE] == pytest.approx(expected[MIDDLE])


def test_band_pass_is_a_butterworth_filter_run_both_ways():
    expected = sosfiltfilt(butter(2, (0.6, 3.5), "bandpass", fs=100, output="sos"), NOISE[:, 0])
    assert band_pass(NOISE[:, 0], 0.6, 3.5)[MIDDLE] == pytest.approx(expected[MIDDLE], abs=1e-8)


@pytest.mark.parametrize("count", [1, 2, 7, 101])
def test_a_level_is_kept_to_both_ends_however_short_the_signal(count):
    assert low_pass(np.full(count, 9.8), 5, order=4) == pytest.approx(np.full(count, 9.8))


def test_both_ends_are_treated_alike():
    backwards = low_pass(NOISE[::-1], 5, order=4)[::-1]
    assert low_pass(NOISE, 5, order=4) == pytest.approx(backwards, abs=1e-4)


def test_a_running_mean_has_no_lag():
    ramp = np.arange(300.0)
    assert running_mean(ramp, 0.5)[25:-25] == pytest.approx(ramp[25:-25])
