from dataclasses import replace
from math import pi, sqrt

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from tests.features import made
from upandgo.features.definitions import FORMULAS
from upandgo.schemas.features import FEATURES
from upandgo.schemas.signals import AP, GRAVITY_MPS2

BOUNCE_MPS2 = made.RISE_M / 2 * (4 * pi) ** 2
# 43.2 steps cover the path of 20 m. The cone adds as much as the untimed steps take away.
STRIDE_M = 2 * 20 / 43.2
# In the turn around, which lasts 2 s, the rate is 90 (1 - cos(pi t)) deg/s.
KNOWN = {
    "t2_max_gyro_v": 180,
    "t2_range_gyro_v": 180,
    "t2_mean_gyro_v": 90,
    "t2_rms_gyro_v": 90 / sqrt(2),
    "t2_max_acc_v": GRAVITY_MPS2 + BOUNCE_MPS2,
    "t2_range_acc_v": 2 * BOUNCE_MPS2,
    "t2_mean_acc_v": GRAVITY_MPS2,
    "t2_rms_acc_v": BOUNCE_MPS2 / sqrt(2),
    "t2_njs_acc_v": sqrt(2**5 / 2 * (BOUNCE_MPS2 * 4 * pi) ** 2),
    "t2_mean_acc_ml": -0.25,
    "t2_rms_acc_ap": 1 / sqrt(2),
    "t2_mean_gyro_ap": 2,
    "t1_angle": 90,
    "t2_angle": 180,
    "t3_angle": 90,
    "tts_angle": 170,
    "t3_mean_gyro_v": 90,
    "stw_duration": 2.4,
    "t1_duration": 1,
    "t2_duration": 2,
    "t3_duration": 1,
    "tts_duration": 3.5,
    "w_duration": 21.6,
    "total_duration": 27.5,
    "w_gait_initiation": 0.4,
    "tts_sit_initiation": -0.5,
    "stw_flexion_range": 40,
    "tts_flexion_range": 40,
    "stw_max_acc_ml": 0.3,
    "w_cadence": 120,
    "w_stride_length": STRIDE_M,
    "w_speed": STRIDE_M,
    "w_steady_cadence": 120,
    "w_steady_stride_length": STRIDE_M,
    "w_steady_speed": STRIDE_M,
    "w_step_regularity": 1,
    "w_stride_regularity": 1,
    "w_path_speed": 20 / 21.6,
    "total_duration_standard": 27.5,
}


@pytest.fixture(scope="module")
def values():
    return made.measured()[0]


def test_each_entry_of_the_dictionary_has_one_function():
    assert FORMULAS.keys() == FEATURES.keys()


@pytest.mark.parametrize("name", KNOWN)
def test_a_feature_has_the_value_known_in_closed_form(values, name):
    assert values[name] == approx(KNOWN[name], rel=0.01)


def test_angular_jerk_is_scaled_by_the_pitch_in_rising_and_elsewhere_by_the_turn():
    signal = made.l_test()
    gyro_dps = signal.gyro_dps.copy()
    gyro_dps[:, AP] = 10 * made.wave(1)
    values = made.measured(replace(signal, gyro_dps=gyro_dps), made.moved(stand_up=(2, 4.5)))[0]
    mean_square = (10 * (2 * pi) ** 2) ** 2 / 2
    assert values["t2_njs_gyro_ap"] == approx(sqrt(2**6 / 2 * mean_square) / 180, rel=0.01)
    assert values["stw_njs_gyro_ap"] == approx(sqrt(2.5**6 / 2 * mean_square) / 40, rel=0.01)
    assert values["tts_njs_gyro_ap"] == approx(sqrt(3.5**6 / 2 * mean_square) / 170, rel=0.01)


def test_steps_are_counted_in_the_walk_and_in_each_turn():
    turns = {"corner_out": (8.8, 9.8), "turn_around": (13.8, 15.8), "final_turn": (25.8, 27.3)}
    values = made.measured(segmentation=made.moved(**turns))[0]
    assert [values[f"{phase}_steps"] for phase in ("t1", "t2", "tts", "w")] == [2, 4, 3, 43]


@pytest.mark.parametrize(("frequency_hz", "gain"), [(1, 1), (5, 0.5), (10, 0.003)])
def test_signals_pass_a_fourth_order_5_hz_filter_both_ways(frequency_hz, gain):
    signal = made.l_test()
    gyro_dps = signal.gyro_dps.copy()
    gyro_dps[:, AP] = sqrt(2) * made.wave(frequency_hz)
    values = made.measured(replace(signal, gyro_dps=gyro_dps))[0]
    assert values["t2_rms_gyro_ap"] == approx(gain, abs=0.001)


