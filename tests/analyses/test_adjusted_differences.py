import numpy as np
import pandas as pd
import pytest

from tests.analyses.studies import MadeUpStudy, row_of, sentences


def study_of(people):
    study = MadeUpStudy()
    for row in people.astype(object).where(people.notna(), None).to_dict("records"):
        person = study.person(row.pop("cohort"), age_years=row.pop("age"), sex=row.pop("sex"))
        study.trial(person, row)
    return study


@pytest.fixture
def people():
    """PD is older. Speed falls with age alone; cadence falls with the disease alone."""
    random = np.random.default_rng(0)
    patient = np.arange(60) >= 35
    age = random.normal(60 + 15 * patient, 8)
    return pd.DataFrame(
        {
            "cohort": np.where(patient, "PD", "HA"),
            "age": age,
            "sex": random.choice(["F", "M"], 60),
            "w_speed": random.normal(2.5 - 0.02 * age, 0.05),
            "w_cadence": random.normal(110 - 20 * patient, 4 + 6 * patient),
        }
    )


@pytest.mark.slow
def test_the_regression_agrees_with_statsmodels(people):
    from statsmodels.formula.api import ols

    people.loc[[3, 40], "w_speed"] = people.loc[7, "age"] = np.nan
    results = study_of(people).run("adjusted_differences")
    for feature in ("w_speed", "w_cadence"):
        fit = ols(f"{feature} ~ cohort + age + sex", people).fit(cov_type="HC3", use_t=True)
        row, term = row_of(results["adjusted_differences"], feature=feature), "cohort[T.PD]"
        assert row.n + row.n_reference == fit.nobs
        assert (row.difference, row.p_value) == pytest.approx((fit.params[term], fit.pvalues[term]))
        assert [row.difference_lower, row.difference_upper] == pytest.approx(
            list(fit.conf_int().loc[term])
        )
        assert row.effect_size == pytest.approx(fit.params[term] / fit.mse_resid**0.5)
    assert "leave out 1 person with no age" in sentences(results)


def test_a_difference_that_age_explains_goes_and_a_true_one_stays(people):
    table = study_of(people).run("adjusted_differences")["adjusted_differences"]
    speed, cadence = row_of(table, feature="w_speed"), row_of(table, feature="w_cadence")
    assert speed.unadjusted_difference < -0.25
    assert speed.difference_lower < 0 < speed.difference_upper
    assert cadence.difference_lower < -20 < cadence.difference_upper
    assert cadence.p_adjusted < 0.001


def test_the_only_person_of_their_sex_changes_nothing(people):
    people.loc[0, "sex"] = "other"
    with_them, without = (
        row_of(study_of(p).run("adjusted_differences")["adjusted_differences"], feature="w_speed")
        for p in (people, people[1:])
    )
    assert (with_them.difference, with_them.p_value) == pytest.approx(
        (without.difference, without.p_value)
    )


def test_a_cohort_that_cannot_be_told_from_sex_gives_a_sentence(people):
    people["sex"] = people["cohort"].map({"HA": "F", "PD": "M"})
    results = study_of(people).run("adjusted_differences")
    assert results["adjusted_differences"].empty
    assert "would explain the cohort" in sentences(results)


def test_without_sex_it_adjusts_for_age_and_says_so(people):
    results = study_of(people.assign(sex=None)).run("adjusted_differences")
    assert set(results["adjusted_differences"]["covariates"]) == {"age"}
    assert "adjusted for age alone" in sentences(results)


def test_without_age_and_sex_there_is_only_a_sentence(people):
    results = study_of(people.assign(sex=None, age=None)).run("adjusted_differences")
    assert results["adjusted_differences"].empty
    assert "Add them to the participants table" in sentences(results)


def test_ages_that_do_not_overlap_are_pointed_out(people):
    people["age"] -= 50 * (people["cohort"] == "PD") + 15
    assert "do not overlap" in sentences(study_of(people).run("adjusted_differences"))
