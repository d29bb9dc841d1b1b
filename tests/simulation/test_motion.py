"""The signals are what a sensor on that path would feel, by SciPy's rotations."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid
from scipy.spatial.transform import Rotation

from upandgo.simulation.motion import MOTION_RATE_HZ
from upandgo.simulation.trial import simulate_trial


@pytest.fixture(scope="module")
def trial():
    return simulate_trial(test="tug", cohort="PFF", seed=5)


def attitude(motion):
    """Axes are up, right and forward, so leaning forward is negative about the second."""
    angles = np.column_stack([motion.heading_deg, -motion.pitch_deg, motion.roll_deg])
    return Rotation.from_euler("XYZ", angles, degrees=True)


def test_the_gyroscope_reads_the_change_of_attitude(trial):
    turned = attitude(trial.motion)
    rate_dps = (turned[:-2].inv() * turned[2:]).as_rotvec(degrees=True) * MOTION_RATE_HZ / 2
    assert np.abs(rate_dps - trial.motion.gyro_dps[1:-1]).max() < 0.1


def test_the_accelerometer_integrates_twice_to_the_path(trial):
    motion = trial.motion
    free_mps2 = attitude(motion).apply(motion.acc_mps2) - [9.80665, 0, 0]
    velocity_mps = cumulative_trapezoid(free_mps2, motion.time_s, axis=0, initial=0)
    velocity_mps += np.gradient(motion.position_m, motion.time_s, axis=0)[0]
    moved_m = cumulative_trapezoid(velocity_mps, motion.time_s, axis=0, initial=0)
    assert moved_m[:, 2].max() > 2.5
    assert np.abs(moved_m - (motion.position_m - motion.position_m[0])).max() < 0.01


def test_a_left_turn_ends_to_the_left():
    motion = simulate_trial(corner_side=1).motion
    assert motion.position_m[:, 1].min() < -2


def test_the_sensor_rises_in_standing_up_and_sinks_in_sitting_down(trial):
    def rise_m(phase):
        segment, motion = trial.truth[0][phase], trial.motion
        heights_m = np.interp(
            [segment.start_s, segment.end_s], motion.time_s, motion.position_m[:, 0]
        )
        return heights_m[1] - heights_m[0]

    assert 0.25 < rise_m("stand_up") < 0.55
    assert -0.55 < rise_m("sit_down") < -0.25


def test_the_pelvis_sways_over_the_foot_that_the_truth_says_has_landed():
    walk = simulate_trial(test="walk", seed=1)
    middles_s = (walk.steps_s[:-1] + walk.steps_s[1:]) / 2
    right_m = np.interp(middles_s, walk.motion.time_s, walk.motion.position_m[:, 1])
    assert tuple(np.where(right_m > 0, "right", "left")) == walk.step_sides[:-1]


def rises_by_landing_side_m(person):
    """The median rise of the sensor in the step that ends on each foot."""
    walk = simulate_trial(test="walk", person=person)
    bounds = np.searchsorted(walk.motion.time_s, walk.steps_s)
    rises_m = np.array([np.ptp(part) for part in np.split(walk.motion.position_m[:, 0], bounds)])
    sides = np.array(walk.step_sides[1:])
    return {side: np.median(rises_m[1:-1][sides == side]) for side in ("left", "right")}


def test_a_healthy_step_lifts_the_pelvis_by_a_few_centimetres_and_a_longer_one_by_more():
    person = simulate_trial(test="walk").person
    usual, longer = (
        rises_by_landing_side_m(replace(person, step_length_m=length_m))["left"]
        for length_m in (0.6, 0.75)
    )
    assert 0.025 < usual < longer - 0.01 < 0.06


@pytest.mark.parametrize(("limp", "weak", "sound"), [(1, "right", "left"), (-1, "left", "right")])
def test_hip_hiking_lifts_the_pelvis_while_the_weak_leg_swings(limp, weak, sound):
    person = replace(simulate_trial(test="walk", hard_case="hip_hiking").person, limp=limp)
    level, hiking = (
        rises_by_landing_side_m(replace(person, hip_hike_deg=angle_deg)) for angle_deg in (0, 10)
    )
    assert hiking[weak] > level[weak] + 0.008
    assert hiking[sound] < level[sound] + 0.005


def test_the_body_rests_before_the_true_start_and_after_the_true_end(trial):
    motion, [truth] = trial.motion, trial.truth
    outside = (motion.time_s < truth["stand_up"].start_s) | (
        motion.time_s > truth["sit_down"].end_s
    )
    speed_dps = np.linalg.norm(motion.gyro_dps, axis=1)
    assert speed_dps[outside].max() < 3
    assert np.median(speed_dps[~outside]) > 15
