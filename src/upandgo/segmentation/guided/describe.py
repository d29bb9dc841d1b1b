"""What a recording holds, in words, for the findings that refuse it."""

from itertools import pairwise

from upandgo.segmentation.guided.moves import CLEAR_TRANSFER_CLARITY, Moves, Rotation, Transfer

# Both are judgements of what makes a readable message.
MIN_LISTED_TURN_DEG = 35.0
MAX_MOVES_LISTED = 7


def describe_move(move: Rotation | Transfer) -> str:
    if isinstance(move, Rotation):
        return f"a {'left' if move.angle_deg > 0 else 'right'} turn of {abs(move.angle_deg):.0f}°"
    if move.clarity < CLEAR_TRANSFER_CLARITY:
        return "a change of posture"
    return "standing up" if move.rising else "sitting down"


def describe_moves(moves: Moves) -> str:
    """Describe the moves in their order, or count them if they are many."""
    turns = [turn for turn in _joined(moves) if abs(turn.angle_deg) > MIN_LISTED_TURN_DEG]
    transfers = [
        transfer for transfer in moves.transfers if transfer.clarity >= CLEAR_TRANSFER_CLARITY
    ]
    events: list[Rotation | Transfer] = [*turns, *transfers]
    if len(events) > MAX_MOVES_LISTED:
        return (
            f"{_count(len(moves.steps_s), 'step')}, {_count(len(turns), 'turn')} and "
            f"{_count(len(transfers), 'move')} up or down in {moves.duration_s:.0f} s"
        )
    events.sort(key=lambda move: move.middle_s)
    times_s = [0, *(move.middle_s for move in events), moves.duration_s]
    parts = []
    for index, between_s in enumerate(pairwise(times_s)):
        if (steps := len(moves.steps_between(*between_s))) > 1:
            parts.append(_count(steps, "step"))
        parts += map(describe_move, events[index : index + 1])
    return ", ".join(parts) or "no steps, turns or transfers"


def _joined(moves: Moves) -> list[Rotation]:
    """Join the rotations that run into each other, which an observer sees as one turn."""
    turns: list[Rotation] = []
    for part in moves.rotations:
        last = turns[-1] if turns else None
        if last and last.angle_deg * part.angle_deg > 0 and part.start_s <= last.end_s:
            middle_s = (last.start_s + part.end_s) / 2
            turns[-1] = Rotation(
                last.start_s, part.end_s, last.angle_deg + part.angle_deg, middle_s
            )
        else:
            turns.append(part)
    return turns


def _count(number: int, thing: str) -> str:
    return f"{number} {thing}{'' if number == 1 else 's'}"
