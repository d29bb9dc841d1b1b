import numpy as np
import pytest

from tests.features.test_gait import TIME_S, strides_of
from upandgo.features import pendulum


def test_the_rise_ignores_gravity_drift_and_the_dip_of_a_limp():
    bounce_mps2 = 0.02 * (4 * np.pi) ** 2 * np.sin(4 * np.pi * TIME_S)
    acc_mps2 = bounce_mps2 + 9.8 + 0.01 * TIME_S + np.sin(2 * np.pi * TIME_S)
    rise_m = pendulum.rise_m(acc_mps2, 0 * TIME_S, strides_of([0.5] * 12))
    assert rise_m == pytest.approx(0.04, rel=0.01)


def test_a_rise_that_the_rocking_of_the_pelvis_could_explain_is_not_given():
    wave = np.sin(4 * np.pi * TIME_S)
    assert pendulum.rise_m(0.4 * wave, 0 * wave, strides_of([0.5] * 12)) is not None
    assert pendulum.rise_m(0.4 * wave, 20 * wave, strides_of([0.5] * 12)) is None


def test_a_stride_is_two_chords_of_the_pendulum():
    # A leg of 1 m that sinks by 0.2 m spans a 3-4-5 triangle to either side.
    # One that sinks by 0.04 m spans a 7-24-25 triangle.
    ratio = pendulum.stride_length_m(0.2, 1.0) / pendulum.stride_length_m(0.04, 1.0)
    assert ratio == pytest.approx(0.6 / 0.28)


@pytest.mark.parametrize(
    ("hike_m", "share", "trusted", "usable"),
    [(0, 0, True, True), (0.02, 0.5, False, True), (0.06, 0.75, False, False)],
)
def test_hip_hiking_shortens_the_estimate_and_costs_its_trust(hike_m, share, trusted, usable):
    bounce_mps2 = 0.02 * (4 * np.pi) ** 2 * np.sin(4 * np.pi * TIME_S)
    hiking_mps2 = hike_m * (2 * np.pi) ** 2 * np.sin(2 * np.pi * TIME_S)
    even, found = (
        pendulum.estimate_stride(acc_mps2, 0 * TIME_S, strides_of([0.5] * 12), 1.0)
        for acc_mps2 in (bounce_mps2, bounce_mps2 + hiking_mps2)
    )
    assert found.hiking_share == pytest.approx(share, abs=0.01)
    assert (found.is_trusted, found.is_usable) == (trusted, usable)
    assert (found.stride_length_m < 0.9 * even.stride_length_m) == bool(hike_m)
