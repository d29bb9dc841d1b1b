from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from upandgo.schemas.errors import UsageError
from upandgo.schemas.protocols import PROTOCOLS
from upandgo.simulation.trial import USUAL_PATHS_M, simulate_trial

every_test = pytest.mark.parametrize("test", USUAL_PATHS_M)


def test_a_seed_fixes_every_sample_and_another_seed_gives_another_person():
    first, again, other = (simulate_trial(test="tug", seed=seed) for seed in (3, 3, 4))
    assert np.array_equal(first.recording.acc.values, again.recording.acc.values)
    assert np.array_equal(first.recording.gyro.values, again.recording.gyro.values)
    assert first.truth == again.truth
    assert first.person != other.person


@every_test
@pytest.mark.parametrize("cohort", ["HA", "TFA"])
def test_the_truth_has_every_phase_in_order_and_only_sitting_may_overlap(test, cohort):
    trial = simulate_trial(test=test, cohort=cohort, seed=1)
    [truth] = trial.truth
    assert tuple(segment.phase for segment in truth.segments) == PROTOCOLS[test].phase_names
    assert truth.segments[0].start_s > 2
    assert truth.segments[-1].end_s < trial.signal.duration_s - 2
    for earlier, later in pairwise(truth.segments):
        assert earlier.start_s < later.start_s < later.end_s
        assert later.phase == "sit_down" or later.start_s == earlier.end_s


@pytest.mark.parametrize("corner_side", [1, -1])
@pytest.mark.parametrize("turn_side", [1, -1])
def test_the_turns_go_the_ways_asked_and_the_second_corner_undoes_the_first(corner_side, turn_side):
    [truth] = simulate_trial(corner_side=corner_side, turn_side=turn_side).truth
    assert truth["corner_out"].angle_deg == pytest.approx(90 * corner_side, abs=20)
    assert truth["corner_back"].angle_deg == pytest.approx(-90 * corner_side, abs=20)
    assert truth["turn_around"].angle_deg == pytest.approx(180 * turn_side, abs=20)
    assert abs(truth["final_turn"].angle_deg) == pytest.approx(180, abs=20)


@pytest.mark.parametrize(
    ("test", "path_m", "distance_m"),
    [("l-test", (7, 3), 20), ("l-test", (4, 2), 12), ("tug", (3,), 6), ("walk", (5,), 5)],
)
def test_the_person_walks_the_path(test, path_m, distance_m):
    walked_m = simulate_trial(test=test, path_m=path_m).motion.walked_m[-1]
    # The hips start and end over the seat, and the feet do not.
    assert walked_m == pytest.approx(distance_m, abs=0.8)


def test_the_true_cadence_and_speed_are_those_of_the_steps_on_the_floor():
    trial = simulate_trial(test="walk", path_m=(40,))
    steps_s, motion = trial.steps_s, trial.motion
    assert trial.features["w_cadence"] == pytest.approx(60 / np.diff(steps_s).mean())
    ahead_m = np.interp(steps_s[[0, -1]], motion.time_s, motion.position_m[:, 2])
    speed_mps = np.ptp(ahead_m) / np.ptp(steps_s)
    assert trial.features["w_speed"] == pytest.approx(speed_mps, rel=0.01)


@pytest.mark.parametrize(
    ("duration_s", "last_phase"), [(6, "walk_1"), (10, "turn_1"), (26, "walk_3")]
)
def test_a_timed_walk_ends_when_the_time_is_over(duration_s, last_phase):
    person = replace(simulate_trial(test="walk").person, step_length_m=0.55, step_time_s=0.55)
    trial = simulate_trial(test="timed-walk", path_m=(10,), duration_s=duration_s, person=person)
    segments = trial.truth[0].segments
    assert segments[-1].phase == last_phase
    assert all(earlier.end_s == later.start_s for earlier, later in pairwise(segments))
    assert trial.features["total_duration"] == pytest.approx(duration_s, abs=1.5)
    assert trial.features["w_turns"] == len(segments) // 2


def test_a_timed_walk_turns_at_the_ends_of_its_path_and_counts_its_lengths():
    trial = simulate_trial(test="timed-walk", path_m=(10,), duration_s=60, hard_case="rest_in_walk")
    motion, features = trial.motion, trial.features
    middles_s = [(turn.start_s + turn.end_s) / 2 for turn in trial.truth[0].segments[1::2]]
    places_m = np.column_stack(
        [
            np.interp([0, *middles_s, np.inf], motion.time_s, axis)
            for axis in motion.position_m.T[1:]
        ]
    )
    lengths_m = np.linalg.norm(np.diff(places_m, axis=0), axis=1)
    assert lengths_m[:-1] == pytest.approx(10, abs=0.4)
    assert features["w_distance"] == pytest.approx(lengths_m.sum(), rel=0.03)
    assert features["w_rests"] == 1


def test_a_higher_severity_is_the_same_person_slower():
    mild, severe = (simulate_trial(cohort="PFF", seed=2, severity=s) for s in (-1, 1))
    assert mild.person.height_cm == severe.person.height_cm
    assert severe.features["total_duration"] > 1.3 * mild.features["total_duration"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"test": "stairs"}, "Choose from l-test, tug"),
        ({"cohort": "XY"}, "Choose from HA, CHF"),
        ({"path_m": (7,)}, "needs 2 positive"),
        ({"test": "tug", "path_m": (-3,)}, "needs 1 positive"),
        ({"test": "walk", "hard_case": "second_attempt"}, "No case 'second_attempt'.*for walk"),
    ],
)
def test_what_cannot_be_simulated_is_refused_with_the_choices(arguments, message):
    with pytest.raises(UsageError, match=message):
        simulate_trial(**arguments)
