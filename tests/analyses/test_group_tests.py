import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.stats.multitest import multipletests

from tests.analyses.studies import MadeUpStudy, noise, row_of, sentences


def bky(p_values):
    return np.clip(multipletests(p_values, 0.05, "fdr_tsbky")[1], p_values, 1)


@pytest.fixture(scope="module")
def compared():
    """Three cohorts, with ties and a missing value. Only PD differs, and only in two features."""
    random = np.random.default_rng(3)
    study, values = MadeUpStudy(("HA", "PD", "MS")), {}
    for cohort, n in {"HA": 14, "PD": 11, "MS": 9}.items():
        shift = 4 * (cohort == "PD")
        values[cohort] = {
            "t2_duration": random.normal(5 + shift, 1, n),
            "t2_steps": random.normal(5 + shift, 1, n).round(),
            "w_cadence": np.append(random.normal(100, 9, n - 1).round(-1), np.nan),
        }
        study.cohort(cohort, values[cohort])
    known = {c: {f: v[~np.isnan(v)] for f, v in own.items()} for c, own in values.items()}
    return known, study.run("group_tests")


def test_kruskal_wallis_agrees_with_scipy(compared):
    values, results = compared
    table = results["group_tests"]
    assert sorted(table["feature"]) == ["t2_duration", "t2_steps", "w_cadence"]
    for row in table.itertuples():
        groups = [cohort[row.feature] for cohort in values.values()]
        assert (row.statistic, row.p_value) == pytest.approx(tuple(stats.kruskal(*groups)))
        assert row.effect_size == pytest.approx(row.statistic / (sum(map(len, groups)) - 1))
    assert list(table["p_adjusted"]) == pytest.approx(bky(table["p_value"].to_numpy(float)))


def test_shapiro_wilk_is_run_within_each_cohort(compared):
    values, results = compared
    assert len(results["normality_tests"]) == 9
    for row in results["normality_tests"].itertuples():
        expected = stats.shapiro(values[row.cohort][row.feature])
        assert (row.statistic, row.p_value) == pytest.approx(tuple(expected))


@pytest.mark.slow
def test_dunns_test_agrees_with_scikit_posthocs_and_is_adjusted_within_a_feature(compared):
    from scikit_posthocs import posthoc_dunn

    values, results = compared
    number = {cohort: index for index, cohort in enumerate(values, 1)}
    for feature, pairs in results["pairwise_tests"].groupby("feature"):
        matrix = posthoc_dunn([list(cohort[feature]) for cohort in values.values()])
        expected = [
            matrix.loc[number[p.cohort], number[p.other_cohort]] for p in pairs.itertuples()
        ]
        assert len(pairs) == 3
        assert list(pairs["p_value"]) == pytest.approx(expected)
        assert list(pairs["p_adjusted"]) == pytest.approx(bky(np.array(expected)))


def test_cliffs_delta_agrees_with_counting_pairs(compared):
    values, results = compared
    for row in results["pairwise_tests"].itertuples():
        own, other = values[row.cohort][row.feature], values[row.other_cohort][row.feature]
        assert row.effect_size == pytest.approx(np.sign(own[:, None] - other).mean())
        assert (row.median, row.median_other) == pytest.approx((np.median(own), np.median(other)))
    assert row_of(results["pairwise_tests"], cohort="PD", feature="t2_steps").z > 0


def test_significant_features_are_counted_by_cohort_and_phase(compared):
    table = compared[1]["significant_features"]
    counts = ["cohort", "phase", "n_tested", "n_significant", "n_significant_published"]
    assert set(table[counts].itertuples(index=False)) == {
        ("PD", "T2", 2, 2, 1),
        ("PD", "W", 1, 0, 0),
        ("MS", "T2", 2, 0, 0),
        ("MS", "W", 1, 0, 0),
    }


def test_a_path_dependent_feature_is_compared_only_among_those_who_walked_the_same_path():
    study = MadeUpStudy(("HA", "PD", "TFA"))
    for cohort, path_m in {"HA": "4+2", "PD": "4+2", "TFA": "7+3"}.items():
        values = np.arange(6.0) + 10 * (cohort == "TFA")
        study.cohort(cohort, {"total_duration": values, "w_steady_speed": values}, path_m=path_m)
    results = study.run("group_tests")
    total = row_of(results["group_tests"], feature="total_duration")
    assert (total.path_m, total.n, total.n_groups, total.p_value) == ("4+2", 12, 2, 1)
    assert pd.isna(row_of(results["group_tests"], feature="w_steady_speed").path_m)
    assert "total_duration on the 7+3 m path" in sentences(results)
    pair = row_of(results["pairwise_tests"], cohort="TFA", other_cohort="HA")
    assert (pair.feature, pair.confounded_with) == ("w_steady_speed", "path")


def test_a_group_of_four_is_left_out_with_a_sentence():
    study, random = MadeUpStudy(("HA", "PD", "MS")), np.random.default_rng(0)
    for cohort, n in {"HA": 5, "PD": 5, "MS": 4}.items():
        study.cohort(cohort, noise(random, n, 1))
    results = study.run("group_tests")
    assert row_of(results["group_tests"]).n == 10
    assert "MS is left out of the tests: it has 4 people" in sentences(results)


def test_constant_and_sparse_features_give_sentences():
    study = MadeUpStudy()
    study.cohort("HA", {"t2_steps": [3] * 6, "w_steady_speed": np.arange(6.0)})
    study.cohort("PD", {"t2_steps": [3] * 6, "w_steady_speed": [1, 2, 3, 4, np.nan, np.nan]})
    results = study.run("group_tests")
    assert results["group_tests"].empty
    assert "across cohorts for t2_steps: the values are constant" in sentences(results)
    assert "across cohorts for w_steady_speed: fewer than two cohorts" in sentences(results)


def test_a_cohort_that_lacks_one_feature_is_named_as_missing_from_its_test():
    study, values = MadeUpStudy(("HA", "PD", "TFA")), np.arange(6.0)
    study.cohort("HA", {"t2_max_gyro_v": values})
    study.cohort("PD", {"t2_max_gyro_v": values})
    study.cohort("TFA", {"t2_max_gyro_v": np.where(values < 3, values, np.nan)})
    results = study.run("group_tests")
    assert row_of(results["group_tests"]).n == 12
    assert "No place for TFA in the test across cohorts for t2_max_gyro_v" in sentences(results)


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
def test_a_very_large_cohort_gets_a_note_on_its_test_of_normality():
    study = MadeUpStudy(("HA",))
    study.cohort("HA", noise(np.random.default_rng(0), 5001, 1))
    assert "normality are only approximate" in sentences(study.run("group_tests"))
