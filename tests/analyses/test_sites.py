"""A difference between sites must not pass for a difference between cohorts."""

import numpy as np
import pytest
from sklearn.metrics import roc_auc_score

from tests.analyses.studies import MadeUpStudy, noise, row_of, sentences


def split_over_sites(n_at_home=32, n_away=8, effect=0.0, **statistics):
    """HA is mostly at a quick site, and PD mostly at a slow one. `effect` is PD's own, in SDs."""
    study, random = MadeUpStudy(**statistics), np.random.default_rng(0)
    for cohort, home in (("HA", "quick"), ("PD", "slow")):
        for site, shift in (("quick", 0), ("slow", 3)):
            n, own = n_at_home if site == home else n_away, effect * (cohort == "PD")
            times = {"total_duration": random.normal(20 + shift, 1, n)}
            study.cohort(cohort, noise(random, n, 9, shift + own) | times, site)
    return study


def test_identical_cohorts_do_not_differ_once_site_is_adjusted_for():
    study = split_over_sites()
    assert study.run("group_tests")["pairwise_tests"]["significant"].all()
    table = study.run("adjusted_differences")["adjusted_differences"]
    assert set(table["covariates"]) == {"site"}
    assert table["unadjusted_difference"].min() > 1.2
    assert table["p_adjusted"].min() > 0.05
    assert set(table["partly_confounded_with"]) == {"site"}
    confound = row_of(study.run("confounds")["confounds"])
    assert (confound.factor, confound.degree, confound.overlap) == ("site", "partial", 0.4)


def test_cohorts_that_share_no_site_are_said_to_be_beyond_adjustment():
    results = split_over_sites(n_away=0, primary_features=("total_duration",)).run(
        "adjusted_differences"
    )
    row = row_of(results["adjusted_differences"])
    assert (row.feature, row.site_adjusted, row.confounded_with) == (
        "total_duration",
        False,
        "site",
    )
    assert "share no site, so site cannot be adjusted for" in sentences(results)


@pytest.mark.slow
def test_a_classifier_that_learned_the_site_fails_within_sites():
    study = split_over_sites()
    row = row_of(study.run("classifiers")["classifiers"])
    assert row.auc > 0.7
    assert row.auc_within_site == pytest.approx(0.5, abs=0.15)
    assert row.auc_held_out_site == pytest.approx(0.5, abs=0.15)
    assert row.n_held_out_sites == 2
    times = [r["value"] for r in study.rows["features"] if r["feature"] == "total_duration"]
    assert row.auc_total_time == pytest.approx(roc_auc_score(np.arange(80) >= 40, times))
    assert row.auc_total_time_within_site == pytest.approx(0.5, abs=0.15)


@pytest.mark.slow
def test_a_true_difference_holds_within_sites_and_at_a_site_that_was_not_trained_on():
    study, random = MadeUpStudy(), np.random.default_rng(0)
    for site in "abc":
        for cohort, shift in (("HA", 0), ("PD", 2)):
            study.cohort(cohort, noise(random, 6, 4, shift + 0.5 * (site == "a")), site)
    row = row_of(study.run("classifiers")["classifiers"])
    assert min(row.auc_within_site, row.auc_held_out_site) > 0.9
