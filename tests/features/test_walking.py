"""Steady gait, sides and the choice between path and model, on simulated and made-up signals."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from tests.features import made
from tests.features.test_gait import TIME_S, strides_of
from upandgo.dsp.steps import detect_steps
from upandgo.features import regularity
from upandgo.features.extract import extract_trial
from upandgo.harmonization.body import to_body_frame
from upandgo.segmentation.guided import segment
from upandgo.simulation.trial import simulate_trial


@cache
def simulated(test, case=None):
    trial = simulate_trial(test=test, hard_case=case, seed=11)
    signal = to_body_frame(trial.signal, "lower-back")
    return trial, signal, segment(signal, trial.setup)[0]


def extracted(test, case=None, **setup):
    trial, signal, found = simulated(test, case)
    return trial, extract_trial(signal, found, replace(trial.setup, **setup))


@pytest.mark.parametrize(
    "case", ["hip_hiking", "very_slow_steps", "rest_in_walk", "many_step_turn"]
)
def test_the_path_gives_an_impaired_walkers_speed_without_a_height(case):
    trial, got = extracted("l-test", case, height_cm=None, sensor_height_cm=None)
    assert got.stride_length_basis == "path"
    for name, share in [("w_steady_cadence", 0.02), ("w_steady_speed", 0.06), ("w_speed", 0.06)]:
        assert got.features[name] == pytest.approx(trial.features[name], rel=share)


@pytest.mark.parametrize(("case", "basis"), [(None, "model"), ("hip_hiking", "path")])
def test_a_tugs_short_path_is_used_only_for_a_slow_walker(case, basis):
    trial, got = extracted("tug", case)
    assert got.stride_length_basis == basis
    assert got.features["w_speed"] == pytest.approx(trial.features["w_speed"], rel=0.15)


def test_without_a_path_a_slow_walker_gets_no_speed():
    _, got = extracted("l-test", "very_slow_steps", path_m=None)
    assert (got.features["w_speed"], got.stride_length_basis) == (None, None)
    assert got.missing["w_speed"] in ("stride_model_unusable", "steps_too_flat")


def test_a_path_that_a_brisk_walkers_steps_belie_gives_way_to_the_model():
    trial, got = extracted("l-test", path_m=(14, 6))
    assert got.stride_length_basis == "model"
    assert got.features["w_speed"] == pytest.approx(trial.features["w_speed"], rel=0.15)
    assert got.missing["w_path_speed"] == "path_doubtful"


@pytest.mark.parametrize("case", [None, "hip_hiking"])
def test_each_step_has_its_side_and_phase_and_is_steady_only_within_a_walk(case):
    trial, got = extracted("l-test", case)
    true_sides = [trial.step_sides[np.abs(trial.steps_s - s.time_s).argmin()] for s in got.steps]
    assert np.mean([step.side for step in got.steps] == np.array(true_sides)) > 0.95
    for walk in ("walk_1", "walk_4"):
        steady = [step.steady for step in got.steps if step.phase == walk]
        assert (steady[0], any(steady), steady[-1]) == (False, True, False)
    assert not any(step.steady for step in got.steps if not step.phase.startswith("walk"))


def test_contacts_that_do_not_keep_time_with_the_sway_give_no_cadence_and_no_steps():
    trial, signal, found = simulated("l-test")
    steps = detect_steps(signal, "lower-back")
    got = extract_trial(signal, found, trial.setup, replace(steps, confidence=steps.confidence / 2))
    assert (got.missing["w_cadence"], got.missing["w_speed"]) == ("rhythm_unclear",) * 2
    assert (got.steps, got.features["total_duration"] > 0) == ((), True)


def test_a_limp_shows_as_asymmetry_and_in_the_regularity_of_steps():
    even, limping = (extracted("l-test", case)[1].features for case in (None, "limp"))
    assert limping["w_step_time_asymmetry"] > 10 > 5 > even["w_step_time_asymmetry"]
    assert limping["w_step_regularity"] < limping["w_stride_regularity"] - 0.1


def test_regularity_and_harmonic_ratio_have_their_closed_forms():
    acc_mps2 = 2 * np.sin(4 * np.pi * TIME_S) + np.sin(2 * np.pi * TIME_S)
    strides = strides_of([0.5] * 40)
    found = regularity.step_and_stride_regularity(acc_mps2, strides)
    assert found == pytest.approx(((4 - 1) / (4 + 1), 1), abs=0.01)
    ratios = regularity.harmonic_ratios(np.column_stack([acc_mps2] * 3), strides)
    assert ratios == pytest.approx([2, 0.5, 2], rel=0.01)


@pytest.mark.parametrize("limit_dps", [100, 140, 160, 170, 178])
def test_a_clipped_turns_stored_angle_is_withheld_or_within_3_percent(limit_dps):
    signal = made.with_gyro_limit(made.l_test(), limit_dps)
    segments = tuple(
        replace(s, angle_deg=signal.angle_deg(s.start_s, s.end_s))
        if s.phase in made.TURNS_DEG
        else s
        for s in made.SEGMENTATION.segments
    )
    got = extract_trial(signal, replace(made.SEGMENTATION, segments=segments), made.SETUP)
    is_wrong = signal.angle_deg(14, 16) < 0.97 * 180
    assert ("turn_around" in got.withheld_angles) == (got.features["t2_angle"] is None)
    assert got.features["t2_angle"] is None or not is_wrong
    assert (got.features["t2_angle"] is None) == (limit_dps < 175)


def test_the_peak_vertical_speeds_are_those_of_the_transfers():
    trial, got = extracted("tug")
    for name in ("stw_peak_vertical_speed", "tts_peak_vertical_speed"):
        assert got.features[name] == pytest.approx(trial.features[name], rel=0.1)
