"""Timed walks, on a scripted body."""

import numpy as np
import pytest

from tests.segmentation.guided.puppet import Puppet, sensed
from upandgo.features.extract import extract_trial
from upandgo.schemas.findings import Rejected
from upandgo.schemas.protocols import PROTOCOLS
from upandgo.schemas.trial import TrialSetup
from upandgo.segmentation.conditions import check_conditions
from upandgo.segmentation.guided import segment

TIMED_WALK = PROTOCOLS["timed-walk"]


def lengths(count, puppet=None):
    """Each length is 18 steps, which is about 10 m, and ends in a turn."""
    puppet = puppet or Puppet(seated=False)
    for _ in range(count):
        puppet.walk(18).turn(180)
    return puppet


def measured(puppet, **setup):
    signal, setup = puppet.signal(), TrialSetup(protocol=TIMED_WALK, path_m=(11,), **setup)
    [found] = segment(signal, setup)
    extraction = extract_trial(signal, found, setup)
    findings = (*found.findings, *check_conditions(found.segments, TIMED_WALK)[1])
    warnings = {f.code for f in (*findings, *extraction.findings) if f.severity != "info"}
    return found, extraction.features, warnings


def with_gap(puppet, start_s, end_s):
    whole, setup = puppet.signal(), TrialSetup(protocol=TIMED_WALK, path_m=(11,))
    in_gap = (whole.time_s > start_s) & (whole.time_s < end_s)
    signal = sensed(whole.acc_mps2, whole.gyro_dps, in_gap=in_gap)
    return extract_trial(signal, segment(signal, setup)[0], setup).features


def test_each_length_and_turn_is_a_phase_and_the_last_part_counts_in_the_distance():
    puppet = lengths(4).walk(9)
    found, features, warnings = measured(puppet)
    assert [s.phase for s in found.segments[-3:]] == ["walk_4", "turn_4", "walk_5"]
    assert np.abs(puppet.errors_s([found])).max() < 0.3
    assert features["w_distance"] == pytest.approx(4.5 * 11, rel=0.02)
    assert features["t2_angle"] == pytest.approx(180, abs=3)
    assert (features["w_turns"], features["w_rests"], warnings) == (4, 0, set())


def test_a_walk_that_ends_in_mid_turn_leaves_that_turn_out_of_the_medians():
    found, features, warnings = measured(lengths(1).walk(18).turn(100, 1.5))
    assert found.segments[-1].phase == "turn_2"
    assert features["t2_angle"] == pytest.approx(180, abs=3)
    assert features["w_distance"] == pytest.approx(22, abs=0.5)
    assert not warnings


def test_a_walk_with_no_turn_has_a_distance_only_from_the_model():
    puppet = Puppet(seated=False).walk(14)
    found, features, warnings = measured(puppet)
    assert (len(found.segments), features["w_turns"], features["t2_duration"]) == (1, 0, None)
    assert (features["w_distance"], warnings) == (None, {"no_whole_length"})
    assert 7 < measured(puppet, height_cm=170)[1]["w_distance"] < 9


@pytest.mark.parametrize("rest_s", [5, 30])
def test_a_rest_counts_in_the_time_but_not_in_the_speed(rest_s):
    fluent = measured(lengths(3).walk(18))[1]
    _, features, warnings = measured(
        lengths(1, lengths(1).walk(9).wait(rest_s).walk(9).turn(180)).walk(18)
    )
    assert features["total_duration"] == pytest.approx(fluent["total_duration"] + rest_s, abs=0.6)
    assert (features["w_rests"], features["w_rest_duration"]) == pytest.approx((1, rest_s), abs=0.8)
    assert features["w_steady_speed"] == pytest.approx(fluent["w_steady_speed"], rel=0.02)
    assert not warnings


def test_the_set_time_tells_the_test_from_the_walk_to_a_chair():
    puppet = lengths(8).walk(9)
    set_s = puppet.now_s - 3
    puppet.wait(10).walk(8)
    _, features, warnings = measured(puppet, set_duration_s=set_s)
    assert (features["total_duration"], warnings) == (pytest.approx(set_s, abs=1), set())
    assert "walk_ends_unclear" in measured(puppet)[2]


def test_a_walk_that_misses_its_set_time_is_flagged():
    assert measured(lengths(2).walk(9), set_duration_s=120)[2] == {"duration_differs"}


@pytest.mark.parametrize("count", [2, 4])
def test_a_gap_that_hides_a_turn_gives_no_wrong_speed_or_distance(count):
    puppet = lengths(1)
    turned_s = puppet.now_s
    features = with_gap(lengths(count - 1, puppet).walk(9), turned_s - 3, turned_s + 1)
    true_mps = pytest.approx(measured(puppet)[1]["w_steady_speed"], rel=0.02)
    assert features["w_steady_speed"] == (true_mps if count > 2 else None)
    assert features["w_distance"] is None


def test_a_length_whose_gap_hides_a_rest_does_not_count_for_the_speed():
    puppet = lengths(1).walk(9)
    stopped_s = puppet.now_s
    puppet.wait(2.5).walk(9).turn(180).walk(9)
    speed_mps = with_gap(puppet, stopped_s - 0.5, stopped_s + 3)["w_steady_speed"]
    first_length = measured(lengths(1).walk(9))[1]
    assert speed_mps == pytest.approx(first_length["w_steady_speed"], rel=0.02)


def test_a_length_that_is_cut_short_costs_the_distance_but_not_the_speed():
    _, features, warnings = measured(lengths(2, lengths(2).walk(8).turn(180)).walk(9))
    assert (features["w_distance"], warnings) == (None, {"lengths_unequal"})
    whole = measured(lengths(4).walk(9))[1]
    assert features["w_steady_speed"] == pytest.approx(whole["w_steady_speed"], rel=0.02)


def test_a_tug_is_no_timed_walk():
    with pytest.raises(Rejected, match="looks like tug"):
        Puppet().tug().segment("timed-walk")


def test_a_circuit_with_corners_is_refused():
    puppet = Puppet(seated=False)
    for _ in range(8):
        puppet.walk(18).turn(90)
    with pytest.raises(Rejected):
        puppet.segment("timed-walk")
