"""Initial contacts of both feet, from the lower back or from one thigh."""

import numpy as np
from scipy.fft import irfft, next_fast_len, rfft
from scipy.ndimage import gaussian_filter1d
from scipy.signal import find_peaks

from upandgo.features.filters import band_pass, running_mean
from upandgo.features.walking import STEP_BAND_HZ, THINNING, walking_weights
from upandgo.schemas.protocols import Placement
from upandgo.schemas.signals import AP, ML, RATE_HZ, BodySignal, Floats, V

STEP_TIME_S = (0.24, 2.0)
# Multiples of the step time fit a steady walk too, so the shortest good fit is taken.
GOOD_FIT = 0.75
# In step times.
SMOOTHING = 0.16
MIN_SPACING = 0.5
# Of the size of a typical step in this recording's walking.
MIN_SHARE = 0.15
# No step is taken further from the walking posture than this.
MAX_LEAN_DEG = {"lower-back": 45.0, "pocket": 45.0}


def detect_steps(signal: BodySignal, placement: Placement) -> Floats:
    """The times of the initial contacts of both feet, in order; none if nobody walks."""
    vertical_acc_mps2 = signal.vertical_acc_mps2
    walking = walking_weights(vertical_acc_mps2, signal.up)
    if not walking.any():
        return np.empty(0)
    step_samples = _step_time_s(signal, vertical_acc_mps2, walking, placement) * RATE_HZ
    if placement == "pocket":
        contacts = _thigh_contacts(signal, walking, step_samples)
    else:
        contacts = _trunk_contacts(vertical_acc_mps2, walking, step_samples)
    upright = signal.up[contacts, V] > np.cos(np.radians(MAX_LEAN_DEG[placement]))
    return contacts[upright & ~signal.in_gap[contacts]] / RATE_HZ


def _step_time_s(
    signal: BodySignal, vertical_acc_mps2: Floats, walking: Floats, placement: Placement
) -> float:
    """The lag after which the bounce repeats and the sway is reversed; both repeat at twice it."""
    if placement == "pocket":
        channels, reverses = [vertical_acc_mps2, signal.gyro_dps[:, ML]], [False, True]
    else:
        channels = [vertical_acc_mps2, signal.acc_mps2[:, AP], signal.acc_mps2[:, ML]]
        channels += [signal.gyro_dps[:, V]]
        reverses = [False, False, True, True]
    first, last = np.flatnonzero(walking)[[0, -1]]
    taper = np.sqrt(walking[first : last + 1 : THINNING])
    waves = band_pass(np.column_stack(channels)[first : last + 1], 0.3, STEP_BAND_HZ[1])
    lags = np.arange(*(round(time_s * RATE_HZ) for time_s in STEP_TIME_S))
    size = next_fast_len(len(taper) + 2 * lags[-1] // THINNING + 1, real=True)
    power = np.abs(rfft(waves[::THINNING].T * taper, size)) ** 2
    likeness = irfft(power, size * THINNING)
    likeness = likeness / np.maximum(likeness[:, :1], 1e-12)
    fit = np.where(reverses, -1, 1) @ likeness[:, lags] + likeness[:, 2 * lags].sum(axis=0)
    peaks = find_peaks(fit, height=GOOD_FIT * fit.max())[0]
    return float(lags[peaks[0] if len(peaks) else np.argmax(fit)] / RATE_HZ)


def _trunk_contacts(vertical_acc_mps2: Floats, walking: Floats, step_samples: float) -> np.ndarray:
    """Each step loads the trunk once. The contact is the steepest rise towards that load."""
    load = gaussian_filter1d(vertical_acc_mps2, SMOOTHING * step_samples)
    load = load - running_mean(load, 2 * step_samples / RATE_HZ)
    peaks = _step_peaks(load, walking, step_samples, step_samples)
    rise = gaussian_filter1d(vertical_acc_mps2, 0.05 * step_samples, order=1)
    offsets = np.arange(-round(0.35 * step_samples), 1)
    windows = np.clip(peaks[:, None] + offsets, 0, len(rise) - 1)
    return windows[np.arange(len(peaks)), rise[windows].argmax(axis=1)]


def _thigh_contacts(signal: BodySignal, walking: Floats, step_samples: float) -> np.ndarray:
    """One foot lands with this thigh furthest forward, the other with it furthest back."""
    swing_deg = gaussian_filter1d(signal.pitch_deg, 0.25 * step_samples)
    ends = [
        _step_peaks(way * swing_deg, walking, 2 * step_samples, step_samples) for way in (1, -1)
    ]
    return np.sort(np.concatenate(ends))


def _step_peaks(wave: Floats, walking: Floats, period: float, step_samples: float) -> np.ndarray:
    peaks, shape = find_peaks(
        wave, distance=max(MIN_SPACING * period, 1), prominence=0, wlen=2 * round(period) + 1
    )
    if not walking[peaks].any():
        return peaks[:0]
    typical = np.average(shape["prominences"], weights=walking[peaks])
    return peaks[shape["prominences"] > MIN_SHARE * typical]
