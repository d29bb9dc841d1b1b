import numpy as np
import pytest
from statsmodels.stats.multitest import multipletests

from upandgo.analyses.significance import adjust_p_values

# The worked example of Benjamini, Krieger and Yekutieli 2006, section 4.
EXAMPLE = np.array([1, 4, 19, 95, 201, 278, 298, 344, 459, 3240, 4262, 5719, 6528, 7590, 1e4]) / 1e4


def test_the_two_stages_find_the_eight_of_the_published_example():
    assert (adjust_p_values(EXAMPLE) < 0.05).sum() == 8


def test_values_are_those_of_fdr_tsbky_but_never_below_the_raw_ones():
    raw = np.append(np.full(20, 1e-5), [0.06, 0.3])
    stepped = multipletests(raw, 0.05, "fdr_tsbky")[1]
    assert stepped[-2] < 0.05
    assert adjust_p_values(raw) == pytest.approx(np.maximum(stepped, raw))
    assert adjust_p_values(EXAMPLE)[:8] == pytest.approx(
        multipletests(EXAMPLE, 0.05, "fdr_tsbky")[1][:8]
    )


def test_an_untested_feature_is_no_member_of_the_family():
    np.testing.assert_equal(
        adjust_p_values([np.nan, *EXAMPLE]), [np.nan, *adjust_p_values(EXAMPLE)]
    )


def test_no_adjusted_value_passes_one():
    assert adjust_p_values([0.99, 1.0]).max() == 1
