"""Chair transfers as the lower back shows them: the body changes height while the trunk bows."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.signal import find_peaks

from upandgo.features.filters import running_mean
from upandgo.schemas.signals import RATE_HZ, BodySignal, Floats
from upandgo.segmentation.guided.height import vertical_speed_mps
from upandgo.segmentation.guided.moves import Transfer, extent

SLOWEST_MPS = 0.04
# Evidence starts to count at the first value, and is complete at the second.
HEIGHT_M = (0.05, 0.2)
BOW_DEG = (4.0, 15.0)
PITCH_SMOOTHING_S = 0.1
# A move lasts while its speed is above this share of its peak.
EDGE_SHARE = 0.12
# A bow this soon before the rise, and this deep beside it, was an attempt to rise.
RETRY_WITHIN_S = 2.0
RETRY_SHARE = 0.5


@dataclass(frozen=True)
class _Trunk:
    pitch_deg: Floats
    pitch_rate_dps: Floats
    speed_mps: Floats


def find_transfers(signal: BodySignal, step_time_s: float) -> tuple[Transfer, ...]:
    """Every change of height that may be a transfer."""
    pitch_deg = gaussian_filter1d(signal.pitch_deg, PITCH_SMOOTHING_S * RATE_HZ, mode="nearest")
    speed_mps = vertical_speed_mps(signal.vertical_acc_mps2, step_time_s)
    trunk = _Trunk(pitch_deg, np.gradient(pitch_deg) * RATE_HZ, speed_mps)
    level_mps = running_mean(speed_mps, step_time_s)
    found = []
    for way in (1, -1):
        speed = way * level_mps
        peaks = find_peaks(np.pad(speed, 1), height=SLOWEST_MPS)[0] - 1
        taken = np.zeros(len(speed), dtype=bool)
        for peak in peaks[np.argsort(-speed[peaks])]:
            first, last = extent(speed, peak, EDGE_SHARE * speed[peak])
            if taken[first : last + 1].any():
                continue
            taken[first : last + 1] = True
            height_m = speed[first : last + 1].sum() / RATE_HZ
            if height_m > HEIGHT_M[0]:
                found.append(_transfer(trunk, way, first, int(peak), last, height_m))
    return tuple(sorted((t for t in found if t.clarity > 0), key=lambda t: t.middle_s))


def _transfer(
    trunk: _Trunk, way: int, first: int, peak: int, last: int, height_m: float
) -> Transfer:
    pitch_deg, rate_dps = trunk.pitch_deg, trunk.pitch_rate_dps
    reach = last - first
    low, high = max(first - reach // 4, 0), min(last + reach // 4, len(pitch_deg) - 1)
    deepest = low + int(np.argmax(pitch_deg[low : high + 1]))
    bow_from = _edge(rate_dps, max(deepest - reach, 0), deepest)[0]
    bow_to = _edge(-rate_dps, deepest, min(deepest + reach, len(pitch_deg) - 1))[1]
    bow_deg = pitch_deg[deepest] - min(pitch_deg[bow_from], pitch_deg[bow_to])
    move_from, move_to = _edge(way * trunk.speed_mps, first, last)
    attempts = 1
    if way > 0:
        start, end = min(bow_from, move_from), max(bow_to, move_to)
        while (earlier := _earlier_attempt(trunk, start, deepest)) is not None:
            start, attempts = earlier, attempts + 1
    else:
        start, end = min(bow_from, move_from), max(bow_to, move_to)
    clarity = np.interp(height_m, HEIGHT_M, (0, 1)) * np.interp(bow_deg, BOW_DEG, (0, 1))
    return Transfer(
        rising=way > 0,
        start_s=start / RATE_HZ,
        end_s=end / RATE_HZ,
        middle_s=peak / RATE_HZ,
        clarity=float(clarity),
        attempts=attempts,
        cut_off=start == 0 if way > 0 else end == len(pitch_deg) - 1,
    )


def _edge(speed: Floats, low: int, high: int) -> tuple[int, int]:
    """The ends of the fastest move that peaks between two samples."""
    peak = low + int(np.argmax(speed[low : high + 1]))
    return extent(speed, peak, EDGE_SHARE * speed[peak])


def _earlier_attempt(trunk: _Trunk, start: int, deepest: int) -> int | None:
    """Where a bow starts that the person came back from just before `start`."""
    pitch_deg, rate_dps = trunk.pitch_deg, trunk.pitch_rate_dps
    low = max(start - round(RETRY_WITHIN_S * RATE_HZ), 0)
    back = low + int(np.argmin(rate_dps[low : start + 1]))
    top, bottom = extent(-rate_dps, back, 0)
    needed_deg = max(RETRY_SHARE * (pitch_deg[deepest] - pitch_deg[start]), BOW_DEG[1])
    if pitch_deg[top] - pitch_deg[bottom] < needed_deg:
        return None
    earlier = _edge(rate_dps, max(top - round(RETRY_WITHIN_S * RATE_HZ), 0), top)[0]
    return earlier if earlier < start and pitch_deg[top] - pitch_deg[earlier] > needed_deg else None
