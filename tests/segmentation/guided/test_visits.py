"""Rests within a test, and recordings that hold several tests."""

import pytest

from tests.segmentation.guided.puppet import Puppet
from upandgo.schemas.protocols import PROTOCOLS
from upandgo.schemas.trial import TrialSetup
from upandgo.segmentation.guided import segment


def codes(performances):
    return {finding.code for found in performances for finding in found.findings}


@pytest.fixture(scope="module")
def visit():
    """Two TUGs, and then six walks with a U-turn."""
    puppet = Puppet().tug().wait(5).tug().wait(5).rise().wait(5)
    for _ in range(6):
        puppet.walk(18).turn(180).walk(18).wait(3).turn(180).wait(6)
    return puppet.signal()


def declared(signal, test, *others):
    other_tests = tuple(PROTOCOLS[name] for name in others)
    return segment(signal, TrialSetup(protocol=PROTOCOLS[test], other_tests=other_tests))


def test_two_tugs_among_six_walks_are_measured_and_flagged(visit):
    tugs = declared(visit, "tug")
    assert (len(tugs), codes(tugs)) == (2, {"walking_outside_test"})


@pytest.mark.parametrize(
    ("test", "other", "count"), [("tug", "walk-turn", 2), ("walk-turn", "tug", 6)]
)
def test_a_declared_tests_movement_does_not_count_against_another(visit, test, other, count):
    performances = declared(visit, test, other)
    assert (len(performances), codes(performances)) == (count, set())


def test_the_walks_of_a_tug_are_no_walking_tests():
    puppet = Puppet().tug(8).wait(5).rise().wait(4).walk(16).wait(3).turn(180).wait(4).walk(16)
    walks = declared(puppet.signal(), "walk", "tug")
    assert [found["walk_1"].duration_s for found in walks] == pytest.approx([8.8, 8.8], abs=0.7)


@pytest.mark.parametrize("rest_s", [4, 30])
@pytest.mark.parametrize("test", ["walk", "walk-turn"])
def test_a_rest_near_either_end_does_not_cut_a_walk_short(test, rest_s):
    puppet = Puppet(seated=False).walk(5).wait(rest_s).walk(15)
    if test == "walk-turn":
        puppet.turn(180).walk(15).wait(rest_s).walk(5)
    [found] = puppet.segment(test)
    span_s = (found.segments[0].start_s, found.segments[-1].end_s)
    assert span_s == pytest.approx((3, puppet.now_s), abs=0.6)
    assert ("long_stop" in codes([found])) == (rest_s > 5)


def test_the_walk_to_the_starting_line_is_left_out_where_the_two_ways_show_it():
    puppet = Puppet(seated=False).walk(8).wait(10)
    started_s = puppet.now_s
    [found] = puppet.walk(18).turn(180).walk(18).segment("walk-turn")
    assert found["walk_1"].start_s == pytest.approx(started_s, abs=0.6)
