"""Where the phases are put, on a scripted body."""

from dataclasses import replace

import numpy as np
import pytest

from tests.segmentation.guided.puppet import Puppet
from upandgo.schemas.protocols import PROTOCOLS, Phase, Protocol
from upandgo.schemas.trial import TrialSetup
from upandgo.segmentation.conditions import check_conditions
from upandgo.segmentation.guided import segment


def l_test(puppet, *, legs=(10, 4), corner_s=1.3, turn_s=2.0, transfer_s=1.7):
    puppet.rise(transfer_s).walk(legs[0]).turn(90, corner_s).walk(legs[1]).turn(180, turn_s)
    return puppet.walk(legs[1]).turn(-90, corner_s).walk(legs[0]).turn(180, turn_s).sit(transfer_s)


def in_small_turns(puppet, count):
    for _ in range(count):
        puppet.turn(180 / count, 0.6, vigour=0.4).wait(1.2)
    return puppet.joined(count)


L_TESTS = {
    "usual": l_test(Puppet()),
    "a corner one step from the cone": l_test(Puppet(), legs=(4, 1)),
    "brisk": l_test(Puppet(step_s=0.38), legs=(6, 2), corner_s=0.7, turn_s=1, transfer_s=0.9),
    "very slow": l_test(
        Puppet(step_s=1.1, bounce_m=0.015), legs=(20, 8), corner_s=5, turn_s=10, transfer_s=5
    ),
    "shuffling": l_test(Puppet(step_s=0.35, bounce_m=0.003), legs=(40, 15), corner_s=3, turn_s=6),
}


@pytest.mark.parametrize("gait", L_TESTS)
def test_an_l_test_is_segmented_whatever_the_gait(gait):
    puppet = L_TESTS[gait]
    [found] = puppet.segment("l-test")
    assert np.abs(puppet.errors_s([found])).mean() < 0.2
    angles_deg = [phase.angle_deg for phase in found.segments if phase.angle_deg]
    assert angles_deg == pytest.approx([90, 180, -90, 180], abs=6)
    assert (found.findings, found.cut_off) == ((), frozenset())


def test_a_walk_runs_from_the_phase_before_to_the_next():
    [found] = Puppet().tug().segment()
    assert found["walk_1"].start_s == found["stand_up"].end_s
    assert found["walk_1"].end_s == found["turn_around"].start_s
    assert found["walk_2"].start_s == found["turn_around"].end_s


def test_a_pockets_transfers_last_as_long_as_they_take():
    for duration_s in (1.5, 4.0):
        puppet = Puppet(placement="pocket").rise(duration_s).walk(6).turn(180).walk(6).turn(180)
        [found] = puppet.wait(1).sit(duration_s).segment()
        # The offsets are those of video labels, which are narrower than the whole move.
        for phase in ("stand_up", "sit_down"):
            assert 0.6 * duration_s < found[phase].duration_s < 1.1 * duration_s


def test_a_turn_in_small_steps_with_rests_is_one_turn():
    puppet = in_small_turns(Puppet().rise().walk(8), 12).walk(8).turn(180).sit()
    assert np.abs(puppet.errors_s(puppet.segment())).max() < 0.4


def test_half_a_turn_before_a_pause_is_not_taken_for_a_corner():
    puppet = Puppet().rise().walk(10).turn(90).walk(4).turn(90).wait(5).turn(90).joined(2)
    puppet.walk(4).turn(-90).walk(10).turn(180).sit()
    assert np.abs(puppet.errors_s(puppet.segment("l-test"))).max() < 0.3


@pytest.mark.parametrize("drift_dps", [-6, 6])
def test_a_steady_drift_is_no_part_of_a_corners_angle(drift_dps):
    signal = l_test(Puppet(), legs=(10, 7)).signal()
    drifting = replace(signal, heading_deg=signal.heading_deg + drift_dps * signal.time_s)
    [found] = segment(drifting, TrialSetup(protocol=PROTOCOLS["l-test"]))
    assert found["corner_out"].angle_deg == pytest.approx(90, abs=4)
    assert found["corner_back"].angle_deg == pytest.approx(-90, abs=4)


