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
