"""The calibration and some bounds on real data. `make validate` holds the other figures."""

import pytest

from upandgo.schemas.placements import PLACEMENTS
from upandgo.schemas.protocols import PROTOCOLS
from upandgo.schemas.trial import TrialSetup
from upandgo.segmentation.guided import segment
from validation.calibration import calibrate, mean_absolute_s
from validation.recordings import Samples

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


@pytest.mark.parametrize("number", [1, 2])
def test_a_constructed_l_test_keeps_the_final_turn_of_its_real_tug(validation_data, number):
    def final_turn(name, test):
        signal = Samples.read(validation_data / "lower-back-tugs" / f"{name}.csv").harmonized()
        [found] = segment(signal, TrialSetup(protocol=PROTOCOLS[test]))
        # Only the walks were lengthened, so both recordings end alike.
        return [
            signal.duration_s - getattr(found["final_turn"], end) for end in ("start_s", "end_s")
        ]

    constructed = final_turn(f"gwalk_constructed_l_test_{number}", "l-test")
    assert constructed == pytest.approx(final_turn("gwalk_tug", "tug"), abs=0.15)
