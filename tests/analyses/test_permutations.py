from itertools import permutations, product

import numpy as np
import pytest
from scipy import stats

from upandgo.analyses.permutations import stratified_spearman


def p_value(values, score, sites=None):
    sites = np.zeros(len(score), int) if sites is None else np.array(sites)
    values, score = np.array(values, float)[:, None], np.array(score, float)
    return stratified_spearman(values, score, sites, seed=0).p_value.item()


def scipys(values, score, n_resamples):
    ranks = stats.rankdata(values)

    def size_of_rho(shuffled, axis):
        return np.abs((shuffled - shuffled.mean()) @ (ranks - ranks.mean()))

    options = {"permutation_type": "pairings", "alternative": "greater", "rng": 1}
    test = stats.permutation_test(
        (stats.rankdata(score),), size_of_rho, n_resamples=n_resamples, **options
    )
    return test.pvalue


def test_few_people_get_the_exact_p_value_despite_ties_and_a_missing_value():
    values, score = [1, 2, 2, 5, 4, 7, 6], [0, 1, 0, 3, 3, 2, 5]
    assert p_value([*values, np.nan], [*score, 9]) == pytest.approx(scipys(values, score, np.inf))


@pytest.mark.parametrize("n", [15, 150])
def test_more_people_get_the_p_value_of_scipys_random_permutations(n):
    values, noise = np.random.default_rng(0).normal(size=(2, n))
    score = (noise + 1.5 * values / n**0.5).round()
    assert p_value(values, score) == pytest.approx(scipys(values, score, 9999), abs=0.015)


def test_two_rare_values_that_meet_in_one_person_of_many_are_no_certainty():
    rare = np.arange(200) == 0
    assert p_value(rare, rare) == pytest.approx(1 / 200, rel=0.4)


def test_scores_are_permuted_only_within_sites():
    values, score, sites = [1, 3, 2, 4, 9, 8, 7], [1, 2, 3, 4, 7, 6, 5], [0, 0, 0, 0, 1, 1, 1]
    x = np.concatenate([stats.rankdata(values[:4]) / 5, stats.rankdata(values[4:]) / 4]) - 0.5
    y = np.concatenate([stats.rankdata(score[:4]) / 5, stats.rankdata(score[4:]) / 4]) - 0.5
    sums = np.abs([x @ (*a, *b) for a, b in product(permutations(y[:4]), permutations(y[4:]))])
    assert p_value(values, score, sites) == pytest.approx(np.mean(sums >= abs(x @ y) - 1e-12))


def test_people_who_are_alone_at_their_sites_give_no_number():
    assert np.isnan(p_value(range(8), range(8), range(8)))
