"""Which rotations the search joins into a turn, on invented moves."""

import numpy as np
import pytest

from upandgo.schemas.protocols import PROTOCOLS
from upandgo.segmentation.guided.moves import Moves, Rotation, Transfer
from upandgo.segmentation.guided.search import find_chains

TURN_AROUND = Rotation(7.0, 9.0, 175, 8.0)
FINAL_TURN = Rotation(15.0, 17.5, 170, 16.2)
RISE = Transfer(rising=True, start_s=1.0, end_s=2.5, middle_s=1.8, clarity=1)
SIT = Transfer(rising=False, start_s=17.0, end_s=20.0, middle_s=18.0, clarity=1)


def final_turn_among(rotation, *transfers):
    moves = Moves(
        steps_s=np.arange(2.5, 17, 0.6),
        step_time_s=0.6,
        rotations=tuple(sorted([TURN_AROUND, FINAL_TURN, rotation], key=lambda r: r.start_s)),
        transfers=(RISE, *transfers, SIT),
        duration_s=23,
    )
    return find_chains(moves, PROTOCOLS["tug"])[0].chosen[2].rotations


@pytest.mark.parametrize("clarity", [0.29, 0.6])
def test_a_turn_does_not_grow_to_hide_a_change_of_posture_in_the_walk(clarity):
    curve = Rotation(13.2, 14.7, 15, 13.9, briskness=0.5)
    stoop = Transfer(rising=False, start_s=13.8, end_s=14.8, middle_s=14.4, clarity=clarity)
    assert final_turn_among(curve, stoop) == (FINAL_TURN,)


def test_a_turn_does_not_grow_to_take_in_a_slow_twist_in_the_seat():
    assert final_turn_among(Rotation(19.0, 20.2, 12, 19.6, briskness=0.5)) == (FINAL_TURN,)
