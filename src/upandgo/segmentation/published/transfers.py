"""Rising and sitting down from acceleration alone, after Adamowicz 2020 (doi:10.3390/s20226618).

Peaks of slow wavelet power in the acceleration's length are candidates. Around each, vertical
acceleration is integrated twice, and a move of over 0.125 m in under 4.5 s is a transfer.

Departures, since that algorithm is for daily life and these transfers run into walking and turning:

- The wavelet's coefficients keep their sign, which tells rising from sitting, and are summed from
  0.3 Hz. Slower wavelets are longer than the rest at the ends of a short recording.
- Where no still stretch is within 4 s, a second of walking stands for it, since the pelvis keeps
  its mean height there.
- A candidate needs half an SD of the power. A brisk rise would otherwise hide a slow descent.
- A transfer must tilt the trunk by 15°. Far from rest, the integral of walking drifts by 0.125 m.
- Of two transfers within a second, the one with rest on its seated side is kept, or the larger.
- A transfer reaches out to a still stretch less than 1 s away, to take in the trunk's lean.
"""

from dataclasses import dataclass

import numpy as np
import pywt
from scipy.signal import find_peaks

from upandgo.dsp.filters import low_pass, running_mean
from upandgo.schemas.segments import Span
from upandgo.schemas.signals import RATE_HZ, BodySignal, Floats, Mask, samples
from upandgo.segmentation.published.runs import runs, sample, span

CUTOFF_HZ = 5.0
SMOOTHING_S = 0.25
WAVELET = "gaus1"
POWER_BAND_HZ = (0.3, 0.5)
LEAST_HEIGHT_M = 0.125
LONGEST_S = 4.5
MIN_PEAK_SDS = 0.5
MIN_TILT_DEG = 15.0
STILL_S = 0.3
# Halfway down, a slow descent looks still for about half a second.
SHORTEST_REST_S = 0.7
STILL_SD_MPS2 = 0.1
STILL_DPS = 8.0
# How far from a candidate its still stretch is looked for.
REACH_S = 4.0
# Of two transfers with less between them, one is the other's echo in the wavelet.
APART_S = 1.0
# The pelvis is moving up or down while it has this share of its peak speed.
MOVING_SHARE = 0.05
# A transfer's trunk flexion comes within this time of its vertical move.
FLEXION_S = 1.0


@dataclass(frozen=True)
class Transfer:
    """A change of the pelvis's height: positive in rising, negative in sitting down."""

    span_s: Span
    height_m: float
    # Whether a still stretch, or the recording's edge, lies before rising or after sitting.
    rests_seated: bool


def find_transfers(signal: BodySignal) -> list[Transfer]:
    """Find every transfer, in order of time."""
    length = low_pass(np.linalg.norm(signal.acc_mps2, axis=1), CUTOFF_HZ, order=4)
    power = _wavelet_power(running_mean(length - np.median(length), SMOOTHING_S))
    spread = np.sqrt(running_mean((length - running_mean(length, STILL_S)) ** 2, STILL_S).clip(0))
    rotation = running_mean(np.linalg.norm(signal.gyro_dps, axis=1), STILL_S)
    still = (spread < STILL_SD_MPS2) & (rotation < STILL_DPS)
    vertical = low_pass(signal.vertical_acc_mps2, CUTOFF_HZ, order=4)

    found: list[Transfer] = []
    for direction in (1, -1):
        peaks, _ = find_peaks(
            direction * power, height=MIN_PEAK_SDS * power.std(), distance=RATE_HZ
        )
        found += filter(None, (_integrate(vertical, still, peak, direction) for peak in peaks))
    found = [one for one in found if np.ptp(signal.pitch_deg[samples(*one.span_s)]) > MIN_TILT_DEG]
    kept: list[Transfer] = []
    for transfer in sorted(found, key=lambda one: (not one.rests_seated, -abs(one.height_m))):
        start_s, end_s = transfer.span_s
        if all(start_s > k.span_s[1] + APART_S or end_s < k.span_s[0] - APART_S for k in kept):
            kept.append(transfer)
    return sorted(kept, key=lambda transfer: transfer.span_s)


def _wavelet_power(values: Floats) -> Floats:
    """Sum the wavelet coefficients, which are positive in rising."""
    scales = pywt.frequency2scale(WAVELET, np.linspace(*POWER_BAND_HZ, 5) / RATE_HZ)
    coefficients, _ = pywt.cwt(values, scales, WAVELET, method="fft")
    power: Floats = coefficients.sum(axis=0)
    return power


def _integrate(vertical: Floats, still: Mask, peak: int, direction: int) -> Transfer | None:
    reach = sample(REACH_S)
    first, last = max(peak - reach, 0), min(peak + reach, len(vertical) - 1)
    rests = first + runs(still[first : last + 1], at_least_s=SHORTEST_REST_S)
    rest_before, rest_after = rests[rests[:, 1] < peak, 1], rests[rests[:, 0] > peak, 0]
    first = rest_before[-1] if rest_before.size else first
    last = rest_after[0] if rest_after.size else last

    speed = direction * np.cumsum(vertical[first : last + 1]) / RATE_HZ
    # The pelvis keeps its height in a still stretch, and on average over a second of walking.
    is_still_before = bool(rest_before.size or first == 0)
    is_still_after = bool(rest_after.size or last == len(vertical) - 1)
    head, tail = (1 if is_still else sample(1.0) for is_still in (is_still_before, is_still_after))
    position = np.arange(len(speed))
    drift = (speed[-tail:].mean() - speed[:head].mean()) / (
        position[-tail:].mean() - position[:head].mean()
    )
    speed -= speed[:head].mean() + drift * (position - position[:head].mean())

    moves = runs(speed > MOVING_SHARE * speed.max())
    nearby = sample(SMOOTHING_S)
    moves = moves[(moves[:, 0] - nearby <= peak - first) & (peak - first <= moves[:, 1] + nearby)]
    if not len(moves):
        return None
    start, end = max(moves, key=lambda move: speed[move[0] : move[1] + 1].sum())
    height_m = speed[start : end + 1].sum() / RATE_HZ
    if height_m < LEAST_HEIGHT_M or end - start > sample(LONGEST_S):
        return None
    if direction > 0 and rest_before.size and start < sample(FLEXION_S):
        start = 0
    if direction < 0 and rest_after.size and len(speed) - end < sample(FLEXION_S):
        end = len(speed) - 1
    rests_seated = is_still_before if direction > 0 else is_still_after
    return Transfer(span(first + start, first + end), float(direction * height_m), rests_seated)
