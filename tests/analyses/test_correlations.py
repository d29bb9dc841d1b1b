import numpy as np
import pytest
from scipy import stats
from statsmodels.stats.multitest import multipletests

from tests.analyses.studies import MadeUpStudy, noise, row_of, sentences


def scored(features, scores, **options):
    study = MadeUpStudy(scales=("SPPB",))
    study.score(study.cohort("PD", features), "SPPB", scores, **options)
    return study


def test_rho_agrees_with_scipy_despite_ties_and_missing_values():
    random = np.random.default_rng(0)
    score = random.integers(0, 13, 20).astype(float)
    features = noise(random, 20, 3) | {"w_speed": (score + random.normal(0, 2, 20)).round()}
    features["w_speed"][[2, 5]] = np.nan
    table = scored(features, score).run("correlations")["correlations"]

    assert len(table) == 4
    for row in table.itertuples():
        expected = stats.spearmanr(features[row.feature], score, nan_policy="omit")
        assert (row.rho, row.p_value) == pytest.approx(tuple(expected))
    assert row_of(table, feature="w_speed").n == 18
    raw = table["p_value"].to_numpy(float)
    expected = np.clip(multipletests(raw, 0.05, "fdr_tsbky")[1], raw, 1)
    assert list(table["p_adjusted"]) == pytest.approx(expected)


def test_a_perfect_order_has_the_p_value_of_its_permutations_and_no_interval():
    row = row_of(scored({"w_speed": range(8)}, range(8)).run("correlations")["correlations"])
    assert (row.rho, row.p_value) == pytest.approx((1, 2 / 40320))
    assert row[["rho_lower", "rho_upper"]].isna().all()


def test_only_a_cohorts_own_scales_are_correlated():
    study = MadeUpStudy(scales=("SPPB", "AMP"))
    people = study.cohort("PD", {"w_speed": range(9)})
    study.score(people, "SPPB", range(9))
    study.score(people, "EDSS", range(9))
    results = study.run("correlations")
    assert list(results["correlations"]["scale"]) == ["SPPB"]
    assert row_of(results["notes"], scale="AMP").note.startswith("No correlations with AMP in PD")


@pytest.mark.parametrize(
    ("features", "scores", "visit", "sentence"),
    [
        ({"w_speed": range(7)}, range(7), "1", "7 people of 7 had a score"),
        ({"w_speed": range(9)}, range(9), "2", "nobody of 9 had a score"),
        ({"w_speed": range(9)}, [5] * 9, "1", "every score is the same"),
        ({"w_speed": [1] * 9}, range(9), "1", "are constant"),
        ({"w_speed": [*range(7), np.nan, np.nan]}, range(9), "1", "fewer than 8 people"),
    ],
)
def test_what_cannot_be_correlated_gives_a_sentence(features, scores, visit, sentence):
    results = scored(features, scores, visit=visit).run("correlations")
    assert results["correlations"].empty
    assert sentence in sentences(results)


def test_scores_with_no_visit_belong_to_the_first_where_visits_have_names():
    study = MadeUpStudy(visits=("baseline", "1"), scales=("SPPB",))
    study.score(study.cohort("PD", {"w_speed": range(9)}, visit="baseline"), "SPPB", range(9))
    assert row_of(study.run("correlations")["correlations"]).n == 9


def test_sites_that_reverse_a_correlation_are_found_out():
    study, random = MadeUpStudy(scales=("SPPB",)), np.random.default_rng(0)
    rhos = []
    for site, level in (("north", 0), ("south", 6)):
        score = random.normal(level, 1, 22)
        speed = 2 * level - score + random.normal(0, 0.7, 22)
        study.score(study.cohort("PD", {"w_speed": speed}, site), "SPPB", score)
        rhos.append(stats.spearmanr(speed, score).statistic)
    results = study.run("correlations")
    row = row_of(results["correlations"])
    assert row.rho > 0.4
    assert row.p_value < 0.01
    assert row.rho_within_site == pytest.approx(np.mean(rhos))
    assert row.rho_within_site_upper < -0.5
    assert row.p_within_site < 0.001
    assert "disagree" in row.site_warning
    assert "disagree for w_speed" in sentences(results)


def test_with_one_site_the_within_site_rho_is_rho_and_there_is_no_warning():
    row = row_of(
        scored({"w_speed": [2, 1, 4, 3, 6, 5, 9, 7]}, range(8)).run("correlations")["correlations"]
    )
    assert (row.rho_within_site, row.p_within_site) == pytest.approx((row.rho, row.p_permutation))
    assert row.p_permutation > 2 * row.p_value
    assert row[["site_warning", "missing_warning"]].isna().all()
