import numpy as np
import pandas as pd
import pytest
from scipy import optimize

from tests.analyses.studies import MadeUpStudy, row_of, sentences

pytestmark = pytest.mark.slow


@pytest.fixture
def visits():
    random = np.random.default_rng(0)
    person, place = np.divmod(np.arange(60), 3)
    speed = random.normal(1, 0.2, 20)[person] + 0.3 * (person % 2) + 0.1 * place
    return pd.DataFrame(
        {
            "person": person,
            "site": np.where(person % 2, "north", "south"),
            "visit": np.array(["1", "2", "10"])[place],
            "speed": speed + random.normal(0, 0.08, 60),
        }
    )


def run(visits, primary_features=("w_speed",)):
    study = MadeUpStudy(primary_features=primary_features)
    for (_, site), own in visits.groupby(["person", "site"]):
        person = study.person("PD", site)
        for row in own.itertuples():
            study.trial(person, {"w_speed": row.speed, "t2_duration": row.Index}, visit=row.visit)
    return study.run("change_models")


def test_with_no_missing_visit_it_is_the_repeated_measures_anova(visits):
    from statsmodels.stats.anova import AnovaRM

    row = row_of(run(visits)["change_models"], visit="10")
    anova = AnovaRM(visits, "speed", "person", ["visit"]).fit().anova_table.iloc[0]
    means = visits.groupby("visit")["speed"].mean()
    assert (row.first_visit, row.n, row.n_sites, row.degrees_of_freedom) == ("1", 20, 2, 38)
    assert row.change == pytest.approx(means["10"] - means["1"])
    assert np.log(row.p_any_change) == pytest.approx(np.log(anova["Pr > F"]), rel=1e-3)


def test_with_missing_visits_it_is_generalized_least_squares_at_the_reml_optimum(visits):
    visits = visits.drop([0, 5, 8, 10, 11, 20, 33])
    design = np.column_stack(
        [visits["visit"] == "2", visits["visit"] == "10", pd.get_dummies(visits["site"])]
    ).astype(float)
    speed, person = visits["speed"].to_numpy(), visits["person"].to_numpy()

    def fit(log_ratio):
        weights = np.linalg.inv(
            np.eye(len(speed)) + np.exp(log_ratio) * (person == person[:, None])
        )
        information = design.T @ weights @ design
        effects = np.linalg.solve(information, design.T @ weights @ speed)
        residuals, n_free = speed - design @ effects, len(speed) - 4
        scale = residuals @ weights @ residuals / n_free
        logs = np.linalg.slogdet(information)[1] - np.linalg.slogdet(weights)[1]
        return n_free * np.log(scale) + logs, effects, scale * np.linalg.inv(information), scale

    best = optimize.minimize_scalar(lambda log_ratio: fit(log_ratio)[0], bounds=(-5, 8))
    _, effects, covariance, scale = fit(best.x)
    row = row_of(run(visits)["change_models"], visit="10")
    assert (row.change, row.residual_sd) == pytest.approx((effects[1], scale**0.5), rel=1e-3)
    # 2.04 is the t quantile for 31 degrees of freedom.
    assert row.change_upper - row.change == pytest.approx(2.04 * covariance[1, 1] ** 0.5, rel=0.01)


def test_what_cannot_be_modelled_gives_a_sentence(visits):
    assert "`primary_features` names" in sentences(run(visits, ()))
    assert "fewer than 5 people" in sentences(run(visits[:12]))
    assert "could not be fitted" in sentences(run(visits.assign(speed=visits["person"])))
