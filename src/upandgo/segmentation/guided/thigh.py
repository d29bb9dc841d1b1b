"""Chair transfers as a pocket shows them: the thigh swings between level and upright.

The thigh misses what the trunk does first and last. Its cues come close to each bound, and the
calibration moves them to where a video shows it.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import label

from upandgo.dsp.filters import running_mean
from upandgo.dsp.vertical_speed import vertical_speed_mps
from upandgo.schemas.signals import RATE_HZ, BodySignal, Floats
from upandgo.segmentation.guided.moves import Transfer
from upandgo.segmentation.guided.traces import extent, shaking_of, smoothed

# How far the thigh is raised from its mean in walking. A phone high in a pocket may show only
# 20 degrees of a seated thigh's 80. Evidence starts at the first value, and is full at the second.
SEATED_DEG = (9.0, 18.0)
# The seat's angle is read within this time of leaving or reaching it.
SEAT_WITHIN_S = 4.0
SHORTEST_SWING_S = 0.6
# The calibration is of swings up to this long. In a slower one, the cues lie further from its ends.
LONGEST_USUAL_SWING_S = 1.2
SMOOTHING_S = 0.05
ACTIVITY_SMOOTHING_S = 0.1
# Rest fades into movement between these shares of a brisk swing's rate (or of a slower swing's
# own), or of the shaking in walking.
RESTING_SHARES = (0.03, 0.25)
BRISK_SWING_DPS = 90.0
# In durations of the swing: movement further before a rise, or after a descent, is fidgeting.
STIRRING_SWINGS = 2
SETTLING_SWINGS = 3
# Shares of the peak vertical speed: clearly lifting, on the seat, and at full height.
LIFTING_SHARE = 0.5
ON_SEAT_SHARE = 0.3
FULL_HEIGHT_SHARE = 0.12
# A lift of the thigh this soon before the rise, and this large beside it, was an attempt to rise.
RETRY_WITHIN_S = 3.0
RETRY_SHARE = 0.2
# The trunk moves for longer than the thigh: with less than this recorded, some of it is missing.
LEAST_BEFORE_RISE_S = 0.15
LEAST_AFTER_DESCENT_S = 0.35


@dataclass(frozen=True)
class _Swing:
    """The samples of a swing from seated to upright. Played backwards, a descent is one too."""

    # The thigh's angle over the whole recording, as a share of the seat's.
    seated_share: Floats
    clarity: float
    moves: int
    leaves_seat: int
    quarter: int
    half: int
    three_quarters: int
    full_height: int
    length: int

    @property
    def overtime(self) -> float:
        return max(self.length - LONGEST_USUAL_SWING_S * RATE_HZ, 0)


def find_transfers(signal: BodySignal, steps_s: Floats, step_time_s: float) -> list[Transfer]:
    """Find every change between a seated and an upright thigh."""
    raised_deg = smoothed(-signal.pitch_deg, SMOOTHING_S)
    lift_mps = smoothed(vertical_speed_mps(signal, step_time_s, use_posture=False), SMOOTHING_S)
    turning_dps = smoothed(np.linalg.norm(signal.gyro_dps, axis=1), ACTIVITY_SMOOTHING_S)
    shaking = shaking_of(signal.acc_mps2, ACTIVITY_SMOOTHING_S)
    in_walking = np.interp(steps_s, signal.time_s, shaking) if len(steps_s) else shaking.max()
    backwards = shaking[::-1] / max(np.median(in_walking), 1e-9)
    return [
        *(_rise(swing, turning_dps) for swing in _swings(raised_deg, lift_mps, step_time_s)),
        *(_descent(s, backwards) for s in _swings(raised_deg[::-1], -lift_mps[::-1], step_time_s)),
    ]


def _rise(swing: _Swing, turning_dps: Floats) -> Transfer:
    first, attempts = swing.quarter, 1
    while (earlier := _earlier_attempt(swing.seated_share, first)) is not None:
        first, attempts = earlier, attempts + 1
    own_dps = turning_dps[swing.quarter : swing.three_quarters + 1].max()
    activity = turning_dps / np.clip(own_dps, 1e-9, BRISK_SWING_DPS)
    return Transfer(
        rising=True,
        start_s=_rest_before(activity, first, STIRRING_SWINGS * swing.length) / RATE_HZ,
        end_s=(swing.three_quarters + swing.overtime / 2 + swing.full_height) / 2 / RATE_HZ,
        middle_s=swing.half / RATE_HZ,
        clarity=swing.clarity,
        attempts=attempts,
        cut_off=swing.moves < LEAST_BEFORE_RISE_S * RATE_HZ,
    )


def _descent(swing: _Swing, activity: Floats) -> Transfer:
    """The swing and the activity count their samples from the recording's end."""
    final = len(activity) - 1
    at_rest = _rest_before(activity, swing.quarter, SETTLING_SWINGS * swing.length)
    return Transfer(
        rising=False,
        start_s=(final - (swing.three_quarters + swing.half) / 2 - 2 / 3 * swing.overtime)
        / RATE_HZ,
        end_s=(final - min((at_rest + swing.leaves_seat) / 2, swing.quarter)) / RATE_HZ,
        middle_s=(final - swing.half) / RATE_HZ,
        clarity=swing.clarity,
        cut_off=swing.moves < LEAST_AFTER_DESCENT_S * RATE_HZ,
    )


