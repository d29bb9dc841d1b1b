"""How fast the body rises or sinks, from the vertical acceleration."""

import numpy as np
from scipy.linalg.lapack import dpbsv

from upandgo.dsp.filters import running_mean
from upandgo.schemas.signals import RATE_HZ, Floats
from upandgo.segmentation.guided.traces import smoothed

SMOOTHING_S = 0.05
DRIFT_RATE_HZ = 5
# The integral's drift may bend over this long, which is slower than a transfer.
DRIFT_TIME_S = 1.2
# Slow walkers rise slowly, and their soft steps add little drift.
DRIFT_STEPS = 2.2
# A speed well beyond this is the body's, and tells nothing of the drift.
LEVEL_SPEED_MPS = 0.03
REWEIGHTINGS = 8


def vertical_speed_mps(vertical_acc_mps2: Floats, step_time_s: float) -> Floats:
    """The integral less its drift, which is known because the body mostly keeps its height."""
    integral_mps = np.cumsum(vertical_acc_mps2 - vertical_acc_mps2.mean()) / RATE_HZ
    thinned = np.arange(0, len(integral_mps), round(RATE_HZ / DRIFT_RATE_HZ))
    bend_s = max(DRIFT_TIME_S, DRIFT_STEPS * step_time_s)
    drift_mps = _drift(running_mean(integral_mps, step_time_s)[thinned], bend_s)
    speed_mps = integral_mps - np.interp(np.arange(len(integral_mps)), thinned, drift_mps)
    return smoothed(speed_mps, SMOOTHING_S)


def _drift(integral_mps: Floats, bend_s: float) -> Floats:
    """A Whittaker smoother, reweighted until it passes under the transfers."""
    rows = np.ones(len(integral_mps) - 2)
    bending = (bend_s * DRIFT_RATE_HZ) ** 4 * np.array(
        [np.convolve(rows, band) for band in ([1, 4, 1], [-2, -2, 0], [1, 0, 0])]
    )
    weights = np.full(len(integral_mps), 0.05)
    for _ in range(REWEIGHTINGS):
        bands = bending.copy(order="F")
        bands[0] += weights
        drift_mps: Floats
        _, drift_mps, failed = dpbsv(bands, weights * integral_mps, lower=True)
        if failed:
            raise np.linalg.LinAlgError("The drift of the vertical speed has no solution")
        weights = 1 / (1 + ((integral_mps - drift_mps) / LEVEL_SPEED_MPS) ** 2)
        around = np.correlate(np.pad(weights, 2, mode="edge"), [0.2] * 5)
        weights = np.minimum(weights, around)
    return drift_mps
