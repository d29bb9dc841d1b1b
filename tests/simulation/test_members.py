from collections import Counter

import numpy as np
import pytest
from scipy.stats import spearmanr

from upandgo.simulation.members import recruit
from upandgo.simulation.sites import SITES, sites_with


def everyone(sites, seed=0, later_visits=False):
    by_site = recruit(list(sites), seed, later_visits=later_visits)
    return [member for members in by_site.values() for member in members]


@pytest.fixture(scope="module")
def demo_people():
    return everyone(SITES.values(), later_visits=True)


@pytest.fixture(scope="module")
def crowd():
    return everyone(sites_with(1130))


def of(people, cohort):
    return [member for member in people if member.cohort == cohort]


def test_the_cohorts_have_the_papers_sizes(demo_people):
    assert Counter(member.cohort for member in demo_people) == {
        "HA": 20, "CHF": 10, "COPD": 17, "MS": 19, "PD": 19, "PFF": 15, "TFA": 13,
    }  # fmt: skip


def test_a_cohort_has_the_papers_ages_and_sexes(demo_people):
    ages = [member.age_years for member in of(demo_people, "MS")]
    assert (np.mean(ages), np.std(ages, ddof=1)) == pytest.approx((47.6, 8.4), abs=0.3)
    assert sum(member.sex == "M" for member in of(demo_people, "MS")) == 10


def test_some_come_back_unchanged_some_better_and_some_worse(demo_people):
    def changes(cohort, visit):
        return [
            member.severity[visit] - member.severity["baseline"]
            for member in of(demo_people, cohort)
            if visit in member.severity
        ]

    assert changes("HA", "retest") == [0] * 10
    assert max(changes("PFF", "month6")) < 0 < min(changes("PD", "month6"))


def test_heart_and_lung_patients_walk_almost_as_healthy_adults_do(crowd):
    def speed_mps(cohort):
        return np.mean([member.person_at("baseline").speed_mps for member in of(crowd, cohort)])

    # The paper's means are 1.0 m/s and, with an amputation, 0.6 m/s.
    assert speed_mps("HA") == pytest.approx(1.0, abs=0.1)
    assert speed_mps("TFA") == pytest.approx(0.6, abs=0.1)
    assert speed_mps("CHF") == pytest.approx(speed_mps("HA"), rel=0.05)
    assert speed_mps("COPD") == pytest.approx(speed_mps("HA"), rel=0.05)


@pytest.mark.parametrize(
    ("cohort", "scale", "lowest", "highest"),
    [("MS", "EDSS", 0.8, 1), ("PFF", "SPPB", -1, -0.8), ("PFF", "NOISE", -0.2, 0.2)],
)
def test_scores_follow_the_hidden_severity_and_noise_does_not(
    crowd, cohort, scale, lowest, highest
):
    members = of(crowd, cohort)
    severity = [member.severity["baseline"] for member in members]
    scores = [member.scores_at("baseline")[scale] for member in members]
    assert lowest < spearmanr(severity, scores).statistic < highest


def test_only_the_amputees_have_the_narrow_sensor_and_the_long_path():
    for site in SITES.values():
        has_amputees = "TFA" in site.recruits
        assert (site.device.acc_range_g == 2) == has_amputees
        assert site.path_m("l-test") == ((7, 3) if has_amputees else (4, 2))
