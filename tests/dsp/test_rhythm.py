import numpy as np
import pytest
from scipy.interpolate import CubicSpline

import upandgo
from upandgo.dsp.rhythm import track_beats
from upandgo.schemas.signals import GRAVITY_MPS2, RATE_HZ


def bouts(worth_by_time):
    times = np.array(sorted(worth_by_time), dtype=float)
    found = track_beats(times, np.array([worth_by_time[time] for time in times]))
    return [times[bout].tolist() for bout in found if len(bout)]


def test_a_faint_beat_on_the_rhythm_is_kept_and_a_strong_one_off_it_is_not():
    assert bouts({0: 2.5, 1: 2.5, 1.5: 2.5, 2: 2.5, 3: -0.5, 4: 2.5, 5: 2.5}) == [
        [0, 1, 2, 3, 4, 5]
    ]


def test_a_pause_splits_the_bouts_and_a_lone_jolt_makes_none():
    assert bouts(dict.fromkeys([0, 1, 2, 6, 10, 11, 12], 2.5)) == [[0, 1, 2], [10, 11, 12]]


def test_no_beats_make_no_bouts():
    assert bouts({}) == []


def write_slowed(signal, factor, path):
    """The same movement in more time: gravity stays, and the body's own acceleration shrinks."""
    time_s = np.arange(0, signal.duration_s * factor, 1 / RATE_HZ)
    gravity_mps2 = signal.up * GRAVITY_MPS2
    acc_mps2 = gravity_mps2 + (signal.acc_mps2 - gravity_mps2) / factor**2
    both = CubicSpline(signal.time_s * factor, np.c_[acc_mps2, signal.gyro_dps / factor])(time_s)
    header = "time_s,acc_x,acc_y,acc_z,gyro_x,gyro_y,gyro_z"
    np.savetxt(path, np.c_[time_s, both], fmt="%.5f", delimiter=",", header=header, comments="")
    return path


@pytest.mark.slow
@pytest.mark.parametrize(
    ("files", "test", "placement", "factors"),
    [
        ("castellon/s0[36]/*_sp.csv", "tug", "pocket", (1.25, 2)),
        ("paris/19-*_lb.txt", "walk-turn", "lower-back", (2, 4)),
    ],
)
def test_real_gait_played_slowly_keeps_its_steps(
    validation_data, tmp_path, files, test, placement, factors
):
    ratios, unclear = [], 0
    for path in sorted((validation_data / "real-study/sites").glob(files)):
        [real] = upandgo.analyze(path, test, placement=placement)
        for factor in factors:
            slowed = write_slowed(real.signal, factor, tmp_path / "slowed.csv")
            units = {"acc_unit": "m/s^2", "gyro_unit": "deg/s"}
            [slow] = upandgo.analyze(slowed, test, placement=placement, **units)
            if slow.missing.get("w_cadence") == "rhythm_unclear":
                unclear += 1
            else:
                ratios.append(slow.features["w_cadence"] * factor / real.features["w_cadence"])
    assert len(ratios) >= max(8, 4 * unclear)
    assert ratios == pytest.approx([1] * len(ratios), rel=0.12)
