"""A protocol that is not built in has the right features, or none."""

import pytest

from tests.segmentation.guided.puppet import Puppet
from upandgo.features.extract import extract_features
from upandgo.schemas.protocols import FINAL_TURN, SIT_DOWN, STAND_UP, Phase, Protocol
from upandgo.schemas.trial import TrialSetup

WALK = Phase("walk_1", "walk")


@pytest.mark.parametrize(
    ("phases", "prefixes"),
    [
        ((STAND_UP, WALK), {"stw"}),
        ((WALK, FINAL_TURN, SIT_DOWN), {"tts"}),
        ((STAND_UP, WALK, Phase("pivot", "turn", 180), SIT_DOWN), {"stw"}),
        ((WALK, FINAL_TURN, Phase("walk_2", "walk")), set()),
    ],
)
def test_walking_leaves_out_the_transfers_and_only_whole_ones_have_features(phases, prefixes):
    protocol = Protocol("new", "New", phases, passes=1)
    puppet = Puppet(seated=protocol.uses_chair)
    moves = {"rise": puppet.rise, "sit": puppet.sit}
    moves |= {"walk": lambda: puppet.walk(10), "turn": lambda: puppet.turn(180)}
    for phase in phases:
        moves[phase.kind]()
    [found] = puppet.segment(protocol)
    features, _ = extract_features(puppet.signal(), found, TrialSetup(protocol=protocol))

    assert {name.split("_")[0] for name in features} == {"total", "w", *prefixes}
    walks = [found[phase.name] for phase in protocol.of_kind("walk")]
    assert features["w_duration"] == pytest.approx(walks[-1].end_s - walks[0].start_s, abs=0.6)
    if "tts" in prefixes:
        turn_to_sit_s = found["sit_down"].end_s - found["final_turn"].start_s
        assert features["tts_duration"] == pytest.approx(turn_to_sit_s)
