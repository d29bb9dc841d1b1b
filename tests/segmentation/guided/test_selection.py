"""What is refused, what is flagged, and what the findings say."""

import pytest

from tests.segmentation.guided.puppet import Puppet, sensed
from upandgo.schemas.findings import Rejected
from upandgo.schemas.protocols import PROTOCOLS, Phase, Protocol
from upandgo.schemas.signals import samples
from upandgo.schemas.trial import TrialSetup
from upandgo.segmentation.guided import segment

TUG = TrialSetup(protocol=PROTOCOLS["tug"])


def standing():
    return Puppet(seated=False)


def out_and_back(puppet, out=6, back=6):
    return puppet.walk(out).turn(180).walk(back)


def round_the_l():
    way_out = Puppet().rise().walk(10).turn(90).walk(4)
    return way_out.turn(180).walk(4).turn(-90).walk(10).turn(180).sit()


REFUSED = {
    "a TUG as an L-test": (Puppet().tug(), "l-test", "wrong_test", "looks like tug"),
    "a TUG with a pause in each turn as an L-test": (
        Puppet().rise().walk(6).turn(90).wait(3).turn(90).walk(6).turn(-90).wait(2).turn(-90).sit(),
        "l-test",
        "wrong_test",
        "looks like tug",
    ),
    "a TUG as a walk with a turn": (Puppet().tug(), "walk-turn", "wrong_test", "looks like tug"),
    "an L-test as a TUG": (round_the_l(), "tug", "wrong_test", "looks like l-test"),
    "a walk as a TUG": (standing().walk(16), "tug", "wrong_test", "looks like walk "),
    "a walk with a turn as a walk": (out_and_back(standing()), "walk", "wrong_test", "walk-turn"),
    "given up on the way out": (Puppet().rise().walk(6), "tug", "test_incomplete", "turn_around"),
    "never seated again": (
        out_and_back(Puppet().rise()).turn(180),
        "tug",
        "test_incomplete",
        "stops before sit_down",
    ),
    "recorded too late": (
        out_and_back(standing()).turn(180).sit(),
        "tug",
        "test_incomplete",
        "starts after stand_up",
    ),
    "given up on the way back": (
        out_and_back(standing(), 16, 3),
        "walk-turn",
        "test_incomplete",
        "fewer steps one way",
    ),
    "two turns on the spot": (
        Puppet().rise().turn(180).wait(1).turn(180).sit(),
        "tug",
        "test_incomplete",
        "standing up",
    ),
    "laps": (
        out_and_back(out_and_back(standing()).turn(180)),
        "walk-turn",
        "test_not_found",
        "a left turn of 1",
    ),
    "only leaning": (Puppet().bend(30).wait(4).bend(20), "tug", "no_walking", "no walking"),
    "no movement": (Puppet().wait(10), "tug", "no_movement", "still"),
}

FLAGGED = {
    "long_stop": out_and_back(Puppet().rise().walk(4).wait(9), 4, 8).turn(180).sit(),
    "unexpected_movement": out_and_back(Puppet().rise().walk(4).turn(55, 1), 4, 9).turn(180).sit(),
    "transfer_unclear": out_and_back(Puppet().rise(height_m=0)).turn(180).sit(),
    "steps_do_not_fit_path": out_and_back(Puppet().rise(), 4, 20).turn(180).sit(),
    "walking_outside_test": Puppet().tug().wait(4).rise().walk(20),
}


@pytest.mark.parametrize("case", REFUSED)
def test_what_is_not_the_test_is_refused_with_what_was_seen(case):
    puppet, declared, code, words = REFUSED[case]
    with pytest.raises(Rejected) as refusal:
        puppet.segment(declared)
    [finding] = refusal.value.findings
    assert (finding.code, finding.severity) == (code, "error")
    assert words in finding.message


@pytest.mark.parametrize("code", FLAGGED)
def test_a_doubtful_performance_is_measured_and_flagged(code):
    [found] = FLAGGED[code].segment()
    assert [(finding.code, finding.severity) for finding in found.findings] == [(code, "warning")]


def test_too_few_steps_for_the_path_are_flagged():
    assert not Puppet().tug().segment(path_m=(3,))[0].findings
    [finding] = Puppet().tug().segment(path_m=(15,))[0].findings
    assert "30 m path" in finding.message


