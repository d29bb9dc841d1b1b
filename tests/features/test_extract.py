"""A feature is null, with a finding, where it would be distorted, and nowhere else."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from tests.features import made
from upandgo.schemas.features import FEATURES as ALL_FEATURES
from upandgo.schemas.features import features_of
from upandgo.schemas.findings import measuring, reading, segmenting
from upandgo.schemas.signals import GRAVITY_MPS2, V

FEATURES = {name: ALL_FEATURES[name] for name in features_of(made.SETUP.protocol)}
TOTALS = {"total_duration", "total_duration_standard"}


def of(phase):
    return {name for name, feature in FEATURES.items() if feature.phase == phase}


def with_gap(start_s, end_s):
    return replace(made.l_test(), in_gap=made.during(start_s, end_s))


def test_a_clean_l_test_has_every_feature_and_no_finding():
    values, nulls, findings = made.measured()
    assert (list(values), nulls, findings) == (list(FEATURES), set(), {})


def test_a_gap_in_a_turn_leaves_its_duration_and_the_other_phases():
    _, nulls, findings = made.measured(with_gap(14.7, 15.2))
    assert nulls == of("T2") - {"t2_duration"} | {"w_steps"}
    assert set(findings) == {"features_in_gap"}


def test_a_methods_own_cadence_is_withheld_for_a_gap_in_a_straight_walk_only():
    own = replace(made.SEGMENTATION, cadence_spm=90)
    assert {"w_cadence", "w_speed"} <= made.measured(with_gap(6, 7), segmentation=own)[1]
    assert made.measured(with_gap(14.7, 15.2), segmentation=own)[0]["w_cadence"] == 90


def test_a_gap_over_a_boundary_takes_the_duration_too():
    assert made.measured(with_gap(15.8, 16.3))[1] == of("T2") | {"w_steps"}


def test_a_gap_within_a_step_of_a_boundary_takes_the_duration_too():
    assert made.measured(with_gap(16.3, 16.8))[1] == of("T2") | {"w_steps"}


def test_a_gap_in_a_straight_walk_costs_only_the_count_of_steps():
    values, nulls, _ = made.measured(with_gap(6, 7))
    assert nulls == {"w_steps"}
    assert values["w_cadence"] == pytest.approx(120, abs=0.5)


def test_a_gap_before_the_test_and_bridged_samples_cost_nothing():
    signal = replace(with_gap(0.3, 1.5), bridged=made.during(15, 15.1))
    assert made.measured(signal)[1:] == (set(), {})


def test_a_recording_that_starts_in_mid_rise_loses_sit_to_walk_and_the_total():
    cut = replace(made.SEGMENTATION, cut_off=frozenset({"stand_up"}))
    _, nulls, findings = made.measured(segmentation=cut)
    assert nulls == of("StW") | TOTALS
    assert "starts during stand_up" in findings["features_cut_off"].message


def test_a_recording_that_stops_in_mid_descent_keeps_what_the_last_turn_shows():
    cut = replace(made.SEGMENTATION, cut_off=frozenset({"sit_down"}))
    _, nulls, findings = made.measured(segmentation=cut)
    assert nulls == of("TtS") - {"tts_angle", "tts_steps", "tts_sit_initiation"} | TOTALS
    assert "stops during sit_down" in findings["features_cut_off"].message


def test_a_clipped_gyroscope_loses_the_turns_rates_and_angles_but_no_acceleration_or_time():
    clean = made.measured()[0]
    values, nulls, findings = made.measured(made.with_gyro_limit(made.l_test(), 140))
    assert nulls >= {"t2_max_gyro_v", "t2_range_gyro_v", "t2_njs_gyro_v", "t2_angle", "t1_angle"}
    assert not nulls & (of("StW") | of("W") | TOTALS)
    assert not [name for name in nulls if "_acc_" in name or "duration" in name]
    assert set(findings) == {"features_clipped"}
    kept = clean.keys() - nulls
    assert {n: values[n] for n in kept} == pytest.approx({n: clean[n] for n in kept}, 0.05, 0.01)


def test_a_clipped_bounce_loses_the_stride_length_and_what_is_made_from_it():
    signal = made.with_acc_limit(made.l_test(), GRAVITY_MPS2 + 0.8)
    values, nulls, _ = made.measured(signal, path_m=(4, 2.8))
    assert nulls >= {"t2_max_acc_v", "t2_rms_acc_v", "w_stride_length", "w_speed"}
    assert not [name for name in nulls if "_gyro_" in name or name == "w_cadence"]
    assert values["total_duration_standard"] == pytest.approx(27.5 + 6.4 / values["w_path_speed"])


def test_clipping_that_barely_touches_a_peak_costs_nothing():
    signal = made.with_acc_limit(made.l_test(), made.l_test().acc_mps2[:, V].max() - 0.02)
    assert signal.acc_clipped.any()
    # The high harmonics of so pure a wave are those of the clipping.
    assert made.measured(signal)[1] <= {"w_harmonic_ratio_v", "w_harmonic_ratio_ap"}


def test_without_a_sure_forward_only_the_vertical_axis_is_reported():
    signal = replace(made.l_test(), findings=(measuring.FORWARD_UNKNOWN.found("Unsure."),))
    _, nulls, findings = made.measured(signal)
    across = {name for name in FEATURES if name.endswith(("_ml", "_ap", "_flexion_range"))}
    assert nulls == across | {"stw_njs_gyro_v", "w_step_time_asymmetry"}
    assert set(findings) == {"features_need_axes"}


@pytest.mark.parametrize(("slip_deg", "noticed"), [(10, False), (25, True)])
def test_a_sensor_that_slips_in_mid_test_gives_nothing_along_its_axes(slip_deg, noticed):
    signal = made.l_test()
    angles_deg = np.interp(made.TIME_S, (16, 17), (0, slip_deg))
    slip = Rotation.from_euler("z", angles_deg[:, None], degrees=True)
    turned = {name: slip.apply(getattr(signal, name)) for name in ("acc_mps2", "gyro_dps", "up")}
    values, nulls, findings = made.measured(replace(signal, **turned))
    along = {name for name in FEATURES if name.endswith(("_v", "_ml", "_ap", "_flexion_range"))}
    assert nulls == (along | {"w_step_time_asymmetry"} if noticed else set())
    assert values["t2_angle"] == pytest.approx(180, abs=1)
    if noticed:
        assert "differs by 25 degrees" in findings["features_need_axes"].message


def test_without_steps_there_is_no_gait_feature():
    signal = made.l_test()
    gliding = np.where(made.during(4, 27.6)[:, None], signal.up * GRAVITY_MPS2, signal.acc_mps2)
    _, nulls, findings = made.measured(replace(signal, acc_mps2=gliding))
    timed = {"w_duration", "w_gait_initiation", "w_path_speed"}
    assert nulls == of("W") - timed | {"t1_steps", "t2_steps", "t3_steps", "tts_steps"}
    assert set(findings) == {"too_few_strides"}


def test_steps_too_soft_to_see_are_not_counted_as_none():
    signal = made.l_test()
    gliding = np.where(made.during(13.5, 16.5)[:, None], signal.up * GRAVITY_MPS2, signal.acc_mps2)
    _, nulls, findings = made.measured(replace(signal, acc_mps2=gliding))
    assert (nulls, set(findings)) == ({"t2_steps", "w_steps"}, {"steps_unseen"})


def test_a_bounce_too_small_for_the_pendulum_gives_no_stride_length():
    values, nulls, findings = made.measured(made.l_test(rise_m=0.0018), path_m=None)
    assert nulls - {"w_path_speed", "total_duration_standard"} == made.STRIDE_LENGTHS
    assert "steps_too_flat" in findings
    assert values["w_cadence"] == pytest.approx(120, abs=1)


@pytest.mark.parametrize("span", [(9, 9), (10, 9), (40, 41)])
def test_an_impossible_phase_is_withheld_and_stops_nothing_else(span):
    _, nulls, findings = made.measured(segmentation=made.moved(corner_out=span))
    assert (nulls, set(findings)) == (of("T1"), {"phase_unmeasurable"})


def test_an_implausible_value_is_kept_with_a_warning():
    values, _, findings = made.measured(made.l_test(rise_m=0.2), path_m=None)
    assert values["w_stride_length"] == pytest.approx(2.8, abs=0.1)
    assert "w_stride_length is 2.8" in findings["implausible_feature"].message


def test_a_gyroscope_on_other_axes_gives_no_angle_and_nothing_along_an_axis():
    signal = replace(made.l_test(), findings=(reading.AXES_DISAGREE.found("Swapped."),))
    values, nulls, findings = made.measured(signal)
    assert nulls >= {"t2_angle", "t2_max_gyro_v", "stw_mean_acc_v", "w_stride_length", "w_speed"}
    assert values["total_duration"] == 27.5
    assert set(findings) == {"features_need_axes"}


def test_a_lower_back_that_swings_like_a_thigh_gives_no_stride_length():
    doubted = replace(made.SEGMENTATION, findings=(segmenting.PLACEMENT_DOUBTFUL.found("Thigh."),))
    nulls = made.measured(segmentation=doubted)[1]
    assert nulls == made.OF_THE_LOWER_BACK
