import numpy as np

from upandgo.features.rhythm import in_rhythm


def bouts(worth_by_time):
    times = np.array(sorted(worth_by_time), dtype=float)
    found = in_rhythm(times, np.array([worth_by_time[time] for time in times]))
    return [times[bout].tolist() for bout in found if len(bout)]


def test_a_faint_beat_on_the_rhythm_is_kept_and_a_strong_one_off_it_is_not():
    assert bouts({0: 2.5, 1: 2.5, 1.5: 2.5, 2: 2.5, 3: -0.5, 4: 2.5, 5: 2.5}) == [
        [0, 1, 2, 3, 4, 5]
    ]


def test_a_pause_splits_the_bouts_and_a_lone_jolt_makes_none():
    assert bouts(dict.fromkeys([0, 1, 2, 6, 10, 11, 12], 2.5)) == [[0, 1, 2], [10, 11, 12]]


def test_no_beats_make_no_bouts():
    assert bouts({}) == []
