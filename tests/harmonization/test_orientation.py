import numpy as np
import pytest
from vqf import offlineVQF

from upandgo.harmonization.orientation import orientation_estimator


@pytest.mark.parametrize("count", [2, 150, 299, 300, 301, 6000])
def test_with_a_known_bias_up_is_that_of_the_offline_vqf(count):
    rng = np.random.default_rng(count)
    acc_mps2 = rng.normal([3, -9, 2], 2, (count, 3))
    gyro_dps = rng.normal([5, -20, 0], 80, (count, 3))
    no_bias = {"motionBiasEstEnabled": False, "restBiasEstEnabled": False}
    w, x, y, z = offlineVQF(np.radians(gyro_dps), acc_mps2, None, 0.01, no_bias)["quat6D"].T
    expected = np.column_stack([2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y)])

    found = orientation_estimator(gyro_dps, bias_known=True)(acc_mps2)

    assert np.abs(found.up - expected).max() < 1e-9
