import numpy as np
import pytest
from scipy import stats

from tests.analyses.studies import MadeUpStudy, row_of, sentences


def test_sites_are_compared_within_a_cohort_and_one_device_gives_a_sentence():
    study, north, south = MadeUpStudy(), np.arange(6.0), np.arange(7.0) + 4.5
    study.cohort("HA", {"w_speed": north}, site="north")
    study.cohort("HA", {"w_speed": south}, site="south")
    study.cohort("HA", {"w_speed": [50, 60]}, site="east")
    study.cohort("PD", {"w_speed": north + 20}, site="north")
    results = study.run("site_effects")
    row = row_of(results["site_effects"])
    assert (row.cohort, row.factor, row.n) == ("HA", "site", 13)
    assert (row.statistic, row.p_value) == pytest.approx(tuple(stats.kruskal(north, south)))
    assert "No test of device effects in HA" in sentences(results)
    assert "No test of site and device effects in PD" in sentences(results)


def test_two_devices_at_one_site_are_compared():
    study = MadeUpStudy()
    study.cohort("HA", {"w_speed": np.arange(8.0)})
    study.cohort("HA", {"w_speed": np.arange(8.0) + 9}, device="narrow range")
    assert row_of(study.run("site_effects")["site_effects"], factor="device").p_adjusted < 0.01


def test_an_effect_too_small_for_each_cohort_is_found_in_all_together():
    study = MadeUpStudy(("HA", "PD", "MS"))
    north, south = np.array([1, 2, 3, 5, 6, 9]), np.array([4, 7, 8, 10, 11, 12])
    for cohort, level in (("HA", 0), ("PD", 50), ("MS", 100)):
        study.cohort(cohort, {"t2_duration": north + level}, "north")
        study.cohort(cohort, {"t2_duration": south + level}, "south")
    results = study.run("site_effects")
    assert results["site_effects"]["p_value"].min() > 0.03
    row = row_of(results["site_effects_all_cohorts"])
    # Three independent rank sums of the same size add up to √3 times one.
    z = 3**0.5 * stats.ranksums(north, south).statistic
    assert (row.most_different_site, row.site_z) == ("north", pytest.approx(z))
    assert row.p_value == pytest.approx(2 * stats.norm.cdf(z))


def test_with_one_cohort_the_stratified_test_is_kruskal_wallis_and_a_cohort_is_no_site_effect():
    study, groups = MadeUpStudy(), np.random.default_rng(0).normal(size=(3, 7)).round(1)
    for site, values in zip("abc", groups, strict=True):
        study.cohort("HA", {"t2_duration": values}, site)
    study.cohort("PD", {"t2_duration": groups[0] + 9}, "d")
    row = row_of(study.run("site_effects")["site_effects_all_cohorts"])
    assert (row.n, row.statistic, row.p_value) == pytest.approx((21, *stats.kruskal(*groups)))
