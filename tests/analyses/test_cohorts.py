import statistics

import pandas as pd
import pytest

from tests.analyses.studies import MadeUpStudy, row_of, sentences


def test_characteristics_describe_the_people_who_were_measured():
    study = MadeUpStudy()
    people = [study.person(age_years=age, sex=sex) for age, sex in ((60, "F"), (70, "M"))]
    people.append(study.person(site="south", participant_id="p0000", sex="F"))
    for person in people:
        study.trial(person, {"w_steady_speed": 1})
    study.trial(study.person(age_years=99, sex="M"), status="rejected")
    study.score(people, "SPPB", [7, 8, 12])
    study.score(people, "SPPB", [0, 0, 0], visit="2")

    results = study.run("cohorts")

    size = row_of(results["cohort_sizes"])
    assert (size.n, size.n_female, size.n_male, size.n_sites) == (3, 2, 1, 2)
    table = results["cohort_characteristics"]
    assert list(table["characteristic"]) == ["age_years", "SPPB"]
    age = row_of(table, characteristic="age_years")
    assert (age.n, age["mean"], age.sd) == pytest.approx((2, 65, statistics.stdev([60, 70])))
    assert row_of(table, characteristic="SPPB")["mean"] == 9


def test_reference_values_agree_with_the_standard_library():
    study, values = MadeUpStudy(), [0.8, 1.3, 0.9, 1.1, 1.0, 1.6, 1.2]
    study.cohort("HA", {"w_steady_speed": values})
    row = row_of(study.run("cohorts")["reference_values"])
    twentieths = statistics.quantiles(values, n=20, method="inclusive")
    assert list(row[["p5", "q1", "median", "q3", "p95"]]) == pytest.approx(
        [twentieths[index] for index in (0, 4, 9, 14, 18)]
    )
    assert (row["mean"], row.sd) == pytest.approx(
        (statistics.mean(values), statistics.stdev(values))
    )


def test_a_person_is_the_median_of_their_first_measured_visit_for_every_feature():
    study = MadeUpStudy()
    person = study.person()
    study.trial(person, visit="1", status="rejected")
    study.trial(person, {"w_steady_speed": 9, "w_cadence": 100}, visit="10")
    for trial, speed in enumerate((1, 2, 6)):
        study.trial(
            person, {"w_steady_speed": speed, "w_cadence": None}, visit="2", trial=str(trial)
        )

    results = study.run("cohorts")

    row = row_of(results["reference_values"])
    assert (row.feature, row.n, row["mean"]) == ("w_steady_speed", 1, 2)
    assert pd.isna(row.p95)
    assert row_of(results["first_visits"]).visit == "2"
    assert "HA has 1 person" in sentences(results)


def test_tests_placements_and_paths_are_never_pooled():
    study = MadeUpStudy()
    study.cohort("HA", {"w_steady_speed": [1], "total_duration": [10]})
    study.cohort("HA", {"w_steady_speed": [2], "total_duration": [20]}, path_m="7+3")
    study.cohort("HA", {"w_steady_speed": [7]}, placement="pocket")
    study.cohort("HA", {"w_steady_speed": [9]}, test="tug", path_m="3")
    table = study.run("cohorts")["reference_values"].fillna({"path_m": ""})
    assert set(table[["test", "placement", "feature", "path_m", "mean"]].itertuples(False)) == {
        ("l-test", "lower-back", "w_steady_speed", "", 1.5),
        ("l-test", "lower-back", "total_duration", "4+2", 10),
        ("l-test", "lower-back", "total_duration", "7+3", 20),
        ("l-test", "pocket", "w_steady_speed", "", 7),
        ("tug", "lower-back", "w_steady_speed", "", 9),
    }


def test_somebody_who_walked_two_paths_is_one_person():
    study = MadeUpStudy()
    person = study.person()
    study.trial(person, {"w_steady_speed": 1, "total_duration": 10})
    study.trial(person, {"w_steady_speed": 2, "total_duration": 20}, trial="2", path_m="7+3")
    table = study.run("cohorts")["reference_values"]
    assert list(row_of(table, feature="w_steady_speed")[["n", "mean"]]) == [1, 1.5]
    assert row_of(table, path_m="7+3")["mean"] == 20
