from dataclasses import replace

import pytest

from tests.segmentation.guided.puppet import Puppet
from upandgo.dsp.window import crop
from upandgo.harmonization.body import to_body_frame
from upandgo.schemas.findings import Rejected
from upandgo.schemas.plan import Correction
from upandgo.schemas.segments import Span
from upandgo.segmentation.corrections import apply_corrections
from upandgo.simulation.trial import simulate_trial

TRIAL = simulate_trial(test="tug", seed=1)
FOUND = TRIAL.truth[0]
SIGNAL = to_body_frame(TRIAL.signal, "lower-back")


def corrected(*rows, automatic=FOUND):
    corrections = [Correction(trial="1", phase=p, start_s=a, end_s=b) for p, a, b in rows]
    return apply_corrections(automatic, corrections, SIGNAL, TRIAL.setup)


def test_the_walks_follow_a_corrected_turn_and_its_angle_is_measured_anew():
    turn = FOUND["turn_around"]
    middle_s = (turn.start_s + turn.end_s) / 2
    result = corrected(("turn_around", None, middle_s))
    assert result["turn_around"].start_s == turn.start_s
    assert result["walk_2"].start_s == middle_s
    assert result["turn_around"].angle_deg == pytest.approx(turn.angle_deg / 2, abs=25)
    assert [s.phase for s in result.segments if s.corrected] == ["turn_around"]
    assert result["sit_down"] == FOUND["sit_down"]


def test_sitting_down_may_be_moved_into_the_final_turn():
    start_s = FOUND["final_turn"].start_s + 0.2
    result = corrected(("sit_down", start_s, None))
    assert (result["sit_down"].start_s, result["final_turn"]) == (start_s, FOUND["final_turn"])


def copied(found):
    return [(s.phase, round(s.start_s, 2), round(s.end_s, 2)) for s in found.segments]


def test_rows_that_are_copied_unchanged_correct_nothing():
    cut = replace(FOUND, cut_off=frozenset({"sit_down"}), cadence_spm=100)
    assert corrected(*copied(cut), automatic=cut) == cut
    *same, (phase, start_s, end_s) = copied(cut)
    result = corrected(*same, (phase, start_s + 0.1, end_s), automatic=cut)
    assert [s.phase for s in result.segments if s.corrected] == ["sit_down"]
    assert result.cut_off == {"sit_down"}


def test_a_moved_end_with_rest_after_it_overrules_a_cut_off():
    cut = replace(FOUND, cut_off=frozenset({"stand_up", "sit_down"}))
    row = ("sit_down", None, FOUND["sit_down"].end_s - 0.1)
    assert corrected(row, automatic=cut).cut_off == {"stand_up"}


@pytest.mark.parametrize("share", [0.4, 0.55, 0.7])
@pytest.mark.parametrize("method_failed", [False, True])
def test_a_recording_that_ends_in_mid_transfer_stays_cut_off(share, method_failed):
    sit = FOUND["sit_down"]
    end_s = round(sit.start_s + share * sit.duration_s, 2)
    segments = (*FOUND.segments[:-1], replace(sit, end_s=end_s))
    cut = replace(FOUND, segments=segments, cut_off=frozenset({"sit_down"}))
    rows = [*copied(cut)[:-1], ("sit_down", sit.start_s, end_s - 0.35)]
    corrections = [
        Correction(trial="1", phase=p, start_s=a, end_s=min(b, end_s)) for p, a, b in rows
    ]
    signal = crop(SIGNAL, Span(0, end_s))
    result = apply_corrections(None if method_failed else cut, corrections, signal, TRIAL.setup)
    assert result.cut_off == {"sit_down"}


def test_one_end_of_a_straight_walk_does_not_vouch_for_the_other():
    walk = simulate_trial(test="walk", seed=1)
    cut = replace(walk.truth[0], cut_off=frozenset({"walk_1"}))
    signal = to_body_frame(walk.signal, "lower-back")
    for end_s, left in ((None, {"walk_1"}), (cut["walk_1"].end_s + 0.1, set())):
        row = Correction(
            trial="1", phase="walk_1", start_s=cut["walk_1"].start_s - 0.1, end_s=end_s
        )
        assert apply_corrections(cut, [row], signal, walk.setup).cut_off == left


def test_slightly_moving_a_turns_bounds_in_a_pocket_keeps_its_angle():
    puppet = Puppet(placement="pocket").rise().walk(5).turn(180, 1.6).walk(5).turn(180).sit()
    [found] = puppet.segment()
    turn = found["turn_around"]
    row = Correction(trial="1", phase=turn.phase, start_s=turn.start_s + 0.02, end_s=turn.end_s)
    setup = replace(TRIAL.setup, placement="pocket")
    result = apply_corrections(found, [row], puppet.signal(), setup)
    assert result["turn_around"].angle_deg == pytest.approx(turn.angle_deg, abs=10)


def test_corrections_of_every_transfer_and_turn_stand_in_for_a_method_that_failed():
    rows = [(s.phase, s.start_s, s.end_s) for s in FOUND.segments if "walk" not in s.phase]
    result = corrected(*rows, automatic=None)
    assert result["walk_2"].duration_s == pytest.approx(FOUND["walk_2"].duration_s)
    with pytest.raises(Rejected, match="no row gives both ends of sit_down"):
        corrected(*rows[:-1], automatic=None)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (("turn_around", 0.1, 0.5), "walk_1 would run from"),
        (("sit_down", None, 500), "sit_down would lie outside the recording"),
        (("turn_around", 400, 500), "turn_around would lie outside the recording"),
        (("sit_down", 0.1, None), "too early"),
        (("corner_out", 1, 2), "no phase corner_out"),
    ],
)
def test_an_impossible_correction_is_refused_with_its_cause(row, cause):
    with pytest.raises(Rejected, match=cause):
        corrected(row)
