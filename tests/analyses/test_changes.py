import numpy as np
import pandas as pd
import pytest

from tests.analyses.studies import MadeUpStudy, row_of, sentences

BASELINE = np.linspace(90, 120, 10)
RETEST = BASELINE + np.array([1, -1] * 5)
LATER = BASELINE - np.arange(1, 11)


def followed(n=10, **statistics):
    study = MadeUpStudy(**statistics)
    for values in list(zip(BASELINE, RETEST, LATER, strict=True))[:n]:
        person = study.person()
        for visit, value in zip(("1", "2", "10"), values, strict=True):
            study.trial(person, {"w_cadence": value}, visit=visit)
    return study


def test_change_runs_from_the_first_visit_and_has_the_exact_signed_rank_p():
    results = followed().run("changes")
    row = row_of(results["cohort_changes"], visit="10")
    assert (row.first_visit, row.n) == ("1", 10)
    assert (row.median_change, row.p_value) == pytest.approx((-5.5, 2 / 2**10))
    assert row.effect_size == pytest.approx(-5.5 / np.arange(10).std(ddof=1))
    assert row_of(results["visit_changes"], participant_id="p0002", visit="10").change == -3


def test_without_a_retest_or_a_setting_no_change_is_judged():
    results = followed().run("changes")
    assert results["visit_changes"][["mdc95", "exceeds_mdc"]].isna().all().all()
    assert pd.isna(row_of(results["cohort_changes"], visit="10").n_decreased)
    assert "leaves out day-to-day variation" in sentences(results)


def test_retest_visits_give_the_mdc():
    results = followed(retest_visits=("1", "2")).run("changes")
    # Every retest differs by 1, so the SD of a difference is 1.
    assert row_of(results["retest_reliability"]).mdc95 == pytest.approx(1.96)
    row = row_of(results["cohort_changes"], visit="10")
    assert (row.mdc_source, row.n_increased, row.n_decreased) == ("retest", 0, 9)
    assert results["visit_changes"]["exceeds_mdc"].sum() == 9


def test_an_mdc_in_the_settings_goes_before_the_retests():
    results = followed(retest_visits=("1", "2"), mdc95={"w_cadence": 7.5}).run("changes")
    row = row_of(results["cohort_changes"], visit="10")
    assert (row.mdc_source, row.mdc95, row.n_decreased) == ("settings", 7.5, 3)


def test_few_people_keep_their_own_changes_and_get_sentences():
    results = followed(4, retest_visits=("1", "2")).run("changes")
    assert len(results["visit_changes"]) == 8
    assert results["cohort_changes"].empty
    assert "4 people had both" in sentences(results)
    assert "No retest reliability in HA" in sentences(results)


def test_a_change_of_path_is_no_change_of_total_time():
    study = MadeUpStudy()
    person = study.person()
    study.trial(person, {"total_duration": 10, "w_steady_speed": 1})
    study.trial(person, {"total_duration": 20, "w_steady_speed": 1}, visit="2", path_m="7+3")
    assert list(study.run("changes")["visit_changes"]["feature"]) == ["w_steady_speed"]


def retested(first, second):
    study = MadeUpStudy(retest_visits=("1", "2"))
    for values in zip(first, second, strict=True):
        person = study.person()
        for visit, value in zip("12", values, strict=True):
            study.trial(person, {"total_duration": value}, visit=visit)
    return study.run("changes")


def test_an_error_that_grows_with_the_value_is_judged_in_per_cent():
    random = np.random.default_rng(0)
    true = np.sort(np.exp(random.normal(3, 0.6, 900)))
    first, second = true * np.exp(random.normal(0, 0.08, (2, 900)))
    results = retested(first, second)
    # Bland and Altman's coefficient of repeatability, on logarithms.
    expected = 100 * (np.exp(1.96 * np.sqrt(np.mean(np.log(second / first) ** 2))) - 1)
    assert row_of(results["retest_reliability"]).mdc95_percent == pytest.approx(expected)
    assert row_of(results["detectable_changes"]).mdc95_percent == pytest.approx(expected)
    changes = results["visit_changes"].sort_values("participant_id")
    for third in np.split(changes["exceeds_mdc"].to_numpy(bool), 3):
        assert 0.025 < third.mean() < 0.08
    assert (changes["change"].abs() > changes["mdc95"])[600:].mean() > 0.12
    row = row_of(results["cohort_changes"])
    assert row.n_increased + row.n_decreased == changes["exceeds_mdc"].sum()


@pytest.mark.parametrize("lowest", [10, -10])
def test_an_error_of_constant_size_keeps_the_absolute_mdc(lowest):
    random = np.random.default_rng(0)
    results = retested(*random.uniform(lowest, 60, 80) + random.normal(0, 1, (2, 80)))
    changes = results["visit_changes"]
    assert changes["mdc95_percent"].isna().all()
    assert (changes["exceeds_mdc"] == (changes["change"].abs() > changes["mdc95"])).all()


def test_an_assumed_order_of_visits_is_stated_with_every_result():
    note = "The order was assumed."
    study = followed(visit_order_note=note, primary_features=("w_cadence",))
    results, models = study.run("changes"), study.run("change_models")
    for table in (results["cohort_changes"], results["visit_changes"], models["change_models"]):
        assert set(table["visit_order_note"]) == {note}
    assert note in sentences(results)
    assert followed().run("changes")["cohort_changes"]["visit_order_note"].isna().all()