@pytest.mark.parametrize(("worn", "declared"), [("pocket", "lower-back"), ("lower-back", "pocket")])
def test_a_wrong_placement_is_named(worn, declared):
    [found] = Puppet(seated=False, placement=worn).walk(16).segment("walk", placement=declared)
    assert [finding.code for finding in found.findings] == ["placement_doubtful"]


@pytest.mark.parametrize("placement", ["lower-back", "pocket"])
@pytest.mark.parametrize(("lost_s", "phase"), [((3.6, 0), "stand_up"), ((0, 3.8), "sit_down")])
def test_a_transfer_that_the_recording_cuts_is_marked(placement, lost_s, phase):
    whole = Puppet(placement=placement).tug().signal()
    kept = samples(lost_s[0], whole.duration_s - lost_s[1])
    signal = sensed(whole.acc_mps2[kept], whole.gyro_dps[kept], placement)
    [found] = segment(signal, TrialSetup(protocol=TUG.protocol, placement=placement))
    assert found.cut_off == {phase}
    assert 0 <= found["stand_up"].start_s < found["sit_down"].end_s <= signal.duration_s


def test_a_walk_that_the_recording_cuts_is_marked():
    whole = out_and_back(standing(), 16, 16).signal()
    signal = sensed(whole.acc_mps2[400:], whole.gyro_dps[400:])
    [found] = segment(signal, TrialSetup(protocol=PROTOCOLS["walk-turn"]))
    assert found.cut_off == {"walk_1"}


@pytest.mark.parametrize(
    ("gap_s", "codes"), [((7.0, 10.0), []), ((13.0, 13.9), ["boundary_in_gap"])]
)
def test_a_gap_is_no_stop_and_is_flagged_only_at_a_bound(gap_s, codes):
    whole = Puppet().tug(16).signal()
    in_gap = (whole.time_s > gap_s[0]) & (whole.time_s < gap_s[1])
    [found] = segment(sensed(whole.acc_mps2, whole.gyro_dps, in_gap=in_gap), TUG)
    assert [finding.code for finding in found.findings] == codes


@pytest.mark.parametrize("count", [2, 50, 150])
def test_a_moment_of_signal_is_refused(count):
    whole = Puppet().tug().signal()
    with pytest.raises(Rejected):
        segment(sensed(whole.acc_mps2[600:][:count], whole.gyro_dps[600:][:count]), TUG)


def test_a_new_protocol_whose_turns_go_other_ways_takes_no_trial_from_an_old_one(monkeypatch):
    loops = (Phase("left", "turn", 200), Phase("right", "turn", 200, opposes="left"))
    first, second, third = (Phase(f"walk_{number}", "walk") for number in (1, 2, 3))
    eight = Protocol("eight", "Eight", (first, loops[0], second, loops[1], third), passes=1)
    monkeypatch.setitem(PROTOCOLS, eight.name, eight)
    puppet = Puppet(seated=False).walk(16).turn(180).walk(16).turn(180).walk(2)
    [found] = puppet.segment("walk-turn")
    assert found["turn_around"].start_s == pytest.approx(puppet.spans_s[0][0], abs=0.3)


def test_a_turn_after_the_test_does_not_make_it_a_new_protocol_with_other_angles(monkeypatch):
    left = Phase("left", "turn", 200, (190, 260))
    right = Phase("right", "turn", 200, (190, 260), opposes="left")
    first, second, third = (Phase(f"walk_{number}", "walk") for number in (1, 2, 3))
    eight = Protocol("eight", "Eight", (first, left, second, right, third), passes=1)
    monkeypatch.setitem(PROTOCOLS, eight.name, eight)
    puppet = Puppet(seated=False).walk(16).turn(180).walk(16).turn(-180).walk(4)
    [found] = puppet.segment("walk-turn")
    assert found["turn_around"].start_s == pytest.approx(puppet.spans_s[0][0], abs=0.3)


def test_a_refusal_under_a_wrong_placement_advises_on_the_placement():
    with pytest.raises(Rejected) as refusal:
        Puppet(seated=False, placement="pocket").walk(16).segment("tug", placement="lower-back")
    assert all("`placement`" in finding.suggestion for finding in refusal.value.findings)
