"""Over 200 draws with nothing to find, about one family in twenty has a discovery.

All the draws go through an analysis at once, as if each were a further set of features. The raw
p-values are then adjusted draw by draw; the last test shows that the views adjust them alike.
"""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tests.analyses.studies import BY_NAME, POOLED, MadeUpStudy, noise
from upandgo.analyses.change_models import fit_visit_model
from upandgo.analyses.significance import adjust_p_values

pytestmark = pytest.mark.slow

DRAWS = 200
MOST_BY_CHANCE = stats.binom.ppf(0.975, DRAWS, 0.05)


def run_draws(study, analysis, view, n_features, shift=lambda trials: 0):
    """Return a view's rows, for features that share each trial's pace, as real ones do."""
    frames, random = study.inputs(analysis), np.random.default_rng(0)
    trials = frames["recordings"].sort_values("recording_id", ignore_index=True)
    pace = random.normal(size=(len(trials), DRAWS, 1))
    values = 0.6 * pace + 0.8 * random.normal(size=(len(trials), DRAWS, n_features))
    values = (values.T + np.asarray(shift(trials))).T.reshape(len(trials), -1)
    names = [f"{draw} {number}" for draw in range(DRAWS) for number in range(n_features)]
    frames["features_wide"] = trials[["recording_id"]].join(pd.DataFrame(values, columns=names))
    frames["feature_dictionary"] = pd.DataFrame(
        {"feature": names, "published": True, "path_dependent": False, "phase": "W"}
    ).reset_index(names="feature_order")
    table = BY_NAME[analysis].run(frames, study.settings)[view]
    return table.assign(draw=table["feature"].str.split().str[0])


def n_with_a_discovery(table, column="p_value"):
    families = table.groupby("draw")[column]
    assert families.ngroups == DRAWS
    return sum(adjust_p_values(own.to_numpy(float)).min() < 0.05 for _, own in families)


def unbalanced():
    study, random = MadeUpStudy(), np.random.default_rng(1)
    for cohort, sites in (("HA", ("quick", "slow")), ("PD", ("slow", "quick"))):
        for number in range(30):
            facts = {"age_years": random.normal(70, 8), "sex": "FM"[number % 2]}
            study.trial(study.person(cohort, sites[number >= 24], **facts))
    return study


def test_adjusted_differences_with_a_site_effect():
    table = run_draws(
        unbalanced(), *["adjusted_differences"] * 2, 30, lambda t: 1.5 * (t["site"] == "slow")
    )
    assert n_with_a_discovery(table) <= MOST_BY_CHANCE


def test_site_effects_with_a_cohort_effect():
    table = run_draws(
        unbalanced(),
        "site_effects",
        "site_effects_all_cohorts",
        20,
        lambda t: 1.5 * (t["cohort"] == "PD"),
    )
    assert n_with_a_discovery(table) <= MOST_BY_CHANCE


def test_an_effect_of_one_sd_is_found_in_a_primary_feature_despite_a_site_effect():
    table = run_draws(
        unbalanced(),
        *["adjusted_differences"] * 2,
        1,
        lambda t: 1.5 * (t["site"] == "slow") + 1.0 * (t["cohort"] == "PD"),
    )
    assert n_with_a_discovery(table) >= 0.8 * DRAWS


def test_a_cohort_like_the_reference_beside_one_that_differs():
    study = MadeUpStudy(("HA", "PD", "MS"))
    for cohort in study.settings.cohorts:
        study.cohort(cohort, {"w_speed": [1] * 20})
    table = run_draws(
        study, "group_tests", "pairwise_tests", 8, lambda t: 1.0 * (t["cohort"] == "MS")
    )
    alike = table[table["cohort"] == "PD"]
    assert alike.groupby("draw")["significant"].any().sum() > MOST_BY_CHANCE
    assert n_with_a_discovery(alike) <= MOST_BY_CHANCE


@pytest.mark.parametrize("sizes", [(8,), (6, 9)])
def test_correlations_with_a_random_score(sizes):
    study, random = MadeUpStudy(scales=("SPPB",)), np.random.default_rng(2)
    for site, n in enumerate(sizes):
        people = study.cohort("PD", {"w_speed": [1] * n}, str(site))
        study.score(people, "SPPB", random.normal(3 * site, 1, n))
    table = run_draws(study, *["correlations"] * 2, 40, lambda t: 2.0 * (t["site"] == "1"))
    assert n_with_a_discovery(table, "p_within_site") <= MOST_BY_CHANCE
    assert n_with_a_discovery(table) > MOST_BY_CHANCE or len(sizes) == 1
    if len(sizes) == 1:
        assert n_with_a_discovery(table, "p_permutation") <= MOST_BY_CHANCE


@pytest.mark.parametrize(
    ("analysis", "view", "second"),
    [
        ("changes", "cohort_changes", {"visit": "2"}),
        ("condition_effects", "condition_effects", {"test_condition": "dual_task"}),
    ],
)
def test_paired_comparisons(analysis, view, second):
    study = MadeUpStudy()
    for person in study.cohort("PD", {"w_speed": [1] * 14}):
        study.trial(person, **second)
    assert n_with_a_discovery(run_draws(study, analysis, view, 8)) <= MOST_BY_CHANCE


def test_the_mixed_model():
    random, n_found = np.random.default_rng(0), 0
    person, visit = np.divmod(np.arange(24), 3)
    rows = pd.DataFrame({"person": person, "visit": visit.astype(str), "site": person % 2})
    for _ in range(DRAWS):
        value = random.normal(size=8)[person] + rows["site"] + random.normal(0, 0.7, 24)
        fit = fit_visit_model(rows.assign(value=value).drop([2, 10]), ["0", "1", "2"])
        n_found += adjust_p_values(fit["p_value"]).min() < 0.05
    assert n_found <= MOST_BY_CHANCE


@pytest.mark.parametrize(
    ("analysis", "view", "raw", "adjusted"),
    [
        ("adjusted_differences", "adjusted_differences", "p_value", "p_adjusted"),
        ("group_tests", "pairwise_tests", "p_value", "p_adjusted_across_features"),
        ("correlations", "correlations", "p_within_site", "p_within_site_adjusted"),
        ("correlations", "correlations", "p_permutation", "p_permutation_adjusted"),
        ("changes", "cohort_changes", "p_value", "p_adjusted"),
        ("condition_effects", "condition_effects", "p_value", "p_adjusted"),
    ],
)
def test_the_primary_features_are_one_family_and_the_rest_another(analysis, view, raw, adjusted):
    from statsmodels.stats.multitest import multipletests

    study = MadeUpStudy(scales=("SPPB",), primary_features=tuple(POOLED[:2]))
    random = np.random.default_rng(0)
    for site in ("north", "south"):
        study.cohort("HA", noise(random, 6, 12), site)
        for person in study.cohort("PD", noise(random, 6, 12, 0.5), site):
            study.score([person], "SPPB", [random.normal()])
            for other in ({"visit": "2"}, {"test_condition": "dual_task"}):
                study.trial(person, {n: v[0] for n, v in noise(random, 1, 12).items()}, **other)
    table = study.run(analysis)[view]
    table = table[table["test_condition"] == table["test_condition"].iloc[0]]
    families = table.groupby(table["feature"].isin(POOLED[:2]))
    assert list(families.size()) == [10, 2]
    for _, family in families:
        p_values = family[raw].to_numpy(float)
        expected = np.clip(multipletests(p_values, 0.05, "fdr_tsbky")[1], p_values, 1)
        assert list(family[adjusted]) == pytest.approx(expected)
