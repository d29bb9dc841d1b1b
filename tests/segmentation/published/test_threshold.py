from dataclasses import replace

import numpy as np
import pytest

from tests.trained import errors_s, example, segment


def with_turns(rate_dps, starts_s=(8, 11, 15, 19)):
    """A simulated L-test whose heading is four ramps at one rate."""
    trial = example("l-test", path_m=(7, 5))
    heading_deg = sum(
        np.sign(angle_deg) * np.clip((trial.signal.time_s - start_s) * rate_dps, 0, abs(angle_deg))
        for start_s, angle_deg in zip(starts_s, (90, 180, -90, 180), strict=True)
    )
    return replace(trial, signal=replace(trial.signal, heading_deg=heading_deg))


def last_turn_s():
    return example("l-test", path_m=(7, 5)).references[-2].start_s


def test_a_turn_lasts_while_the_trailing_window_has_an_sd_of_five_degrees():
    trial = with_turns(150, (8, 11, 15, last_turn_s()))
    window = np.lib.stride_tricks.sliding_window_view(trial.signal.heading_deg[1000:1400], 33)
    (above,) = (window.std(axis=1) > 5).nonzero()
    turn = segment("threshold", trial)["turn_around"]
    assert (turn.start_s, turn.end_s) == pytest.approx(10.32 + above[[0, -1]] / 100, abs=0.02)


def test_thresholds_come_down_to_turns_that_never_make_35_degrees_in_a_window():
    found = segment("threshold", with_turns(80, (8, 11, 15, last_turn_s())))
    assert found["turn_around"].start_s == pytest.approx(11.2, abs=0.1)
    assert found["turn_around"].angle_deg == pytest.approx(180, abs=20)


def test_a_turn_is_sought_from_a_second_after_the_one_before():
    found = segment("threshold", with_turns(150, (8, 11, 13.1, last_turn_s())))
    assert found["corner_back"].start_s == pytest.approx(found["turn_around"].end_s + 1)


def test_a_slow_corner_is_not_skipped_for_the_faster_turn_after_it():
    trial = example("l-test", cohort="PFF")
    assert np.abs(errors_s(segment("threshold", trial), trial, "corner_out")).max() < 0.9


def test_sitting_is_found_from_the_end_and_may_overlap_the_turn():
    found = segment("threshold", example("l-test", hard_case="sitting_while_turning"))
    assert found["sit_down"].start_s < found["final_turn"].end_s < found["sit_down"].end_s


def test_of_several_tests_the_first_is_measured_with_a_warning():
    trial = example("l-test", hard_case="repeated_test")
    found = segment("threshold", trial)
    assert np.abs(errors_s(found, trial, "sit_down")).max() < 0.7
    assert any("one test in a recording" in finding.message for finding in found.findings)


@pytest.mark.parametrize("case", ["fidgeting", "sensor_put_on", "extra_turn", "pause_in_turn"])
def test_movement_around_the_test_or_a_pause_in_it_does_not_mislead_the_search(case):
    trial = example("l-test", hard_case=case)
    found = segment("threshold", trial)
    for phase in ("stand_up", "turn_around", "sit_down"):
        assert np.abs(errors_s(found, trial, phase)).max() < 1, phase
