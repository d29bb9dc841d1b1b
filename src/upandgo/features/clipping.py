"""What clipping may have hidden, and which features would have shown it."""

from dataclasses import replace

import numpy as np

from upandgo.dsp.clipping import lost_peaks
from upandgo.dsp.filters import running_mean
from upandgo.schemas.signals import AP, ML, RATE_HZ, BodySignal, V

# Features that move by more than this when the lost peaks are put back are not reported.
TOLERANCE = 0.02
# In any feature's unit, less than a sensor resolves.
SMALLEST_SCALE = 0.01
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
