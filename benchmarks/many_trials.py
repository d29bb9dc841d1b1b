"""How the time grows with the number of tests in one file."""

import time
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

import upandgo
from upandgo.simulation.trial import simulate_trial

FEW, MANY = 10, 100
REPEATS = 3


def growth_with_trials(folder: Path) -> float:
    """Return the time for a file with `MANY` simulated TUGs, over that for one with `FEW`."""
    with threadpool_limits(1):
        few_s, many_s = (_time_s(folder / f"{count}-tugs.csv", count) for count in (FEW, MANY))
    return many_s / few_s


def _time_s(path: Path, count: int) -> float:
    signal = simulate_trial(test="tug", seed=1).signal
    rows = np.tile(np.hstack([signal.acc_mps2, signal.gyro_dps]), (count, 1))
    rows = np.column_stack([np.arange(len(rows)) / 100, rows])
    header = "time_s,acc_x,acc_y,acc_z,gyro_x,gyro_y,gyro_z"
    np.savetxt(path, rows, fmt="%.4f", delimiter=",", header=header, comments="")
    times_s = []
    for _ in range(REPEATS):
        started_s = time.perf_counter()
        trials = upandgo.analyze(path, "tug", path_m=3, acc_unit="m/s^2", gyro_unit="deg/s")
        times_s.append(time.perf_counter() - started_s)
        assert sum(bool(trial.features) for trial in trials) == count
    return min(times_s)
