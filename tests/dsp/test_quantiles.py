import numpy as np
import pytest

from upandgo.dsp.quantiles import median, percentiles


@pytest.mark.parametrize("count", [1, 2, 3, 4, 101, 3000])
def test_the_values_are_those_of_numpy(count):
    values = np.random.default_rng(count).normal(size=count).round(2)
    percents = (0, 2, 25, 50, 99, 100)
    assert median(values) == np.median(values)
    assert percentiles(values, *percents) == pytest.approx(
        np.percentile(values, percents), abs=1e-14
    )


@pytest.mark.parametrize("values", [[], [1.0, np.nan, 2.0, 3.0, 4.0]])
def test_no_values_or_an_unknown_one_give_nan(values):
    assert np.isnan([median(values), *percentiles(np.array(values), 2, 98)]).all()
