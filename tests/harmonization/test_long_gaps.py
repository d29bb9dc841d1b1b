import numpy as np
import pytest

from tests.signals import sensor_signal
from upandgo.harmonization.body import to_body_frame
from upandgo.harmonization.long_gaps import fill_long_gaps
from upandgo.schemas.signals import GRAVITY_MPS2, RATE_HZ

TIME_S = np.arange(12 * RATE_HZ) / RATE_HZ
SWING_DEG = 30 * np.sin(2 * np.pi * TIME_S)


def swinging(*gaps_s):
    """A thigh that swings once a second and never turns."""
    in_gap = np.any([(start_s <= TIME_S) & (end_s > TIME_S) for start_s, end_s in gaps_s], axis=0)
    tilt_rad, zeros = np.radians(SWING_DEG), np.zeros(len(TIME_S))
    acc_mps2 = GRAVITY_MPS2 * np.column_stack([np.cos(tilt_rad), zeros, np.sin(tilt_rad)])
    gyro_dps = np.column_stack([zeros, np.gradient(SWING_DEG) * RATE_HZ, zeros])
    return sensor_signal(acc_mps2, gyro_dps, in_gap)


@pytest.mark.parametrize(
    "gaps_s",
    [[(5, 6)], [(5.1, 5.7)], [(0, 1)], [(11, 12)], [(4, 5), (5.3, 6), (6.01, 7)]],
    ids=["a stride", "part of a stride", "at the start", "at the end", "several"],
)
def test_a_gap_tilts_and_turns_nothing_that_was_recorded(gaps_s):
    sensed = swinging(*gaps_s)
    body, recorded = to_body_frame(sensed, "pocket"), ~sensed.in_gap
    assert body.up[recorded] == pytest.approx(body.acc_mps2[recorded] / GRAVITY_MPS2, abs=0.05)
    assert np.ptp(body.heading_deg) < 2


def test_a_turn_goes_on_through_a_gap_and_recorded_samples_stay():
    in_gap = swinging((5, 6)).in_gap
    acc_mps2, gyro_dps = (np.tile([x, 0.0, 0.0], (len(TIME_S), 1)) for x in (GRAVITY_MPS2, 40))
    lost = (np.where(in_gap[:, None], 0, values) for values in (acc_mps2, gyro_dps))
    assert np.array(fill_long_gaps(*lost, in_gap)) == pytest.approx(np.array([acc_mps2, gyro_dps]))


def test_a_very_long_gap_invents_no_turn():
    in_gap = swinging((1, 11)).in_gap
    acc_mps2, gyro_dps = (np.tile([x, 0.0, 0.0], (len(TIME_S), 1)) for x in (GRAVITY_MPS2, 20))
    turned_deg = fill_long_gaps(acc_mps2, gyro_dps, in_gap)[1][in_gap, 0].sum() / RATE_HZ
    assert turned_deg == pytest.approx(40, abs=1)
