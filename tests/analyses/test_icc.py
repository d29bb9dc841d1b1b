import numpy as np
import pytest

from upandgo.analyses.icc import intraclass

# Shrout and Fleiss 1979, Table 2: six targets, four judges.
JUDGES = np.array(
    [[9, 2, 5, 8], [6, 1, 3, 2], [8, 4, 6, 8], [7, 1, 2, 6], [10, 5, 6, 9], [6, 2, 4, 7]], float
).T


def test_the_worked_example_of_shrout_and_fleiss():
    found = intraclass(JUDGES)
    assert found.icc == pytest.approx(0.29, abs=0.005)
    # As R's psych::ICC and SPSS print them for this example.
    assert (found.lower, found.upper) == pytest.approx((0.019, 0.761), abs=0.0005)
    # Their Table 3 has 6.26 for the mean square within targets.
    assert found.sem**2 == pytest.approx(6.26, abs=0.005)


def test_a_person_with_a_missing_rating_is_left_out_of_that_feature_only():
    ratings = np.stack([JUDGES, JUDGES], axis=-1)
    ratings[2, 0, 1] = np.nan
    expected = [intraclass(JUDGES), intraclass(JUDGES[:, 1:])]
    np.testing.assert_allclose(np.array(intraclass(ratings)).T, expected)


def test_a_constant_shift_between_occasions_lowers_agreement():
    first = np.arange(10.0)
    assert intraclass(np.array([first, first])).icc == 1
    assert intraclass(np.array([first, first + 5])).icc < 0.5
