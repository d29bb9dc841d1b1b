"""Recover a sensor's own clock from time stamps that jitter, and with it the lost samples.

Jittered stamps still cluster around the ticks of the clock, and a lost sample leaves its tick
empty. Spreading the stamps evenly would hide the loss, and report a lower rate instead.
"""

import numpy as np
from scipy.fft import next_fast_len, rfft, rfftfreq
from scipy.ndimage import uniform_filter1d

from upandgo.schemas.signals import Floats

MIN_SAMPLES = 100
# The period is estimated from this many stamps, over which a clock does not drift.
MAX_FITTED_SAMPLES = 3000
BINS_PER_STEP = 8
# The mean of a few stamps with no loss between them lies on a tick too, and jitters less.
AVERAGED_STAMPS = (1, 3, 5)
# The clock's rate is sought between these multiples of the rate at which stamps arrive.
RATE_RATIOS = (0.98, 1.6)
# Rayleigh's statistic. Stamps that keep to no clock stay under about 10 at every rate.
MIN_RAYLEIGH = 15.0
# The clock's phase is followed over enough stamps to reach this statistic.
TRACKING_RAYLEIGH = 40.0


def snap_to_ticks(time_s: Floats) -> Floats | None:
    """Move sorted stamps to the ticks of their clock; None if they keep to no clock."""
    if len(time_s) < MIN_SAMPLES:
        return None
    for width in AVERAGED_STAMPS:
        averaged_s = uniform_filter1d(time_s - time_s[0], width, mode="nearest")
        rate_hz, coherence = _find_rate(averaged_s[:MAX_FITTED_SAMPLES])
        independent = min(len(time_s), MAX_FITTED_SAMPLES) / np.sqrt(width)
        if independent * coherence**2 >= MIN_RAYLEIGH:
            break
    else:
        return None

    from scipy.optimize import isotonic_regression

    cycles = (time_s - time_s[0]) * rate_hz
    window = round(width * TRACKING_RAYLEIGH / coherence**2)
    around = uniform_filter1d(np.exp(2j * np.pi * averaged_s * rate_hz), window)
    phase = np.unwrap(np.angle(around)) / (2 * np.pi)
    # The count of samples lost so far can only grow.
    index = np.arange(len(time_s))
    lost = np.round(isotonic_regression(cycles - phase - index).x)
    ticks_s: Floats = time_s[0] + (index + lost + phase) / rate_hz
    return ticks_s


def _find_rate(time_s: Floats) -> tuple[float, float]:
    """Find the strongest rate in the stamps, and how closely they keep to it, from 0 to 1."""
    steps_s = np.diff(time_s)
    step_s = steps_s[steps_s <= np.percentile(steps_s, 99)].mean()
    if not step_s > 0:
        return 0.0, 0.0
    bins = np.round((time_s - time_s[0]) / step_s * BINS_PER_STEP).astype(int)
    bins = bins[bins < 2 * BINS_PER_STEP * MAX_FITTED_SAMPLES]
    size = next_fast_len(4 * int(bins[-1]) + 4, real=True)
    ratios = rfftfreq(size, 1 / BINS_PER_STEP)
    strength = np.abs(rfft(np.bincount(bins), size)) / len(bins)
    best = np.argmax(strength * ((ratios > RATE_RATIOS[0]) & (ratios < RATE_RATIOS[1])))
    return float(ratios[best] / step_s), float(strength[best])
