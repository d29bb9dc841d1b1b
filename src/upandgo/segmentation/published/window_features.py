"""The 12 features of Rashid 2025: six statistics of two envelopes, in windows of a second."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import entr

from upandgo.schemas.placements import PLACEMENTS, Placement
from upandgo.schemas.segments import Span
from upandgo.schemas.signals import RATE_HZ, BodySignal, Floats, samples
from upandgo.segmentation.published.envelopes import GYRO_WINDOW_S, Envelopes, rms, turning_dps
from upandgo.segmentation.published.runs import sample

WINDOW_S = 1.0
HISTOGRAM_BINS = 10
STATISTICS = ("mean", "sd", "rms", "peak_to_peak", "energy", "entropy")
SENSOR_FEATURES = {
    sensor: tuple(f"{prefix}_{statistic}" for statistic in STATISTICS)
    for sensor, prefix in (("accelerometer", "acc"), ("gyroscope", "gyro"))
}
FEATURES = tuple(name for names in SENSOR_FEATURES.values() for name in names)


def classified_envelopes(
    signal: BodySignal, placement: Placement, envelopes: Envelopes, movement_s: Span
) -> tuple[Floats, Floats]:
    """The envelopes of acceleration and of rotation that the features describe."""
    if PLACEMENTS[placement].segment == "trunk":
        return envelopes.acc_mps2, envelopes.gyro_dps
    acc, turning = envelopes.acc_mps2, rms(turning_dps(signal), GYRO_WINDOW_S)
    moving = samples(*movement_s)
    return acc / max(np.median(acc[moving]), 1e-9), turning / max(np.median(turning[moving]), 1e-9)


def window_features(envelopes: tuple[Floats, Floats], centres_s: Floats) -> Floats:
    """A row of `FEATURES` for the window around each of these times."""
    size = sample(WINDOW_S)
    centres = np.round(centres_s * RATE_HZ).astype(int)
    return np.hstack(
        [
            _statistics(
                sliding_window_view(np.pad(envelope, size // 2, mode="edge"), size)[centres]
            )
            for envelope in envelopes
        ]
    )


def _statistics(windows: Floats) -> Floats:
    energy = (windows**2).sum(axis=1)
    peak_to_peak = np.ptp(windows, axis=1)
    height = (windows - windows.min(axis=1, keepdims=True)) / np.maximum(peak_to_peak, 1e-12)[
        :, None
    ]
    bins = np.minimum((height * HISTOGRAM_BINS).astype(int), HISTOGRAM_BINS - 1)
    shares = (bins[..., None] == np.arange(HISTOGRAM_BINS)).mean(axis=1)
    entropy_bits = entr(shares).sum(axis=1) / np.log(2)
    level = np.sqrt(energy / windows.shape[1])
    return np.column_stack(
        [windows.mean(axis=1), windows.std(axis=1), level, peak_to_peak, energy, entropy_bits]
    )
