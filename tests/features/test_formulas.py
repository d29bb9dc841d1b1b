from math import sqrt

import numpy as np
import pytest

from upandgo.features.formulas import angular_jerk_score, jerk_score_m, spectral_arc_length


def minimum_jerk(size, duration_s):
    """Speed and acceleration of a move whose squared jerk integrates to 720 size^2 / T^5."""
    share = np.linspace(0, 1, round(duration_s * 100) + 1)
    speed = size / duration_s * 30 * share**2 * (1 - share) ** 2
    return speed, size / duration_s**2 * 60 * share * (1 - share) * (1 - 2 * share)


@pytest.mark.parametrize(("length_m", "duration_s"), [(0.4, 2), (0.4, 5), (1, 3)])
def test_a_minimum_jerk_move_scores_root_360_times_its_length(length_m, duration_s):
    score_m = jerk_score_m(minimum_jerk(length_m, duration_s)[1], duration_s)
    assert score_m == pytest.approx(sqrt(360) * length_m, rel=0.001)


@pytest.mark.parametrize(("angle_deg", "duration_s"), [(90, 2), (-180, 2), (180, 6)])
def test_a_minimum_jerk_turn_scores_root_360_whatever_its_size(angle_deg, duration_s):
    rate_dps = minimum_jerk(angle_deg, duration_s)[0]
    assert angular_jerk_score(rate_dps, duration_s, angle_deg) == pytest.approx(sqrt(360), rel=0.02)


@pytest.mark.parametrize(("peak", "width_s"), [(1, 0.15), (200, 0.6)])
def test_a_bell_has_the_arc_length_of_its_gaussian_spectrum_whatever_its_size(peak, width_s):
    time_s = np.arange(-4, 4, 0.01)
    spectrum = 0.05 ** np.linspace(0, 1, 10_000) ** 2
    expected = -np.hypot(1e-4, np.diff(spectrum)).sum()
    speed = peak * np.exp(-0.5 * (time_s / width_s) ** 2)
    assert spectral_arc_length(speed[:, None])[0] == pytest.approx(expected, rel=0.005)


def test_a_move_in_two_parts_is_less_smooth_than_in_one():
    speed = minimum_jerk(1, 1)[0]
    one, two = np.r_[speed, 0 * speed], np.r_[speed, speed]
    whole, broken = spectral_arc_length(np.column_stack([one, two]))
    assert broken < whole - 0.3


def test_no_movement_has_no_arc_length():
    assert np.isnan(spectral_arc_length(np.zeros((100, 1)))[0])
