import numpy as np
import pytest

from tests.analyses.studies import MadeUpStudy, row_of, sentences


def losing_speed(n_lost_in_ha):
    """The six slowest people of PD have no speed."""
    study = MadeUpStudy(scales=("SPPB",))
    for cohort, n_lost in (("HA", n_lost_in_ha), ("PD", 6)):
        for number in range(20):
            person = study.person(cohort, age_years=60 + number)
            speed = None if number < n_lost else 0.5 + number / 20 + number % 3 / 9
            features = {"w_speed": speed, "t2_duration": 2 + number % 7}
            trial = study.trial(person, features, cause="steps_too_flat")
            study.score([person], "SPPB", [number])
    study.add("findings", recording_id=trial, code="steps_too_flat", severity="info", title="Flat")
    return study


def test_losses_are_counted_by_cohort_site_and_cause():
    study = losing_speed(0)
    partly, wholly, rejected = (study.person("PD", "south") for _ in range(3))
    study.trial(partly, {"w_speed": None}, cause="features_clipped")
    study.trial(partly, {"w_speed": 1}, trial="2")
    study.trial(wholly, {"w_speed": None}, cause="features_clipped")
    study.trial(wholly, {"w_speed": None}, trial="2")
    trial = study.trial(rejected, status="rejected")
    study.add("findings", recording_id=trial, code="empty", severity="error", title="Empty")
    table = study.run("missingness")["missingness"]
    assert {(row.site, row.cause): (row.n, row.n_missing) for row in table.itertuples()} == {
        ("north", "steps_too_flat"): (20, 6),
        ("south", "features_clipped"): (2, 1),
        ("south", "unknown"): (2, 0),
        ("south", "empty"): (3, 1),
    }
    assert row_of(table, site="north").reason == "Flat"
    assert row_of(table, cause="features_clipped").n_trials_missing == 2
    assert row_of(table, feature=None).reason == "Empty"
    values = study.run("cohorts")["reference_values"]
    assert row_of(values, cohort="PD", feature="w_speed").n_missing == 7


@pytest.mark.parametrize(
    ("analysis", "view"),
    [
        ("group_tests", "group_tests"),
        ("group_tests", "pairwise_tests"),
        ("adjusted_differences", "adjusted_differences"),
    ],
)
def test_a_result_has_a_warning_only_where_the_cohorts_lose_unequally(analysis, view):
    results = losing_speed(0).run(analysis)
    warned = row_of(results[view].dropna(subset="missing_warning"))
    assert warned.feature == "w_speed"
    assert "6 of 20 (PD) and for 0 of 20 (HA)" in warned.missing_warning
    assert "missing values differs between PD and HA for w_speed" in sentences(results)
    assert losing_speed(6).run(analysis)[view]["missing_warning"].isna().all()


def test_a_correlation_has_a_warning_where_the_losses_follow_the_score():
    table = losing_speed(0).run("correlations")["correlations"]
    assert (
        "6 of 10 (lower scores)" in row_of(table.dropna(subset="missing_warning")).missing_warning
    )


def test_a_path_that_a_person_did_not_walk_is_no_loss():
    study = MadeUpStudy()
    for cohort, path in (("HA", "3"), ("PD", "3"), ("PD", "5")):
        study.cohort(cohort, {"total_duration": np.arange(6)}, path_m=path)
    assert study.run("group_tests")["pairwise_tests"]["missing_warning"].isna().all()


def test_a_cohort_whose_visits_are_rejected_more_often_is_named():
    study = losing_speed(6)
    for _ in range(5):
        study.trial(study.person("PD"), status="rejected")
    assert "5 of 25 visits in PD and 0 of 20 visits in HA" in sentences(study.run("missingness"))
