from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from tests.readers.motions import codes
from upandgo.harmonization.standardize import standardize
from upandgo.schemas.sensor import Sensor
from upandgo.simulation.trial import simulate_trial

RAW = simulate_trial(test="tug", seed=3).recording


def codes_with(acc_axes, gyro_axes):
    acc = replace(RAW.acc, values=RAW.acc.values @ acc_axes)
    gyro = replace(RAW.gyro, values=RAW.gyro.values @ gyro_axes)
    return codes(standardize(replace(RAW, acc=acc, gyro=gyro), Sensor())[0])


@pytest.mark.parametrize("gyro_axes", [-np.eye(3), np.eye(3)[[1, 0, 2]], np.eye(3)[[1, 2, 0]]])
def test_a_gyroscope_with_swapped_or_reversed_axes_is_flagged(gyro_axes):
    assert codes_with(np.eye(3), gyro_axes) == {"axes_disagree"}


@pytest.mark.parametrize("seed", range(4))
def test_both_sensors_may_be_mounted_any_way_together(seed):
    mount = Rotation.random(rng=seed).as_matrix()
    assert codes_with(mount, mount) == set()
