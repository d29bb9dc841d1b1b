"""Chair transfers as the lower back shows them: the body changes height while the trunk bows."""

from dataclasses import dataclass
from statistics import fmean, linear_regression

import numpy as np

from upandgo.dsp.filters import running_mean
from upandgo.dsp.rest import at_rest
from upandgo.dsp.rhythm import local_maxima
from upandgo.dsp.vertical_speed import vertical_speed_mps
from upandgo.schemas.signals import RATE_HZ, BodySignal, Floats, Mask
from upandgo.segmentation.guided.moves import Transfer
from upandgo.segmentation.guided.traces import extent, smoothed

MIN_PEAK_SPEED_MPS = 0.04
# Evidence starts to count at the first value, and is complete at the second.
HEIGHT_M = (0.05, 0.2)
BOW_DEG = (3.0, 12.0)
# A bow this deep may be a transfer though no change of height shows: one that is very slow, or
# that the recording cuts off.
LONE_BOW_DEG = 15.0
LONE_BOW_CLARITY = 0.35
# A move that has less rest than this beside it may go on beyond the recording.
MIN_MARGIN_S = 0.1
# A rest of this length at either end is no part of a transfer.
TRIMMED_REST_S = 0.2
PITCH_SMOOTHING_S = 0.1
# A move lasts while its speed is above this share of its peak. Its exact ends are the mean over
# several shares, so that they do not jump where the speed lingers near one.
EDGE_SHARE = 0.12
EDGE_SHARES_AT_REST = np.geomspace(0.06, 0.22, 7)
EDGE_SHARES_AT_STEPS = np.geomspace(0.11, 0.3, 7)
# A descent grows out of the last steps, so its start is read from higher up its flank. A smooth
# move's speed, raised to this power, starts as a straight line.
FLANK_SHARES = np.linspace(0.3, 0.7, 5)
FLANK_POWER = 0.75
# Beside a transfer, a move the other way counts only if it has this share of its strength.
ECHO_SHARE = 0.6
# A bow this soon before the rise, and this deep beside it, was an attempt to rise.
RETRY_WITHIN_S = 2.0
RETRY_SHARE = 0.5


@dataclass(frozen=True)
class _Trunk:
    pitch_deg: Floats
    # The pitch without the nod of each step.
    posture_deg: Floats
    pitch_rate_dps: Floats
    speed_mps: Floats
    rest: Mask


def find_transfers(signal: BodySignal, step_time_s: float) -> list[Transfer]:
    """Find every change of height that may be a transfer."""
    pitch_deg = smoothed(signal.pitch_deg, PITCH_SMOOTHING_S)
    speed_mps = vertical_speed_mps(signal, step_time_s)
    trunk = _Trunk(
        pitch_deg,
        running_mean(pitch_deg, step_time_s),
        np.gradient(pitch_deg) * RATE_HZ,
        speed_mps,
        at_rest(signal, TRIMMED_REST_S),
    )
    level_mps = running_mean(speed_mps, step_time_s)
    seen = [
        (transfer, transfer.clarity * way * level_mps[peak])
        for way in (1, -1)
        for first, peak, last in _humps(way * level_mps, MIN_PEAK_SPEED_MPS, EDGE_SHARE)
        if (transfer := _from_height(trunk, way, first, peak, last, way * level_mps))
    ]
    found = [one[0] for one in seen if not any(_is_echo(*one, *other) for other in seen)]
    for _, deepest, _ in _humps(pitch_deg, LONE_BOW_DEG, 0.5):
        if not any(t.start_s <= deepest / RATE_HZ <= t.end_s for t in found):
            found += _from_bow(trunk, deepest)
    return found


def _is_echo(transfer: Transfer, strength: float, other: Transfer, other_strength: float) -> bool:
    """Test whether a move is only a part of a stronger one, or the drift that borrows its bow."""
    overlaps = transfer.start_s < other.end_s and other.start_s < transfer.end_s
    share = 1 if transfer.rising == other.rising else ECHO_SHARE
    return overlaps and strength < share * other_strength


def _humps(values: Floats, lowest: float, edge_share: float) -> list[tuple[int, int, int]]:
    """Find the first, the highest and the last sample of each hump."""
    peaks = local_maxima(np.pad(values, 1)) - 1
    peaks = peaks[values[peaks] > lowest]
    taken = np.zeros(len(values), dtype=bool)
    humps = []
    for peak in peaks[np.argsort(-values[peaks])].tolist():
        if not taken[peak]:
            first, last = extent(values, peak, edge_share * values[peak])
            if not taken[first : last + 1].any():
                humps.append((first, peak, last))
            taken[first : last + 1] = True
    return humps


