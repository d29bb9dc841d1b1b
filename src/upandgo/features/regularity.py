"""How alike a walker's steps and strides are, from the acceleration of the trunk."""

import numpy as np
from scipy.fft import irfft, next_fast_len, rfft

from upandgo.features.gait import by_stride
from upandgo.schemas.signals import ML, RATE_HZ, Floats

# The peak of the autocorrelation is sought within this share of a step time of its expected lag.
PEAK_REACH_STEPS = 0.25
HARMONICS = 20
# Enough points that the slowest stride's fast content does not fold into its harmonics.
HARMONIC_POINTS = 256


def step_and_stride_regularity(vertical_acc_mps2: Floats, strides: Floats) -> tuple[float, float]:
    """Give the peaks of the unbiased autocorrelation at one step and at one stride.

    This follows Moe-Nilssen and Helbostad 2004. Only pairs of samples within `strides` count.
    """
    bounds = np.round(strides[:, [0, 2]] * RATE_HZ).astype(int)
    first, stop = bounds.min(), bounds.max()
    inside = np.zeros(stop - first)
    for start, end in (bounds - first).tolist():
        inside[start:end] = 1
    values = vertical_acc_mps2[first:stop]
    values = (values - values @ inside / inside.sum()) * inside
    step = np.mean(bounds[:, 1] - bounds[:, 0]) / 2
    size = next_fast_len(len(values) + round(3 * step), real=True)
    products, pairs = irfft(np.abs(rfft([values, inside], size)) ** 2, size)
    covariance = np.where(pairs > step / 2, products / np.maximum(pairs, 1), -np.inf)

    def peak(steps: int) -> float:
        low, high = (round(step * (steps + way * PEAK_REACH_STEPS)) for way in (-1, 1))
        return float(min(covariance[low : high + 1].max() / covariance[0], 1))

    return peak(1), peak(2)


def harmonic_ratios(acc_mps2: Floats, strides: Floats) -> Floats:
    """Average, over strides, the ratio of the summed even to odd harmonics (Menz et al. 2003).

    There is one for each of the columns V, ML and AP. The sideways acceleration repeats once in a
    stride and not twice, so its ratio is odd to even.
    """
    spectra = rfft(by_stride(acc_mps2.T, strides, HARMONIC_POINTS).swapaxes(1, 2))
    odd, even = (np.abs(spectra[..., first : HARMONICS + 1 : 2]).sum(axis=2) for first in (1, 2))
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios = even / odd
        ratios[ML] = odd[ML] / even[ML]
    return np.asarray(ratios.mean(axis=1))
