import numpy as np
import pytest

from tests.analyses.studies import MadeUpStudy, row_of, sentences

COUNTS = ["n_listed", "n_recorded", "n_measured", "n_analysed", "n_baseline", "n_baseline_lost"]


def with_losses(**options):
    """Six people have two visits. Two more have only the second, at which everybody is faster."""
    study = MadeUpStudy(**options)
    for person in study.cohort("PD", {"w_speed": np.linspace(0.5, 0.7, 6)}):
        study.trial(person, {"w_speed": 2}, visit="2")
    rejected, unsent, unmeasured = (study.person("PD") for _ in range(3))
    for person in (rejected, unmeasured):
        trial = study.trial(person, status="rejected")
        study.add("findings", recording_id=trial, code="empty", severity="error", title="Empty")
    for person in (rejected, unsent):
        study.trial(person, {"w_speed": 2}, visit="2")
        study.trial(person, {"w_speed": 3}, visit="10")
    study.person("PD")
    study.person("PD", "silent")
    study.trial(study.person(None), {"w_speed": 1})
    return study


def test_a_lost_baseline_is_not_replaced_by_the_follow_up():
    study = with_losses(baseline_visit="1")
    values = row_of(study.run("cohorts")["reference_values"])
    assert (values.n, values["max"]) == pytest.approx((6, 0.7))
    changes = study.run("changes")
    assert set(changes["visit_changes"]["first_visit"]) == {"1"}
    assert "leave out 2 people" in sentences(changes)


@pytest.mark.parametrize(
    ("baseline", "outcome", "at_follow_up", "sentence"),
    [
        ("1", "baseline_lost", [10, 8, 8, 6, 0, 0], "They are left out"),
        (None, "baseline_replaced", [10, 8, 8, 8, 2, 0], "set `baseline_visit`"),
    ],
)
def test_everybody_is_counted_at_each_stage(baseline, outcome, at_follow_up, sentence):
    results = with_losses(baseline_visit=baseline).run("participant_flow")
    flow, outcomes = results["participant_flow"], results["participant_outcomes"]
    assert list(row_of(flow, cohort="PD", site="north", visit="1")[COUNTS]) == [10, 8, 6, 6, 6, 2]
    assert list(row_of(flow, cohort="PD", visit="2")[COUNTS]) == at_follow_up
    assert list(row_of(flow, site="silent")[COUNTS]) == [1, 0, 0, 0, 0, 0]
    assert list(row_of(flow, cohort=None, visit="1")[COUNTS]) == [1, 1, 1, 0, 0, 0]
    assert dict(outcomes["outcome"].value_counts()) == {
        "analysed": 6,
        outcome: 2,
        "not_recorded": 2,
        "not_measured": 1,
        "no_cohort": 1,
    }
    assert row_of(outcomes, outcome="not_measured").reason == "Empty"
    assert "2 people had no measured trial" in sentences(results)
    assert sentence in sentences(results)


def test_somebody_who_is_not_in_the_participants_table_is_not_counted_as_listed():
    study = MadeUpStudy()
    study.cohort("PD", {"w_speed": [0.5, 0.6]})
    for site, test in (("north", "l-test"), ("north", "l-test"), ("south", "tug")):
        unlisted = {"site": site, "participant_id": "mistyped"}
        study.trial(unlisted, status="rejected", test=test)
    results = study.run("participant_flow")
    assert list(results["participant_flow"][COUNTS].sum()) == [2, 2, 2, 2, 2, 0]
    assert list(results["participant_outcomes"]["outcome"]) == ["analysed", "analysed"]
    assert sentences(results).count("leave out 1 id that has recordings") == 2


def test_a_study_with_recordings_but_no_participants_table_lists_nobody():
    study = MadeUpStudy()
    for name in ("a", "b"):
        study.trial({"site": "north", "participant_id": name}, status="rejected")
    results = study.run("participant_flow")
    assert results["participant_flow"].empty
    assert results["participant_outcomes"].empty
    assert "leave out 2 ids that have recordings" in sentences(results)


def test_a_visit_before_the_baseline_is_not_compared_and_is_no_change():
    study = with_losses(baseline_visit="2")
    assert row_of(study.run("cohorts")["reference_values"])["min"] == 2
    assert set(study.run("changes")["visit_changes"]["visit"]) == {"10"}
    assert row_of(study.run("file_counts")["file_losses"], code="before_baseline").n_trials == 6
