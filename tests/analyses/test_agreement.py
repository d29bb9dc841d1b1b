import pandas as pd
import pytest

from tests.analyses.studies import MadeUpStudy, row_of, sentences
from tests.studies import tug

REFERENCE = {
    "stand_up": (1, 2),
    "walk_1": (2, 5),
    "turn_around": (5, 7),
    "walk_2": (7, 10),
    "final_turn": (10, 11),
    "sit_down": (11, 13),
}


def add_tug(study, person, late_s, reference=REFERENCE, cadence=120, method="guided", **run):
    """A trial whose starts the method finds `late_s` late and whose ends it finds exactly."""
    found = late_s is not None
    trial = study.trial(person, {"w_cadence": cadence} if found else None, test="tug")
    keys = {"recording_id": trial, "method": method}
    study.add("method_runs", **keys, succeeded=found, elapsed_s=0.02 if found else 0.0, **run)
    for phase, (start_s, end_s) in reference.items():
        study.add("reference_segments", **keys, phase=phase, start_s=start_s, end_s=end_s)
    if found:
        study.add("conditions", **keys, condition="C1", passed=True)
        for phase, (start_s, end_s) in REFERENCE.items():
            times = {"phase": phase, "start_s": start_s + late_s, "end_s": end_s}
            study.add("automatic_segments", **keys, **times)
    return trial


@pytest.fixture(scope="module")
def results():
    study = MadeUpStudy()
    add_tug(study, study.person(), 0.2)
    add_tug(study, study.person(), -0.6)
    add_tug(study, study.person(), None)
    add_tug(study, study.person(), 0.9, reference={"turn_around": (None, 7)})
    add_tug(study, study.person(), 0.9, reference={})
    add_tug(study, study.person("PD", site="south"), 0.1)
    return study.run("agreement")


def test_errors_match_a_computation_by_hand(results):
    turn = row_of(results["agreement"], site="north", phase="turn_around")
    assert (turn.start_mae_s, turn.start_bias_s, turn.end_mae_s) == pytest.approx((0.4, -0.2, 0))
    assert (turn.duration_mae_s, turn.duration_bias_s) == pytest.approx((0.4, 0.2))
    assert turn.jaccard_found == pytest.approx((1.8 / 2 + 2 / 2.6) / 2)


def test_a_failed_trial_stays_in_every_denominator(results):
    turn = row_of(results["agreement"], site="north", phase="turn_around")
    assert (turn.n, turn.n_failed) == (4, 1)
    assert turn.jaccard == pytest.approx((1.8 / 2 + 2 / 2.6 + 0) / 3)
    assert turn.sensitivity == pytest.approx((1.86 + 2 + 0) / 6)
    assert (turn.start_accuracy_ad, turn.end_accuracy_ad) == pytest.approx((1 / 3, 3 / 4))
    rate = row_of(results["condition_rates"], site="north")
    assert (rate.n, rate.n_passed, rate.pass_rate) == (5, 4, 0.8)


def test_an_unknown_reference_time_is_skipped_and_its_other_end_is_scored(results):
    turn = row_of(results["agreement"], site="north", phase="turn_around")
    assert (turn.n_start, turn.n_end, turn.n_duration) == (2, 3, 2)


def test_the_whole_walk_and_the_whole_test_span_their_phases(results):
    trials = results["agreement_trials"]
    walk, test = (row_of(trials, site="south", phase=p) for p in ("whole_walk", "whole_test"))
    assert (walk.reference_start_s, walk.reference_end_s) == (2, 10)
    assert walk.jaccard == pytest.approx(7.9 / 8)
    assert (test.reference_start_s, test.reference_end_s) == (1, 13)
    assert test.duration_error_s == pytest.approx(-0.1)


def test_agreement_has_one_row_for_each_site_test_cohort_method_and_phase(results):
    table = results["agreement"]
    assert len(table) == 2 * (len(REFERENCE) + 2)
    assert not table.duplicated(["site", "test", "cohort", "method", "phase"]).any()


def test_the_summary_pools_trials_and_counts_failures(results):
    summary = row_of(results["method_summary"], method="guided")
    assert (summary.n, summary.n_failed, summary.n_referenced) == (6, 1, 5)
    assert summary.transfer_mae_s == pytest.approx((0.2 + 0.6 + 0.1) / 6)
    assert summary.total_time_mae_s == pytest.approx(0.3)
    assert summary.median_elapsed_s == 0.02
    assert pd.isna(summary.total_time_mae_lower_s)
    assert row_of(results["agreement_by_method"], phase="stand_up").n == 4


