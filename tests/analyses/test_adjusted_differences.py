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
    assert "would fully explain the cohort" in sentences(results)


def test_without_sex_it_adjusts_for_age_and_says_so(people):
    results = study_of(people.assign(sex=None)).run("adjusted_differences")
    assert set(results["adjusted_differences"]["covariates"]) == {"age"}
    assert "not adjusted for sex" in sentences(results)


def test_without_age_and_sex_there_is_only_a_sentence(people):
    results = study_of(people.assign(sex=None, age=None)).run("adjusted_differences")
    assert results["adjusted_differences"].empty
    assert "Add them to the participants table" in sentences(results)


@pytest.mark.parametrize(("gap_years", "named"), [(5, False), (20, True), (-60, True)])
def test_where_ages_barely_overlap_it_says_that_the_data_cannot_separate_them(
    people, gap_years, named
):
    people["age"] += (gap_years - 15) * (people["cohort"] == "PD") + 20
    results = study_of(people).run("adjusted_differences")
    assert ("The data cannot separate" in sentences(results)) == named
    assert list(results["adjusted_differences"]["inseparable_from"].dropna()) == ["age"] * 2 * named


@pytest.mark.slow
def test_the_studys_own_covariates_and_site_agree_with_statsmodels(people):
    from statsmodels.formula.api import ols

    random = np.random.default_rng(1)
    people["site"] = ["alone", *random.choice(["a", "b", "c"], 54), *["patients only"] * 5]
    people["device"], people["falls"] = random.choice(["cane", "none"], 60), random.poisson(2, 60)
    kinds = {"device": "category", "falls": "number", "disease_years": "number"}
    study = MadeUpStudy(
        variables={name: {"name": name, "type": kind} for name, kind in kinds.items()},
        covariates=("age_years", "disease_years", "device", "falls"),
    )
    for row in people.itertuples():
        person = study.person(row.cohort, row.site, age_years=row.age)
        study.trial(person, {"w_cadence": row.w_cadence})
        study.add("participant_variables", **person, variable="device", value=row.device)
        study.add("participant_variables", **person, variable="falls", number=row.falls)
        if row.cohort == "PD":
            study.add(
                "participant_variables", **person, variable="disease_years", number=row.age / 9
            )
    results = study.run("adjusted_differences")

    fit = ols("w_cadence ~ cohort + age + device + falls + site", people[1:])
    fit, term = fit.fit(cov_type="HC3", use_t=True), "cohort[T.PD]"
    row = row_of(results["adjusted_differences"])
    assert row.covariates == "age, device, falls and site"
    assert (row.difference, row.p_value) == pytest.approx((fit.params[term], fit.pvalues[term]))
    assert row.difference_upper == pytest.approx(fit.conf_int().loc[term, 1])
    assert "not adjusted for disease_years" in sentences(results)
