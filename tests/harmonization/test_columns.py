"""The quick forms of NumPy's functions give NumPy's answers."""

import numpy as np
import pytest

from upandgo.harmonization.columns import median, percentiles


@pytest.mark.parametrize("count", [1, 2, 3, 100, 101])
def test_medians_and_percentiles_are_numpys(count):
    values = np.random.default_rng(count).normal(size=count)
    percents = [0, 2, 25, 99, 100]

    assert median(values) == np.median(values)
    assert percentiles(values, percents) == pytest.approx(np.percentile(values, percents))
