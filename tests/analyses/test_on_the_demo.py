"""The demo's views: what was planted is found, and the numbers are those of other software."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import upandgo
from tests.analyses.studies import BY_NAME, row_of
from tests.reports.pages import Page
from upandgo.analyses.comparisons import across_groups
from upandgo.analyses.notes import Notes
from upandgo.analyses.panels import person_panels
from upandgo.config.study_file import load_study
from upandgo.simulation.members import recruit
from upandgo.simulation.sites import SITES

pytestmark = pytest.mark.slow

SOME_FEATURES = ["w_cadence", "t2_njs_gyro_v", "tts_sit_initiation", "t1_steps", "total_duration"]


@pytest.fixture(scope="module")
def any_condition(demo):
    with upandgo.connect(demo) as connection:
        yield lambda sql: connection.sql(sql).df()


@pytest.fixture(scope="module")
def query(any_condition):
    """Leaves out the rows of the dual task."""

    def standard(sql):
        rows = any_condition(sql)
        return rows[rows["test_condition"] == "standard"] if "test_condition" in rows else rows

    return standard


@pytest.fixture(scope="module")
def baseline(query):
    """From the long view of features, which the analyses do not read."""
    return query("FROM visit_features WHERE visit = 'baseline' AND value IS NOT NULL")


def inputs_of(name, query):
    return {key: query(sql) for key, sql in BY_NAME[name].inputs.items()}


def test_the_slow_cohorts_differ_from_healthy_adults_and_heart_and_lung_patients_hardly(query):
    found = query("FROM significant_features").groupby("cohort")["n_significant_published"].sum()
    assert found[["PFF", "TFA"]].min() > 60
    assert found[["MS", "PD"]].min() > 15
    assert found[["CHF", "COPD"]].max() < 10
    turns = query("FROM pairwise_tests WHERE feature = 't2_duration' AND other_cohort = 'HA'")
    for cohort in ("PFF", "TFA"):
        assert row_of(turns, cohort=cohort)["significant_across_features"]
        assert row_of(turns, cohort=cohort)["effect_size"] > 0.6


def test_classifiers_tell_the_slow_cohorts_and_no_others(query):
    auc = query("FROM classifiers").set_index("cohort")["auc"]
    assert auc["TFA"] > 0.9
    assert auc["PFF"] > 0.75
    assert auc[["CHF", "COPD"]].mean() < 0.65


@pytest.mark.parametrize(
    ("cohort", "scale", "sign"),
    [("MS", "EDSS", -1), ("PD", "MDS-UPDRS-III", -1), ("PFF", "SPPB", 1), ("TFA", "AMP", 1)],
)
def test_a_scale_that_follows_severity_correlates_with_speed(query, cohort, scale, sign):
    own = query(f"FROM correlations WHERE cohort = '{cohort}' AND scale = '{scale}'")
    speed = row_of(own, feature="w_speed")
    assert sign * speed["rho"] > 0.6
    assert speed["p_adjusted"] < 0.05
    assert (own["p_adjusted"] < 0.05).sum() > 30


def test_only_the_amputees_are_confounded_and_their_results_say_so(query):
    confounds = query("FROM confounds WHERE degree <> 'partial'")
    assert set(confounds["cohort"]) == {"TFA"}
    assert "±2 g" in row_of(confounds, factor="device")["message"]
    assert "7+3 m" in row_of(confounds, factor="path")["message"]
    for view in ("classifiers", "significant_features", "adjusted_differences"):
        named = query(f"SELECT DISTINCT cohort, confounded_with FROM {view}").dropna()
        assert named.to_numpy().tolist() == [["TFA", "site, device and path"]]


def test_the_low_chair_and_the_cost_of_the_dual_task_are_found_and_shown(
    any_condition, query, demo
):
    effects = query("FROM site_effects_all_cohorts")
    rising = row_of(effects, feature="stw_duration")
    assert (rising["most_different_site"], rising["site_z"] > 0) == ("camelot", True)
    assert rising["p_adjusted"] < 0.01
    assert row_of(effects, feature="t2_duration")["p_adjusted"] > 0.05
    assert row_of(effects, feature="w_cadence")["p_adjusted"] > 0.05
    costs = any_condition("FROM condition_effects WHERE feature = 'w_speed'")
    assert dict(zip(costs["cohort"], costs["percent_change"], strict=True)) == pytest.approx(
        {"HA": -8, "PD": -18}, abs=3
    )
    assert costs["p_adjusted"].max() < 0.05
    opening = Page(demo / "output/reports/cohorts.html").text.split("How to read this page")[0]
    assert "sit-to-walk time is higher at camelot" in opening
    assert "Compared with the condition standard, total time" in opening


def test_the_recovery_after_a_fracture_is_found_and_a_retest_shows_no_change(query):
    changes = query("FROM cohort_changes WHERE cohort = 'PFF' AND feature = 'w_speed'")
    assert row_of(changes, visit="month6")["n_increased"] >= 8
    assert row_of(changes, visit="month6")["p_adjusted"] < 0.05
    assert row_of(changes, visit="retest")["p_adjusted"] > 0.05


def test_a_scale_of_pure_noise_correlates_with_almost_nothing(query, demo):
    frames, study = inputs_of("correlations", query), load_study(demo)
    scores = frames["scores"].query("scale == 'NOISE'")
    tables = []
    for seed in range(6):
        noise = {
            (site, member.participant_id): member.scores_at("baseline")["NOISE"]
            for site, members in recruit(list(SITES.values()), seed, later_visits=False).items()
            for member in members
        }
        values = [noise[key] for key in zip(scores["site"], scores["participant_id"], strict=True)]
        drawn = frames | {"scores": scores.assign(value=values)}
        tables.append(BY_NAME["correlations"].run(drawn, study)["correlations"])
    columns = ["p_adjusted", "p_within_site_adjusted"]
    smallest = pd.concat([table.groupby("cohort")[columns].min() for table in tables])
    # One family in twenty may find something.
    assert len(smallest) == 42
    assert (smallest < 0.05).sum().max() <= stats.binom.ppf(0.99, 42, 0.05)


def test_cohorts_drawn_by_lot_give_a_mean_auc_near_a_half(query, demo):
    frames, study = inputs_of("classifiers", query), load_study(demo)
    aucs = []
    for seed in range(10):
        people = frames["people"].sample(39, random_state=seed)
        drawn = frames | {"people": people.assign(cohort=["HA"] * 20 + ["PD"] * 19)}
        aucs.append(BY_NAME["classifiers"].run(drawn, study)["classifiers"]["auc"].item())
    assert np.mean(aucs) == pytest.approx(0.5, abs=0.1)


def test_cohorts_drawn_by_lot_differ_in_no_feature_nineteen_times_in_twenty(query):
    """Features go together, so a lot that is unlucky finds many at once: count the lots."""
    [panel] = person_panels(inputs_of("group_tests", query))
    random, unlucky = np.random.default_rng(0), 0
    for _ in range(200):
        lots = random.permutation(np.repeat(["a", "b", "unused"], [20, 19, len(panel) - 39]))
        drawn = replace(panel, rows=panel.rows.assign(cohort=lots))
        results = across_groups(drawn, "cohort", ["a", "b"], Notes()).results
        unlucky += (results["p_adjusted"] < 0.05).any()
    assert unlucky <= stats.binom.ppf(0.99, 200, 0.05)


@pytest.mark.parametrize("feature", SOME_FEATURES)
def test_group_tests_are_scipys_on_each_persons_first_visit(query, baseline, feature):
    values = baseline[baseline["feature"] == feature]
    if feature == "total_duration":
        values = values[values["path_m"] == "4+2"]
    expected = stats.kruskal(*(own for _, own in values.groupby("cohort")["value"]))
    row = row_of(query("FROM group_tests"), feature=feature)
    assert (row["n"], row["statistic"], row["p_value"]) == pytest.approx((len(values), *expected))


@pytest.mark.parametrize("feature", SOME_FEATURES)
def test_correlations_are_scipys_with_the_score_of_the_same_visit(query, baseline, feature):
    scores = query("SELECT * RENAME (value AS score) FROM scores_by_condition WHERE scale = 'SPPB'")
    pairs = baseline[baseline["feature"] == feature].merge(
        scores, on=["site", "participant_id", "visit"]
    )
    expected = stats.spearmanr(pairs["value"], pairs["score"])
    row = row_of(query("FROM correlations"), scale="SPPB", feature=feature)
    assert (row["n"], row["rho"], row["p_value"]) == pytest.approx((15, *expected))


def test_every_reference_value_is_that_of_sql(query):
    both = query(
        """FROM reference_values FULL JOIN (
            SELECT cohort, feature, CASE WHEN path_dependent THEN path_m END AS path,
                count(value) AS sql_n, avg(value) AS sql_mean, median(value) AS sql_median
            FROM visit_features JOIN feature_dictionary USING (feature)
            WHERE visit = 'baseline' AND value IS NOT NULL AND test_condition = 'standard'
            GROUP BY ALL
        ) USING (cohort, feature)"""
    )
    assert len(both) > 7 * 164
    assert list(both["path_m"].fillna("")) == list(both["path"].fillna(""))
    for column in ("n", "mean", "median"):
        np.testing.assert_allclose(both[column], both[f"sql_{column}"], atol=1e-9)
