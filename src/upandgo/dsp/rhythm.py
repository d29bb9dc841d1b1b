"""The rhythm of a walk: its usual step time, and the run of beats that keeps to it best."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.fft import irfft, next_fast_len, rfft, rfftfreq

from upandgo.dsp.filters import band_pass
from upandgo.dsp.walking import DECIMATION, STEP_BAND_HZ, running_maximum
from upandgo.schemas.placements import PLACEMENTS, Placement
from upandgo.schemas.signals import ML, RATE_HZ, BodySignal, Floats, V

Indices = NDArray[np.intp]

STEP_TIME_S = (0.24, 3.0)
SLOWEST_STRIDE_HZ = 0.2
# A short, slow walk is sure only in its middle, which holds too little to compare two strides.
WALKING_REACH_S = 1.0
# In mean absolute sizes of each channel.
MAX_WAVE_SIZES = 2.5
# Overtones above this are played down, lest one be taken for the step itself.
OVERTONES_HZ = 1.8
# Multiples of the step time fit a steady walk too, so a good fit that divides the best is taken.
GOOD_FIT_SHARE = 0.75
WHOLE_MULTIPLE = 0.25
# Slow steps can be so uneven that the best fit is the shorter one. Then the stride alone decides.
MIN_UNEVEN_STEP_S = 0.7
# A fit counts for less unless this share of the bounce lies near its step rate, or this share of
# the sway near its stride rate. A very slow walker hardly bounces, but sways from foot to foot.
MIN_BOUNCE_SHARE = 0.2
MIN_SWAY_SHARE = 0.4
NEAR_FREQUENCY = (0.75, 1.25)

# In step times. Beats further apart than this belong to different bouts.
BEAT_INTERVAL_STEPS = (0.45, 1.9)
# In the unit of a beat's worth: the logarithm of its strength over the faintest that counts.
OFF_BEAT_COST = 9.0
NEW_BOUT_COST = 3.5
# A shorter break costs as much as a step on the wrong side, so that it is no way to avoid one.
SHORT_BREAK_STEPS = 5


def usual_step_time_s(signal: BodySignal, walking: Floats, placement: Placement) -> float:
    """Estimate the step time from the autocorrelation (Moe-Nilssen and Helbostad 2004)."""
    walking = running_maximum(walking, WALKING_REACH_S)
    first, last = np.flatnonzero(walking > 0)[[0, -1]]
    channels = np.vstack([signal.vertical_acc_mps2, signal.acc_mps2.T[1:], signal.gyro_dps.T]).T
    waves = band_pass(channels[first : last + 1], SLOWEST_STRIDE_HZ, STEP_BAND_HZ[1])[
        ::DECIMATION
    ].T
    weights = walking[first : last + 1 : DECIMATION]
    # A transfer or a turn beside faint steps must not outweigh them.
    limits = MAX_WAVE_SIZES * (np.abs(waves) @ weights / weights.sum())[:, None]
    waves = waves.clip(-limits, limits) * np.sqrt(weights)
    lags = np.arange(*(round(time_s * RATE_HZ) for time_s in STEP_TIME_S))
    size = next_fast_len(waves.shape[1] + 2 * lags[-1] // DECIMATION + 1, real=True)
    power = np.abs(rfft(waves, size)) ** 2
    frequency_hz = rfftfreq(size, DECIMATION / RATE_HZ)
    power /= OVERTONES_HZ**2 + frequency_hz**2
    autocorrelation = irfft(power, size * DECIMATION)
    autocorrelation /= np.maximum(autocorrelation[:, :1], 1e-12)
    signs = np.array(PLACEMENTS[placement].step_autocorrelation_weights)
    at_step, at_stride = autocorrelation[:, lags], autocorrelation[:, 2 * lags]
    fit = signs @ at_step + np.abs(signs).sum() * at_stride.mean(axis=0)
    step_hz = RATE_HZ / lags
    support = _power_share(power[V], frequency_hz, step_hz) / MIN_BOUNCE_SHARE
    if PLACEMENTS[placement].segment == "trunk":
        sway_share = _power_share(power[ML], frequency_hz, step_hz / 2)
        support = np.maximum(support, sway_share / MIN_SWAY_SHARE)
    fit *= np.minimum(support, 1)
    best, peaks = lags[np.argmax(fit)], local_maxima(fit)
    good = lags[peaks[fit[peaks] >= GOOD_FIT_SHARE * fit.max()]]
    divisors = good[np.abs(best / good - np.round(best / good)) < WHOLE_MULTIPLE]
    lag = divisors.min(initial=best)
    if lag >= MIN_UNEVEN_STEP_S * RATE_HZ:
        stride_fit = at_stride.mean(axis=0)
        near = local_maxima(stride_fit)
        near = near[np.abs(lags[near] / lag - 1) <= WHOLE_MULTIPLE]
        lag = lags[near[np.argmax(stride_fit[near])]] if len(near) else lag
    return float(lag / RATE_HZ)


def _power_share(power: Floats, frequency_hz: Floats, centres_hz: Floats) -> Floats:
    """Give the share of a spectrum's power that lies near each of some frequencies."""
    below = np.cumsum(power) / max(power.sum(), 1e-12)
    low, high = np.interp(np.outer(NEAR_FREQUENCY, centres_hz), frequency_hz, below)
    share: Floats = high - low
    return share


def local_maxima(wave: Floats) -> Indices:
    return np.flatnonzero((wave[1:-1] > wave[:-2]) & (wave[1:-1] >= wave[2:])) + 1


def track_beats(
    times_steps: Floats, worths: Floats, directions: Floats | None = None, same_side_cost: float = 0
) -> list[Indices]:
    """Choose the bouts of beats of greatest worth, minus costs for uneven intervals and new bouts.

    This is dynamic programming, as in the beat tracker of Ellis 2007. It keeps a faint step that
    falls on the beat, and drops a strong jolt that stands alone or falls between two steps.
    Two beats in a row cost `same_side_cost` if their unit `directions` are equal, and nothing if
    they are opposite.
    """
    times = times_steps.tolist()
    totals: list[float] = []
    previous: list[int] = []
    # The best run among those that ended too long ago to be continued.
    closed, closed_total, first_open = -1, 0.0, 0
    for beat, (time, worth) in enumerate(zip(times, worths.tolist(), strict=True)):
        while time - times[first_open] > BEAT_INTERVAL_STEPS[1]:
            if totals[first_open] > closed_total:
                closed, closed_total = first_open, totals[first_open]
            first_open += 1
        total, source = closed_total - NEW_BOUT_COST, closed
        if closed >= 0 and time - times[closed] < SHORT_BREAK_STEPS:
            total -= same_side_cost
        for earlier in range(first_open, beat):
            interval = time - times[earlier]
            if interval < BEAT_INTERVAL_STEPS[0]:
                break
            continued = totals[earlier] - OFF_BEAT_COST * math.log(interval) ** 2
            if continued > total and same_side_cost and directions is not None:
                continued -= same_side_cost * (1 + directions[beat] @ directions[earlier]) / 2
            if continued > total:
                total, source = continued, earlier
        totals.append(total + worth)
        previous.append(source)

    kept = []
    beat = int(np.argmax(totals)) if max(totals, default=0) > 0 else -1
    while beat >= 0:
        kept.append(beat)
        beat = previous[beat]
    beats = np.array(kept[::-1], dtype=np.intp)
    return np.split(beats, np.flatnonzero(np.diff(times_steps[beats]) > BEAT_INTERVAL_STEPS[1]) + 1)
