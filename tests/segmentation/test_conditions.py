from dataclasses import replace

import pytest

from upandgo.schemas.protocols import PROTOCOLS, Phase, Protocol
from upandgo.schemas.segments import Segment
from upandgo.segmentation.conditions import check_conditions

L_TEST = PROTOCOLS["l-test"]
ANGLES_DEG = {"corner_out": 90, "turn_around": 180, "corner_back": -90, "final_turn": 180}


def phases(protocol=L_TEST, **changes):
    segments = [
        Segment(name, 2.0 * index, 2.0 * index + 2, ANGLES_DEG.get(name))
        for index, name in enumerate(protocol.phase_names)
    ]
    return [replace(segment, **changes.get(segment.phase, {})) for segment in segments]


def failures(segments, protocol=L_TEST):
    conditions, findings = check_conditions(segments, protocol)
    failed = {name for name, passed in conditions.items() if not passed}
    return failed, [(finding.code, finding.severity) for finding in findings]


@pytest.mark.parametrize(
    ("test", "asked"),
    [
        ("l-test", "C1 C2 C3 C3.1 C3.2 C3.3 C3.4 C3.5 C4"),
        ("tug", "C1 C2 C3 C3.1 C3.3 C4"),
        ("walk-turn", "C2 C3 C3.1 C3.3"),
        ("walk", "C2"),
    ],
)
def test_a_test_is_asked_the_conditions_that_it_has_phases_for(test, asked):
    protocol = PROTOCOLS[test]
    assert check_conditions(phases(protocol), protocol) == (dict.fromkeys(asked.split(), True), ())
    assert check_conditions((), protocol)[0] == dict.fromkeys(asked.split(), False)


@pytest.mark.parametrize(
    ("missing", "failed"),
    [
        ("stand_up", {"C1"}),
        ("walk_3", {"C2"}),
        ("corner_out", {"C3", "C3.1", "C3.2", "C3.5"}),
        ("final_turn", {"C4"}),
        ("sit_down", {"C4"}),
    ],
)
def test_a_missing_phase_rejects(missing, failed):
    segments = [segment for segment in phases() if segment.phase != missing]
    assert failures(segments) == (failed, [("phase_missing", "error")])


@pytest.mark.parametrize(
    ("turn", "inside_deg", "outside_deg", "condition"),
    [
        ("corner_out", 60, 59.9, "C3.2"),
        ("turn_around", -150, -149.9, "C3.3"),
        ("turn_around", 210, 210.1, "C3.3"),
        ("corner_back", -120, -120.1, "C3.4"),
    ],
)
def test_an_angle_outside_its_range_only_flags(turn, inside_deg, outside_deg, condition):
    assert failures(phases(**{turn: {"angle_deg": inside_deg}})) == (set(), [])
    assert failures(phases(**{turn: {"angle_deg": outside_deg}})) == (
        {"C3", condition},
        [("turn_angle_out_of_range", "warning")],
    )


def test_corners_to_the_same_side_flag():
    assert failures(phases(corner_back={"angle_deg": 90})) == (
        {"C3", "C3.5"},
        [("turns_same_direction", "warning")],
    )


def test_only_sitting_down_may_overlap_the_phase_before():
    assert failures(phases(sit_down={"start_s": 17.0}))[0] == set()
    assert failures(phases(sit_down={"start_s": 15.0}))[0] == {"C4"}
    assert failures(phases(walk_2={"start_s": 5.0}))[0] == {"C2"}


def test_a_phase_that_occurs_twice_or_takes_no_time_fails():
    assert failures([*phases(), Segment("stand_up", 30, 31)])[0] == {"C1"}
    assert failures(phases(stand_up={"end_s": 0.0}))[0] == {"C1"}


def test_the_turns_of_a_new_protocol_get_the_next_numbers():
    loops = Protocol(
        "loops", "Loops", tuple(Phase(n, "turn", 270, (230, 310)) for n in "ab"), passes=1
    )
    segments = phases(loops, a={"angle_deg": 270}, b={"angle_deg": 200})
    assert check_conditions(segments, loops)[0] == {
        "C3": False,
        "C3.1": True,
        "C3.6": True,
        "C3.7": False,
    }
