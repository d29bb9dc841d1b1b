import pytest

from tests.trained import example
from upandgo.schemas.findings import Rejected
from upandgo.segmentation.published.assembly import assemble


def assembled(first_step_s=None, trial=None, **changes):
    """The true transfers and turns of a TUG, but for these."""
    trial = trial or example("tug")
    events = {s.phase: (s.start_s, s.end_s) for s in trial.references if "walk" not in s.phase}
    events = {phase: span for phase, span in (events | changes).items() if span}
    return assemble("some", trial.signal, trial.setup.protocol, events, first_step_s=first_step_s)


def test_the_truth_raises_no_doubt():
    for options in ({}, {"cohort": "TFA"}, {"hard_case": "two_minute_test"}):
        assert assembled(trial=example("tug", **options)).findings == ()


def test_a_missing_phase_is_named():
    with pytest.raises(Rejected, match="some did not find final_turn, sit_down"):
        assembled(final_turn=None, sit_down=None)


def test_events_that_overlap_each_give_up_half_and_leave_a_walk():
    rise, _, turn, *_ = example("tug").references
    found = assembled(stand_up=(rise.start_s, turn.start_s + 0.2))
    assert found["stand_up"].end_s == pytest.approx(turn.start_s + 0.05, abs=0.002)
    assert found["turn_around"].start_s == pytest.approx(turn.start_s + 0.15, abs=0.002)


def test_events_out_of_order_are_rejected():
    _, _, first, _, last, _ = example("tug").references
    with pytest.raises(Rejected, match="comes before turn_around"):
        assembled(turn_around=(last.start_s, last.end_s), final_turn=(first.start_s, first.end_s))


def test_the_first_walk_waits_for_a_late_first_step():
    late_s = example("tug").references[0].end_s + 0.5
    assert assembled(late_s)["walk_1"].start_s == pytest.approx(late_s, abs=0.001)


def test_a_turn_that_is_straight_walking_is_rejected():
    walk = example("tug").references[1]
    with pytest.raises(Rejected, match="not about 180°"):
        assembled(turn_around=(walk.start_s + 0.3, walk.end_s - 0.3))


def test_half_a_turn_is_doubted():
    turn = example("tug").references[2]
    found = assembled(turn_around=(turn.start_s, turn.start_s + 0.45 * turn.duration_s))
    assert {finding.code for finding in found.findings} == {"method_phases_doubtful"}


def test_a_transfer_in_which_nothing_tilts_is_rejected():
    with pytest.raises(Rejected, match="hardly tilts"):
        assembled(stand_up=(0.5, 1.2))


def test_a_transfer_that_takes_in_the_waiting_is_doubted():
    (finding,) = assembled(stand_up=(0.5, example("tug").references[0].end_s)).findings
    assert "keeps still" in finding.message
