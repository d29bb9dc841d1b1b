"""Measures of how smooth a stretch of signal is."""

import numpy as np
from scipy.fft import rfft

from upandgo.schemas.signals import RATE_HZ, Floats

# As Balasubramanian et al. 2015, doi:10.1186/s12984-015-0090-9, recommend.
SPARC_MAX_HZ = 10.0
SPARC_THRESHOLD = 0.05
SPARC_PADDING = 16


def jerk_score_m(acc_mps2: Floats, duration_s: float) -> float:
    """Compute sqrt(T^5 / 2 * integral of (da/dt)^2)."""
    return _normalized(np.diff(acc_mps2) * RATE_HZ, duration_s)


def angular_jerk_score(gyro_dps: Floats, duration_s: float, angle_deg: float) -> float:
    """Compute sqrt(T^5 / (2 angle^2) * integral of (d2w/dt2)^2), which has no unit."""
    return _normalized(np.diff(gyro_dps, n=2) * RATE_HZ**2, duration_s) / abs(angle_deg)


def spectral_arc_length(speeds: Floats, rate_hz: float = RATE_HZ) -> Floats:
    """Give minus the length of each column's normalized spectrum, or NaN if nothing moves."""
    size = SPARC_PADDING * 2 ** int(np.ceil(np.log2(len(speeds))))
    spectrum = np.abs(rfft(speeds.T, size).T[: int(SPARC_MAX_HZ * size / rate_hz) + 1])
    peak = spectrum.max(axis=0)
    spectrum = spectrum / np.where(peak > 0, peak, np.nan)
    last = np.maximum(len(spectrum) - 1 - np.argmax(spectrum[::-1] >= SPARC_THRESHOLD, axis=0), 1)
    pieces = np.sqrt(1 / last**2 + np.diff(spectrum, axis=0) ** 2)
    length: Floats = np.where(np.arange(len(pieces))[:, None] < last, pieces, 0).sum(axis=0)
    return -length


def _normalized(jerk: Floats, duration_s: float) -> float:
    integral = jerk @ jerk / len(jerk) * duration_s
    return float(np.sqrt(duration_s**5 / 2 * integral))
