"""What clipping may have hidden, and which features would have shown it."""

from dataclasses import replace

import numpy as np

from upandgo.features.filters import running_mean
from upandgo.schemas.signals import AP, ML, RATE_HZ, BodySignal, Floats, Mask, V

# Features that move by more than this when the lost peaks are put back are not reported.
TOLERANCE = 0.02
# In any feature's unit, less than a sensor resolves.
SMALLEST_SCALE = 0.01
# However gentle its flanks, a run that lasts 0.2 s is taken to hide 10% of its level.
LEAST_EXCESS_PER_S = 0.5
# Gravity puts the estimate of tilt right within about this long.
TILT_MEMORY_S = 8.0


def with_peaks_restored(signal: BodySignal) -> BodySignal:
    """The signal as it may have been without clipping."""
    lost_dps = lost_peaks(signal.gyro_dps, signal.gyro_clipped)
    lost_pitch_rad = -np.radians(np.cumsum(lost_dps[:, ML])) / RATE_HZ
    lost_pitch_rad -= running_mean(lost_pitch_rad, TILT_MEMORY_S)
    up = signal.up.copy()
    cosine, sine = np.cos(lost_pitch_rad), np.sin(lost_pitch_rad)
    up[:, V] = cosine * signal.up[:, V] + sine * signal.up[:, AP]
    up[:, AP] = cosine * signal.up[:, AP] - sine * signal.up[:, V]
    return replace(
        signal,
        up=up,
        acc_mps2=signal.acc_mps2 + lost_peaks(signal.acc_mps2, signal.acc_clipped),
        gyro_dps=signal.gyro_dps + lost_dps,
        heading_deg=signal.heading_deg + np.cumsum((lost_dps * signal.up).sum(axis=1)) / RATE_HZ,
    )


def distorted(measured: dict[str, float], restored: dict[str, float]) -> set[str]:
    """The features on which the two signals disagree."""

    def scale(name: str) -> float:
        # A mean or a maximum can lie near zero by chance; its channel's RMS says what is small.
        rms_name = name.replace("_mean_", "_rms_").replace("_max_", "_rms_")
        return max(abs(measured[name]), abs(measured[rms_name]), SMALLEST_SCALE)

    return {
        name
        for name, value in measured.items()
        if abs(restored.get(name, np.inf) - value) > TOLERANCE * scale(name)
    }


def lost_peaks(values: Floats, clipped: Mask) -> Floats:
    """What to add to each clipped run to make it the arch that its flanks and length suggest."""
    lost = np.zeros_like(values)
    if not clipped.any():
        return lost
    last = len(values) - 1
    for start, stop in np.flatnonzero(np.diff(clipped, prepend=False, append=False)).reshape(-1, 2):
        before, after = max(start - 1, 0), min(stop, last)
        rise = values[before] - values[max(before - 1, 0)]
        fall = values[after] - values[min(after + 1, last)]
        height = (rise + fall) * (after - before) / 8
        level = values[start:stop].mean(axis=0)
        least_share = LEAST_EXCESS_PER_S * (stop - start) / RATE_HZ
        height += level * max(least_share - height @ level / max(level @ level, 1e-12), 0)
        share = np.linspace(0, 1, after - before + 1)[:, None]
        lost[before : after + 1] = 4 * height * share * (1 - share)
    return lost