def test_enough_people_give_an_interval_around_the_error():
    study = MadeUpStudy()
    for number in range(8):
        add_tug(study, study.person(), number / 10)
    total = row_of(study.run("agreement")["agreement"], phase="whole_test")
    assert 0 < total.duration_mae_lower_s < total.duration_mae_s < total.duration_mae_upper_s < 0.7


def test_a_reviewers_correction_does_not_improve_the_score():
    study = MadeUpStudy()
    trial = add_tug(study, study.person(), 0.5)
    times = {"phase": "stand_up", "start_s": 1, "end_s": 2}
    study.add("segments", recording_id=trial, method="guided", **times, corrected=True)
    assert row_of(study.run("agreement")["agreement"], phase="stand_up").start_mae_s == 0.5


def test_the_step_time_is_the_persons_mean_over_their_trials():
    study = MadeUpStudy()
    person = study.person()
    add_tug(study, person, 0.7, cadence=120)
    add_tug(study, person, 0.8, cadence=60)
    assert row_of(study.run("agreement")["agreement"], phase="stand_up").start_accuracy_ad == 0.5


def test_people_whom_a_model_was_trained_on_are_kept_apart():
    study = MadeUpStudy()
    add_tug(study, study.person(), 0.0, method="forest", trained_on_participant=True)
    add_tug(study, study.person(), 0.5, method="forest", trained_on_participant=False)
    results = study.run("agreement")
    unseen = row_of(results["agreement_by_method"], phase="stand_up", trained_on=False)
    assert (unseen.n, unseen.start_mae_s) == (1, 0.5)
    assert row_of(results["agreement"], phase="stand_up").n_trained_on == 1
    assert "forest was trained on 1 person" in sentences(results)


def test_without_references_there_is_a_sentence_and_failures_are_still_counted():
    study = MadeUpStudy()
    add_tug(study, study.person(cohort=None), None, reference={})
    results = study.run("agreement")
    assert results["agreement"].empty
    assert row_of(results["method_summary"]).n_failed == 1
    assert "No trial has reference times" in sentences(results)


def test_a_method_that_fails_on_every_trial_still_has_its_rows():
    study = MadeUpStudy()
    add_tug(study, study.person(), None)
    turn = row_of(study.run("agreement")["agreement"], phase="turn_around")
    assert (turn.n, turn.n_failed, turn.jaccard, turn.accuracy_ad) == (1, 1, 0, 0)
    assert pd.isna(turn.start_mae_s)


def test_two_sources_for_one_phase_are_one_trial_scored_against_their_mean():
    study = MadeUpStudy()
    trial = add_tug(study, study.person(), 0.0)
    study.add("reference_segments", recording_id=trial, phase="stand_up", start_s=1.4, end_s=None)
    rising = row_of(study.run("agreement")["agreement"], phase="stand_up")
    assert (rising.n, rising.start_mae_s, rising.end_mae_s) == pytest.approx((1, 0.2, 0))


@pytest.mark.slow
@pytest.mark.parametrize("readable", [True, False])
def test_a_run_keeps_a_referenced_trial_that_is_rejected_in_the_denominator(study, night, readable):
    study.write("north/N-4711_1.csv", tug(0, hard_case="abandoned") if readable else b"")
    night(study)
    scores = "SELECT DISTINCT n, n_failed, jaccard, sensitivity, start_mae_s FROM agreement"
    assert study.rows(scores) == [(1, 1, 0, 0, None)]
    rates = "SELECT DISTINCT n, n_passed FROM condition_rates WHERE site = 'north'"
    assert study.rows(rates) == [(3, 2)]


def test_a_missed_turn_of_a_timed_walk_does_not_shift_the_later_phases():
    study = MadeUpStudy()
    keys = {"recording_id": study.trial(study.person(), test="timed-walk"), "method": "guided"}
    study.add("method_runs", **keys, succeeded=True, elapsed_s=0.01)
    for number, start_s in enumerate((10, 22, 34), 1):
        span = {"start_s": start_s, "end_s": start_s + 2}
        study.add("reference_segments", **keys, phase=f"turn_{number}", **span)
    for number, start_s in enumerate((10.5, 34.25), 1):
        span = {"start_s": start_s, "end_s": start_s + 2}
        study.add("automatic_segments", **keys, phase=f"turn_{number}", **span)
    trials = study.run("agreement")["agreement_trials"].set_index("phase")
    assert dict(trials["found"]) == {"turn_1": True, "turn_2": False, "turn_3": True}
    assert dict(trials["start_error_s"].dropna()) == {"turn_1": 0.5, "turn_3": 0.25}
