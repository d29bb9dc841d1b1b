"""The calibration on the real study. `make validate` holds the other figures on real data."""

import pytest

from upandgo.schemas.placements import PLACEMENTS
from validation.calibration import calibrate, mean_absolute_s

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def calibrations(validation_data):
    return calibrate(validation_data)


@pytest.mark.parametrize("placement", PLACEMENTS)
def test_the_offsets_in_use_are_those_that_the_references_give(calibrations, placement):
    for kind, offsets_s in PLACEMENTS[placement].boundary_offsets_s.items():
        assert offsets_s == pytest.approx(calibrations[placement].offsets_s[kind], abs=0.03)


def test_the_targets_hold_for_people_left_out_of_the_calibration(calibrations):
    pocket, back = calibrations["pocket"], calibrations["lower-back"]
    assert pocket.trials >= 144
    assert mean_absolute_s(*pocket.left_out_errors_s.values()) < 0.12
    assert mean_absolute_s(pocket.left_out_errors_s["turn"]) < 0.115
    assert mean_absolute_s(pocket.left_out_total_errors_s) < 0.25
    assert back.trials >= 72
    assert mean_absolute_s(back.left_out_errors_s["turn"]) < 0.15
