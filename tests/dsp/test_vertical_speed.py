"""The vertical speed of simulated transfers, through sensors with ordinary faults."""

from dataclasses import replace

import numpy as np
import pytest

from upandgo.dsp.rest import at_rest
from upandgo.dsp.vertical_speed import peak_vertical_speed_mps, vertical_speed_mps
from upandgo.harmonization.body import to_body_frame
from upandgo.harmonization.standardize import standardize
from upandgo.schemas.segments import Span
from upandgo.schemas.sensor import Sensor
from upandgo.schemas.signals import samples
from upandgo.segmentation import guided
from upandgo.simulation.device import Device
from upandgo.simulation.trial import simulate_trial


def harmonized(trial):
    return to_body_frame(standardize(trial.recording, Sensor())[0], "lower-back")


@pytest.mark.parametrize("options", [{}, {"cohort": "PFF"}, {"hard_case": "walking_aid"}])
def test_the_peak_speeds_of_rising_and_sitting_are_near_the_truth(options):
    trial = simulate_trial(test="tug", **options)
    signal = harmonized(trial)
    for phase, name in (("stand_up", "stw"), ("sit_down", "tts")):
        span = Span(trial.truth[0][phase].start_s, trial.truth[0][phase].end_s)
        found = peak_vertical_speed_mps(
            signal, span, trial.person.step_time_s, rising=name == "stw"
        )
        assert found == pytest.approx(trial.features[f"{name}_peak_vertical_speed"], rel=0.1)


def test_an_error_that_follows_the_posture_leaves_no_speed_at_rest():
    trial = simulate_trial(test="tug")
    signal = harmonized(trial)
    faulty = replace(signal, acc_mps2=signal.acc_mps2 * [1, 1, 1.08] + [0, 0, 0.7])
    speeds = [vertical_speed_mps(one, trial.person.step_time_s) for one in (signal, faulty)]
    assert np.abs(speeds[1][at_rest(signal)]).max() < 0.02
    assert np.abs(speeds[1] - speeds[0]).max() < 0.1


@pytest.mark.parametrize("seed", range(4))
def test_a_landing_that_clips_is_still_a_descent(seed):
    trial = simulate_trial(
        test="tug", seed=seed, hard_case="dropping_into_chair", device=Device(acc_range_g=1.5)
    )
    signal, truth = harmonized(trial), trial.truth[0]["sit_down"]
    assert signal.acc_clipped[samples(truth.start_s, truth.end_s)].any()
    found = guided.segment(signal, trial.setup)[0]["sit_down"]
    assert (found.start_s, found.end_s) == pytest.approx((truth.start_s, truth.end_s), abs=0.3)


def test_rest_is_the_sitting_and_not_the_deepest_lean():
    trial = simulate_trial(test="tug", cohort="PFF")
    rest, rise = at_rest(harmonized(trial)), trial.truth[0]["stand_up"]
    assert rest[samples(0, rise.start_s - 0.2)].all()
    assert not rest[samples(rise.start_s + 0.4, rise.end_s - 0.4)].any()
