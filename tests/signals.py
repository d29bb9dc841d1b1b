"""A sensor's signal, from arrays that a test has made."""

import numpy as np

from upandgo.schemas.signals import SensorSignal


def sensor_signal(acc_mps2, gyro_dps, in_gap=None):
    """Nothing is clipped. The samples `in_gap` are lost, and bridged by straight lines."""
    never = np.zeros(len(acc_mps2), dtype=bool)
    if in_gap is not None:
        every = np.arange(len(never))
        acc_mps2, gyro_dps = (
            np.column_stack([np.interp(every, every[~in_gap], axis[~in_gap]) for axis in values.T])
            for values in (acc_mps2, gyro_dps)
        )
    return SensorSignal(
        acc_mps2=acc_mps2,
        gyro_dps=gyro_dps,
        acc_clipped=never,
        gyro_clipped=never,
        bridged=never,
        in_gap=never if in_gap is None else in_gap,
    )