def _from_height(
    trunk: _Trunk, way: int, first: int, peak: int, last: int, level_mps: Floats
) -> Transfer | None:
    height_m = level_mps[first : last + 1].sum() / RATE_HZ
    if height_m <= HEIGHT_M[0]:
        return None
    # Drift can draw a hump's foot out over many steps, but not its upper half.
    low, high = extent(level_mps, peak, level_mps[peak] / 2)
    reach = 2 * (high - low)
    first, last = max(low - reach // 4, 0), high + reach // 4
    deepest = first + int(np.argmax(trunk.pitch_deg[first : last + 1]))
    bow_from, bow_to = _bow(trunk, deepest, reach)
    bow_deg = trunk.posture_deg[deepest] - trunk.posture_deg[[bow_from, bow_to]].min()
    clarity = np.interp(height_m, HEIGHT_M, (0, 1)) * np.interp(bow_deg, BOW_DEG, (0, 1))
    move_from, move_to = _edge(way * trunk.speed_mps, first, last)
    if way > 0:
        straight = _edge(-trunk.pitch_rate_dps, deepest, deepest + reach, EDGE_SHARES_AT_STEPS)[1]
        risen = _edge(trunk.speed_mps, first, last, EDGE_SHARES_AT_STEPS)[1]
        span = min(bow_from, move_from), max(straight, risen)
    else:
        bowing = _onset(trunk.pitch_rate_dps, max(deepest - reach, 0), deepest)
        sinking = _onset(-trunk.speed_mps, first, last)
        span = min((bowing + sinking) // 2, peak), max(bow_to, move_to)
    return _transfer(trunk, way > 0, span, peak, deepest, float(clarity)) if clarity else None


def _from_bow(trunk: _Trunk, deepest: int) -> list[Transfer]:
    """Offer a bow both as a rise and as a descent: its place in the test decides."""
    first, last = extent(trunk.pitch_deg, deepest, trunk.pitch_deg[deepest] / 2)
    span = _bow(trunk, deepest, last - first + round(RATE_HZ / 2))
    return [
        _transfer(trunk, rising, span, deepest, deepest, LONE_BOW_CLARITY)
        for rising in (True, False)
    ]


def _bow(trunk: _Trunk, deepest: int, reach: int) -> tuple[int, int]:
    """Find where the trunk starts to lean forward, and where it has come back."""
    rate_dps = trunk.pitch_rate_dps
    start = _edge(rate_dps, max(deepest - reach, 0), deepest)[0]
    return start, _edge(-rate_dps, deepest, deepest + reach)[1]


def _transfer(
    trunk: _Trunk, rising: bool, span: tuple[int, int], middle: int, deepest: int, clarity: float
) -> Transfer:
    start, attempts = span[0] + _leading_rest(trunk, np.arange(span[0], middle)), 1
    end = span[1] - _leading_rest(trunk, np.arange(span[1], middle, -1))
    while rising and (earlier := _earlier_attempt(trunk, start, deepest)) is not None:
        start = earlier + _leading_rest(trunk, np.arange(earlier, start))
        attempts += 1
    rest = start if rising else len(trunk.pitch_deg) - 1 - end
    return Transfer(
        rising=rising,
        start_s=start / RATE_HZ,
        end_s=end / RATE_HZ,
        middle_s=middle / RATE_HZ,
        clarity=clarity,
        attempts=attempts,
        cut_off=rest < MIN_MARGIN_S * RATE_HZ,
    )


def _leading_rest(trunk: _Trunk, inwards: np.ndarray) -> int:
    """Count the samples, from one end of a transfer inwards, that pass before the body moves."""
    moved_deg = np.abs(trunk.pitch_deg[inwards] - trunk.pitch_deg[inwards[:1]])
    unmoved = np.logical_and.accumulate(moved_deg < BOW_DEG[0])
    return int(np.flatnonzero(trunk.rest[inwards] & unmoved).max(initial=0))


def _edge(
    speed: Floats, low: int, high: int, shares: Floats = EDGE_SHARES_AT_REST
) -> tuple[int, int]:
    """Find the ends of the fastest move that peaks between two samples."""
    peak = low + int(np.argmax(speed[low : high + 1]))
    firsts, lasts = zip(
        *(extent(speed, peak, floor) for floor in shares * speed[peak]), strict=True
    )
    return round(fmean(firsts)), round(fmean(lasts))


def _onset(speed: Floats, low: int, high: int) -> int:
    """Find the start of a move that grows out of walking, by following its flank to zero."""
    peak = low + int(np.argmax(speed[low : high + 1]))
    flank = [extent(speed, peak, share * speed[peak])[0] for share in FLANK_SHARES]
    return max(round(linear_regression((FLANK_SHARES**FLANK_POWER).tolist(), flank).intercept), 0)


def _earlier_attempt(trunk: _Trunk, start: int, deepest: int) -> int | None:
    """Find the start of a bow that the person came back from just before `start`."""
    pitch_deg, rate_dps = trunk.pitch_deg, trunk.pitch_rate_dps
    low = max(start - round(RETRY_WITHIN_S * RATE_HZ), 0)
    back = low + int(np.argmin(rate_dps[low : start + 1]))
    top, bottom = extent(-rate_dps, back, 0)
    if _edge(-rate_dps, top, back)[1] < low:
        return None
    needed_deg = max(RETRY_SHARE * (pitch_deg[deepest] - pitch_deg[start]), LONE_BOW_DEG)
    if pitch_deg[top] - pitch_deg[bottom] < needed_deg:
        return None
    earlier = _edge(rate_dps, max(top - round(RETRY_WITHIN_S * RATE_HZ), 0), top)[0]
    # The bow of sitting down, just before the next rise, is no attempt.
    sat_down = trunk.speed_mps[earlier:bottom].sum() / RATE_HZ < -HEIGHT_M[1]
    is_deep = pitch_deg[top] - pitch_deg[earlier] > needed_deg
    return earlier if earlier < start and is_deep and not sat_down else None