def test_a_feature_does_not_jump_where_a_boundary_rounds_to_the_next_sample():
    early, late = (
        made.measured(segmentation=made.moved(turn_around=(14.4 + offset_s, 15.5)))[0]
        for offset_s in (0.0049, 0.0051)
    )
    assert late["t2_range_gyro_v"] == approx(early["t2_range_gyro_v"], rel=0.001)


def test_the_side_of_the_cone_changes_no_feature(values):
    assert made.measured(made.mirrored(made.l_test()))[0] == approx(values, abs=1e-9)


def test_each_turn_is_mirrored_by_its_own_side(values):
    signal = made.l_test()
    mirror, later = made.mirrored(signal), made.during(12, 18)[:, None]
    gyro_dps = np.where(later, mirror.gyro_dps, signal.gyro_dps)
    one_mirrored = replace(
        signal,
        acc_mps2=np.where(later, mirror.acc_mps2, signal.acc_mps2),
        gyro_dps=gyro_dps,
        heading_deg=np.cumsum((gyro_dps * signal.up).sum(axis=1)) / 100,
    )
    assert one_mirrored.angle_deg(14, 16) == approx(-180, rel=0.01)
    found = made.measured(one_mirrored)[0]
    of_turns = [name for name in values if name[:2] in ("t1", "t2", "t3") and "_gyro_" in name]
    of_turns += ["t2_mean_acc_ml", "t2_max_acc_ml"]
    assert [found[name] for name in of_turns] == approx([values[n] for n in of_turns], abs=1e-3)


def test_a_turns_angle_is_that_of_its_segment():
    segments = tuple(
        replace(segment, angle_deg=193.0) if segment.phase == "turn_around" else segment
        for segment in made.SEGMENTATION.segments
    )
    values = made.measured(segmentation=replace(made.SEGMENTATION, segments=segments))[0]
    assert values["t2_angle"] == 193


def test_a_first_step_during_rising_gives_a_negative_initiation():
    values = made.measured(segmentation=replace(made.SEGMENTATION, first_step_s=3.7))[0]
    assert (values["w_gait_initiation"], values["stw_duration"]) == approx((-0.3, 2))


def test_the_first_step_is_detected_where_the_method_gives_none():
    values = made.measured(segmentation=replace(made.SEGMENTATION, first_step_s=None))[0]
    assert values["w_gait_initiation"] == approx(0.5, abs=0.05)


def test_a_method_with_a_cadence_of_its_own_also_sets_the_speed():
    values = made.measured(segmentation=replace(made.SEGMENTATION, cadence_spm=90))[0]
    assert (values["w_cadence"], values["w_speed"]) == approx((90, 0.75 * STRIDE_M), rel=0.01)


@pytest.mark.parametrize(("path_m", "missing_m"), [((5, 3), 4), ((3, 7), 0), ((8, 4), -4)])
def test_the_standard_duration_adds_the_missing_distance_at_walking_speed(path_m, missing_m):
    values = made.measured(path_m=path_m)[0]
    assert values["total_duration_standard"] == approx(27.5 + missing_m / values["w_speed"])


def test_without_a_stride_length_the_standard_duration_uses_the_path_speed():
    values = made.measured(path_m=(5, 3), placement="pocket")[0]
    assert values["total_duration_standard"] == approx(27.5 + 4 / (16 / 21.6))


def test_without_a_height_or_a_path_there_is_no_stride_length():
    _, nulls, findings = made.measured(path_m=None, sensor_height_cm=None)
    assert nulls >= made.STRIDE_LENGTHS
    assert findings["no_height"].severity == "info"


def test_without_a_path_there_is_no_path_speed_or_standard_duration():
    _, nulls, findings = made.measured(path_m=None)
    assert (nulls, set(findings)) == (
        {"w_path_speed", "total_duration_standard"},
        {"no_path_length"},
    )


def test_a_body_height_stands_in_for_the_sensor_height():
    values = made.measured(path_m=None)[0]
    from_body = made.measured(path_m=None, sensor_height_cm=None, height_cm=100 / 0.59)[0]
    assert from_body["w_stride_length"] == approx(values["w_stride_length"])
    assert (
        made.measured(path_m=None, height_cm=150)[0]["w_stride_length"] == values["w_stride_length"]
    )


def test_a_pocket_gives_cadence_but_no_stride_length_speed_or_variability():
    values, nulls, findings = made.measured(placement="pocket")
    assert values["w_cadence"] == approx(120, rel=0.01)
    assert nulls == made.OF_THE_LOWER_BACK
    assert set(findings) == {"needs_lower_back"}