def _rest_before(activity: Floats, moving: int, reach: int) -> float:
    """Find where rest ends, as the mean over all thresholds, so that no single one decides."""
    low, high = RESTING_SHARES
    backwards = activity[max(moving - reach, 0) : moving + 1][::-1]
    is_moving = np.log(np.clip(backwards, low, high) / low) / np.log(high / low)
    return max(moving - float(np.minimum.accumulate(is_moving).sum()), 0)


def _swings(raised_deg: Floats, lift_mps: Floats, step_time_s: float) -> list[_Swing]:
    posture_deg = running_mean(raised_deg, 2 * step_time_s)
    # The mean over a stride hides a seat that the recording barely includes.
    seated = posture_deg > SEATED_DEG[0]
    is_glimpsed = not seated[0] and raised_deg[0] > SEATED_DEG[0]
    seated[0] |= is_glimpsed
    posture_deg[0] = max(posture_deg[0], raised_deg[0])
    stays = label(seated)[0]
    swings = []
    for last in np.flatnonzero(seated[:-1] & ~seated[1:]).tolist():
        first = max(int(np.argmax(stays == stays[last])), last - round(SEAT_WITHIN_S * RATE_HZ))
        seat_deg = posture_deg[first : last + 1].max()
        share = raised_deg / seat_deg
        on_seat = first + np.flatnonzero(share[first : last + 1] > 0.75)
        if len(on_seat):
            swing = _swing(share, lift_mps, int(on_seat[-1]), seat_deg)
            swings.append(replace(swing, moves=0) if is_glimpsed and first == 0 else swing)
    return swings


def _swing(share: Floats, lift_mps: Floats, on_seat: int, seat_deg: float) -> _Swing:
    quarter, half, three_quarters = (extent(share, on_seat, left)[1] for left in (0.75, 0.5, 0.25))
    length = max(2 * (three_quarters - quarter), round(SHORTEST_SWING_S * RATE_HZ))
    low = max(half - length // 2, 0)
    fastest = low + int(np.argmax(lift_mps[low : half + length // 2 + 1]))
    # A step can lift the thigh faster than a gentle transfer does, so the first lift counts.
    lifting = lift_mps[low : fastest + 1] >= LIFTING_SHARE * lift_mps[fastest]
    leaves_seat = extent(
        lift_mps, low + int(np.argmax(lifting)), ON_SEAT_SHARE * lift_mps[fastest]
    )[0]
    full_height = extent(lift_mps, fastest, FULL_HEIGHT_SHARE * lift_mps[fastest])[1]
    rate = -np.gradient(share)
    return _Swing(
        seated_share=share,
        clarity=float(np.interp(seat_deg, SEATED_DEG, (0, 1))),
        moves=extent(rate, quarter, 0.2 * rate[quarter : three_quarters + 1].max())[0],
        leaves_seat=max(leaves_seat, quarter - length),
        quarter=quarter,
        half=half,
        three_quarters=three_quarters,
        full_height=min(full_height, three_quarters + length),
        length=length,
    )


def _earlier_attempt(share: Floats, before: int) -> int | None:
    """Find where the thigh left the seat, only to come back to it just before `before`."""
    low = max(before - round(RETRY_WITHIN_S * RATE_HZ), 0)
    seated = np.flatnonzero(share[low:before] > 1 - RETRY_SHARE / 2)
    if not len(seated):
        return None
    lifted = low + np.flatnonzero(share[low : low + seated[-1]] < 1 - RETRY_SHARE)
    if not len(lifted):
        return None
    first, last = extent(-share, int(lifted[-1]), RETRY_SHARE - 1)
    is_brief = first > 0 and last - first < RETRY_WITHIN_S * RATE_HZ
    return first - 1 if is_brief and share[first : last + 1].min() > 0.25 else None
