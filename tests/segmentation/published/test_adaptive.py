from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from tests.trained import errors_s, example, segment
from upandgo.schemas.findings import Rejected, status_of
from upandgo.segmentation.published import envelopes
from upandgo.segmentation.published.envelopes import threshold


def test_a_threshold_is_the_median_plus_unscaled_mads():
    assert threshold(np.array([1.0, 2, 3, 4, 1000]), 2.25) == 3 + 2.25 * 1


def test_no_gap_is_left_up_to_the_last_turn():
    found = segment("adaptive", example("tug", cohort="PFF"))
    assert all(a.end_s == b.start_s for a, b in pairwise(found.segments[:-1]))


def test_a_gradual_turn_is_found_whole():
    found = segment("adaptive", example("tug", hard_case="walking_aid"))
    assert found["turn_around"].duration_s > 4
    assert abs(found["turn_around"].angle_deg) == pytest.approx(180, abs=25)


@pytest.mark.parametrize("phase", ["stand_up", "sit_down"])
def test_a_soft_transfer_beyond_a_pause_belongs_to_the_test(phase):
    trial = example("tug", 2, cohort="TFA", hard_case="limp")
    # The paper's thresholds are crossed some way into a soft transfer.
    assert np.abs(errors_s(segment("adaptive", trial), trial, phase)).max() < 0.7


@pytest.mark.parametrize("cohort", ["HA", "PD", "PFF"])
def test_the_papers_thresholds_set_the_start_and_the_end(monkeypatch, cohort):
    trial = example("tug", cohort=cohort)
    usual = segment("adaptive", trial)
    for name in ("ONSET_MADS", "ACC_MADS", "GYRO_MADS"):
        monkeypatch.setattr(envelopes, name, 0)
    lower = segment("adaptive", trial)
    assert lower["stand_up"].start_s < usual["stand_up"].start_s
    assert lower["sit_down"].end_s > usual["sit_down"].end_s


def test_an_l_test_is_not_taken_for_a_tug():
    with pytest.raises(Rejected, match="None of the walks"):
        segment("adaptive", replace(example("l-test"), setup=example("tug").setup))


def test_half_of_an_interrupted_turn_is_not_passed_off_as_the_turn():
    found = segment("adaptive", example("tug", 1, cohort="PD", hard_case="pause_in_turn"))
    assert status_of(found.findings) == "flagged"


@pytest.mark.parametrize("case", ["fidgeting", "sensor_put_on", "rest_in_walk"])
def test_the_test_is_taken_from_seat_to_seat(case):
    trial = example("tug", hard_case=case)
    found = segment("adaptive", trial)
    for phase in ("stand_up", "sit_down"):
        assert np.abs(errors_s(found, trial, phase)).max() < 0.7
