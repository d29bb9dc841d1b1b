import numpy as np
import pytest
from scipy import stats

from upandgo.analyses.ranks import signed_rank_p, spearman


def test_spearmans_interval_covers_the_true_rho_about_95_times_in_100():
    x, error = np.random.default_rng(0).normal(size=(2, 20, 4000))
    found = spearman(x, 0.8 * x + 0.6 * error)
    true_rho = 6 / np.pi * np.arcsin(0.8 / 2)
    assert 0.935 < np.mean((found.lower < true_rho) & (true_rho < found.upper)) < 0.97


@pytest.mark.parametrize(("n", "decimals"), [(6, 9), (8, 0), (30, 9), (80, 0), (80, 9)])
def test_the_signed_rank_test_agrees_with_scipy(n, decimals):
    changes = np.random.default_rng(n).normal(0.7, 2, n).round(decimals)
    assert signed_rank_p(changes) == pytest.approx(stats.wilcoxon(changes).pvalue)