def curved(signal, angle_deg, start_s, end_s):
    curve_deg = np.interp(signal.time_s, (start_s, end_s), (0, angle_deg))
    return replace(signal, heading_deg=signal.heading_deg + curve_deg)


def test_a_curve_that_is_seen_as_a_rotation_is_no_part_of_a_corners_angle():
    puppet = l_test(Puppet(), legs=(7, 7))
    start_s, end_s = puppet.spans_s[1]
    signal = curved(puppet.signal(), -15 * (end_s - start_s + 7), start_s - 3.5, end_s + 3.5)
    [found] = segment(signal, TrialSetup(protocol=PROTOCOLS["l-test"]))
    assert found["corner_out"].angle_deg == pytest.approx(90, abs=6)


@pytest.mark.parametrize(("curve_deg", "is_clear"), [(0, True), (30, True), (60, False)])
def test_a_slow_turn_after_a_curve_starts_on_time_or_has_a_warning(curve_deg, is_clear):
    puppet = Puppet(step_s=0.9).rise().walk(12).turn(180, 7).walk(12).turn(150, 7).sit()
    start_s = puppet.spans_s[2][0]
    signal = curved(puppet.signal(), curve_deg, start_s - 6, start_s)
    [found] = segment(signal, TrialSetup(protocol=PROTOCOLS["tug"]))
    if is_clear:
        assert found["final_turn"].start_s == pytest.approx(start_s, abs=0.35)
        assert not found.findings
    else:
        [warning] = found.findings
        assert warning.code == "curve_beside_turn"
        assert warning.message.startswith("final_turn includes a slow curve")


@pytest.mark.parametrize("placement", ["lower-back", "pocket"])
def test_rising_starts_with_the_first_attempt_and_says_so(placement):
    [found] = Puppet(placement=placement).bend(35, 1.8, lift_m=0.08).wait(0.8).tug().segment()
    assert found["stand_up"].start_s == pytest.approx(3, abs=0.4)
    assert [finding.code for finding in found.findings] == ["several_attempts_to_rise"]


def test_a_lean_well_before_rising_is_no_attempt():
    puppet = Puppet().bend(35, 3).wait(2.5).tug()
    assert abs(puppet.errors_s(puppet.segment())[0, 0]) < 0.15


@pytest.mark.parametrize("placement", ["lower-back", "pocket"])
def test_each_repeat_of_a_chair_test_is_a_performance_however_short_the_rest(placement):
    puppet = Puppet(placement=placement).tug().wait(0.5).tug(6).wait(20).tug()
    performances = puppet.segment()
    assert len(performances) == 3
    assert np.abs(puppet.errors_s(performances)).max() < 0.5


def test_a_turn_after_the_walk_is_left_out():
    puppet = Puppet(seated=False).walk(16).turn(180).walk(16)
    stopped_s = puppet.now_s
    [found] = puppet.wait(1.5).turn(180).segment("walk-turn")
    assert found["walk_1"].start_s == pytest.approx(3, abs=0.5)
    assert found["walk_2"].end_s == pytest.approx(stopped_s, abs=0.5)


def test_a_new_protocol_needs_nothing_but_its_entry():
    phases = (
        Phase("walk_1", "walk"),
        Phase("first_loop", "turn", 270, (230, 310)),
        Phase("walk_2", "walk"),
        Phase("second_loop", "turn", 270, (230, 310), opposes="first_loop"),
        Phase("walk_3", "walk"),
    )
    eight = Protocol("figure-of-eight", "Figure-of-eight walk", phases, passes=1)
    puppet = Puppet(seated=False).walk(4).turn(270, 4).walk(5).turn(-270, 4).walk(4)
    [found] = puppet.segment(eight)
    assert np.abs(puppet.errors_s([found])).max() < 0.3
    assert all(check_conditions(found.segments, eight)[0].values())
