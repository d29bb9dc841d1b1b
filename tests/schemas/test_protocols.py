"""What segmentation, features and pages take for granted of any protocol."""

from itertools import pairwise

import pytest

from upandgo.schemas.protocols import PROTOCOLS, find_phase

every_protocol = pytest.mark.parametrize("protocol", PROTOCOLS.values(), ids=PROTOCOLS)


@every_protocol
def test_a_protocol_walks_and_is_seated_only_at_its_ends(protocol):
    kinds = [phase.kind for phase in protocol.phases]
    assert "walk" in kinds
    assert "rise" not in kinds[1:]
    assert "sit" not in kinds[:-1]
    assert ("walk", "walk") not in pairwise(kinds)


@every_protocol
def test_a_turn_has_an_angle_and_opposes_only_an_earlier_turn(protocol):
    turns = protocol.of_kind("turn")
    for index, turn in enumerate(turns):
        assert turn.nominal_deg
        assert turn.opposes in (None, *(earlier.name for earlier in turns[:index]))


@every_protocol
def test_a_name_means_one_phase_in_every_protocol(protocol):
    assert len(set(protocol.phase_names)) == len(protocol.phases)
    own = {phase.name: phase for phase in protocol.phases}
    for other in PROTOCOLS.values():
        assert [phase for phase in other.phases if own.get(phase.name, phase) != phase] == []


@pytest.mark.parametrize(
    ("name", "index"),
    [("walk_1", 0), ("turn_1", 1), ("walk_17", 32), ("turn_0", None), ("turn_around", None)],
)
def test_a_timed_walk_has_any_number_of_walks_and_turns(name, index):
    assert PROTOCOLS["timed-walk"].phase_index(name) == index


def test_a_performance_of_a_timed_walk_has_every_phase_up_to_its_last():
    performed = PROTOCOLS["timed-walk"].performed(["turn_2", "walk_1"])
    assert performed.phase_names == ("walk_1", "turn_1", "walk_2", "turn_2")
    assert PROTOCOLS["tug"].performed(["walk_1"]) is PROTOCOLS["tug"]


def test_a_phase_is_found_by_its_name_alone():
    assert (find_phase("turn_12").kind, find_phase("sit_down").kind) == ("turn", "sit")
    assert find_phase("turn") is None
