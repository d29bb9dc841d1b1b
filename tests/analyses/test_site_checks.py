"""Settings judged from the evidence of simulated people, measured with one fault at a time."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from upandgo.analyses.site_checks import judge_group
from upandgo.dsp.steps import detect_steps
from upandgo.features.sensor_findings import check_sensor
from upandgo.features.site_evidence import trial_evidence
from upandgo.harmonization.body import to_body_frame
from upandgo.harmonization.standardize import standardize
from upandgo.schemas.findings import Rejected
from upandgo.schemas.sensor import Sensor
from upandgo.schemas.study import RecordingGroup
from upandgo.segmentation import guided
from upandgo.simulation.device import Device
from upandgo.simulation.trial import simulate_trial

pytestmark = pytest.mark.slow


@cache
def simulated(test, seed, case):
    return simulate_trial(test=test, seed=seed, hard_case=case, device=Device(serial=1))


@cache
def evidence(test, seed, *, case=None, gyro=1, acc=1, clock=1, placement="lower-back"):
    trial = simulated(test, seed, case)
    raw = trial.recording
    raw = replace(
        raw,
        acc=replace(raw.acc, time_s=raw.acc.time_s * clock, values=raw.acc.values * acc),
        gyro=replace(raw.gyro, time_s=raw.gyro.time_s * clock, values=raw.gyro.values * gyro),
    )
    signal = to_body_frame(standardize(raw, Sensor())[0], placement)
    setup, steps = replace(trial.setup, placement=placement), detect_steps(signal, placement)
    try:
        found = guided.segment(signal, setup, None, steps)[0]
    except Rejected:
        found = None
    return trial_evidence(signal, found, setup, steps)


def judged(test="walk-turn", people=5, fault=None, **settings):
    trials = [evidence(test, seed, **(fault or {})) for seed in range(people)]
    names = {name for trial in trials for name in trial}
    values = {name: np.array([t[name] for t in trials if name in t]) for name in names}
    settings = {"path_m": [3 if test == "tug" else 10]} | settings
    group = RecordingGroup(source="north", recordings="{participant}.csv", test=test, **settings)
    return judge_group(group, values)


@pytest.mark.parametrize("test", ["tug", "walk-turn"])
@pytest.mark.parametrize("case", [None, "shuffling"])
def test_true_settings_give_no_finding_even_in_slow_patients(test, case):
    assert judged(test, fault={"case": case}) == []


@pytest.mark.parametrize(("test", "path_m"), [("walk-turn", 14), ("walk-turn", 7), ("tug", 6)])
def test_a_wrong_path_is_named_and_withholds_only_what_rests_on_it(test, path_m):
    (verdict,) = judged(test, path_m=[path_m])
    assert verdict.finding.code == "site_path_doubtful"
    assert verdict.withholds("w_path_speed", "model")
    assert verdict.withholds("w_speed", "path")
    assert not verdict.withholds("w_speed", "model")
    assert not verdict.withholds("total_duration", "path")


def test_a_confirmed_setting_is_not_doubted():
    assert judged(path_m=[14], confirmed=["path_m"]) == []


def test_three_people_are_too_few_to_judge():
    assert judged(people=3, path_m=[14]) == []


def test_a_wrong_rate_is_named_with_its_likely_value_and_not_as_a_wrong_path():
    (verdict,) = judged(fault={"clock": 0.8}, sensor={"rate_hz": 125})
    assert verdict.finding.code == "site_rate_doubtful"
    likely_hz = float(verdict.finding.message.split("probably about ")[1].split(".")[0])
    assert likely_hz == pytest.approx(100, abs=6)


@pytest.mark.parametrize("sensor", [{}, {"rate_hz": 100}])
def test_a_gyroscope_that_reads_low_is_not_blamed_on_the_rate(sensor):
    (verdict,) = judged(fault={"gyro": 0.8}, sensor=sensor)
    assert verdict.finding.code == "site_gyro_scale_doubtful"
    assert verdict.withholds("angle", None)
    assert not verdict.withholds("t2_duration", None)


@pytest.mark.parametrize("sensor", ["acc", "gyro"])
@pytest.mark.parametrize("signs", [(-1, 1, 1), (1, -1, 1)])
def test_a_reversed_axis_is_found(sensor, signs):
    (verdict,) = judged("tug", fault={sensor: signs})
    assert verdict.finding.code == "site_axes_doubtful"


def test_a_back_that_is_declared_as_a_pocket_is_found():
    (verdict,) = judged("tug", fault={"placement": "pocket"}, placement="pocket")
    assert verdict.finding.code == "site_placement_doubtful"
    assert "probably lower-back" in verdict.finding.message


@pytest.mark.parametrize(
    ("fault", "codes"),
    [
        ({}, []),
        ({"gyro": 0.75}, ["gyro_scale_doubtful"]),
        ({"gyro": 0.28}, ["gyro_scale_doubtful"]),
        ({"gyro": (-1, 1, 1)}, ["axis_reversed"]),
    ],
)
def test_a_large_fault_shows_in_one_trial(fault, codes):
    assert [finding.code for finding in check_sensor(evidence("tug", 0, **fault))] == codes
