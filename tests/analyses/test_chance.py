"""Where there is nothing to find, the analyses find almost nothing."""

import numpy as np
import pytest

from tests.analyses.studies import POOLED, MadeUpStudy

pytestmark = pytest.mark.slow


def random_cohorts(seed, sizes):
    """Skewed features that share a hidden severity, as real ones do, and a scale of pure noise."""
    random = np.random.default_rng(seed)
    study = MadeUpStudy(tuple(sizes), scales=("LLFDI",), seed=seed)
    loadings = random.uniform(-0.5, 0.5, 164)
    for cohort, n in sizes.items():
        for _ in range(n):
            facts = {"age_years": random.normal(70, 8), "sex": str(random.choice(["F", "M"]))}
            person = study.person(cohort, site=str(random.choice(["north", "south"])), **facts)
            values = np.exp(0.5 * (loadings * random.normal() + random.normal(size=164)))
            study.trial(person, dict(zip(POOLED, values, strict=False)))
            study.score([person], "LLFDI", [random.integers(30, 100)])
    return study


@pytest.mark.parametrize(
    "name", ["group_tests", "correlations", "adjusted_differences", "site_effects"]
)
def test_one_raw_p_value_in_twenty_is_significant_and_almost_no_adjusted_one(name):
    studies = [random_cohorts(seed, {"HA": 20, "PD": 19, "MS": 19}) for seed in range(6)]
    tables = [study.run(name)[name] for study in studies]
    raw, adjusted = (
        np.concatenate([table[column].to_numpy(float) for table in tables])
        for column in ("p_value", "p_adjusted")
    )
    assert len(raw) >= 6 * 164
    assert 0.02 < np.mean(raw < 0.05) < 0.08
    assert np.mean(adjusted < 0.05) < 0.003
