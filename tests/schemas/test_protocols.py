"""What segmentation, features and pages take for granted of any protocol."""

from itertools import pairwise

import pytest

from upandgo.schemas.protocols import PROTOCOLS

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
