"""Chair transfers as a pocket shows them: the thigh swings between level and upright.

The thigh misses what the trunk does first and last, so each bound is the mean of two cues, and
the calibration moves it to where a video shows it.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import label

from upandgo.features.filters import running_mean
from upandgo.schemas.signals import RATE_HZ, BodySignal, Floats
from upandgo.segmentation.guided.height import vertical_speed_mps
from upandgo.segmentation.guided.moves import Transfer, extent, shaking_of, smoothed

# How far the thigh is raised from its mean in walking. A phone high in a pocket may show only
# 20 degrees of a seated thigh's 80. Evidence starts at the first value, and is full at the second.
SEATED_DEG = (9.0, 18.0)
# The seat's angle is read within this time of leaving or reaching it.
SEAT_WITHIN_S = 4.0
SMOOTHING_S = 0.05
ACTIVITY_SMOOTHING_S = 0.12
# Rest ends where the activity passes these shares of its peak; the mean time of them is taken.
STIRRING_SHARES = np.geomspace(0.02, 0.12, 6)
SETTLING_SHARES = np.geomspace(0.03, 0.25, 6)
# Movement further from the swing than this many times its duration is fidgeting.
FURTHEST_SWINGS = 2.0
SPEED_EDGE_SHARE = 0.12
# A lift of the thigh this soon before the rise, and this large beside it, was an attempt to rise.
RETRY_WITHIN_S = 3.0
RETRY_SHARE = 0.2
# A swing that has less rest than this beside it may go on beyond the recording.
LEAST_REST_S = 0.25


@dataclass(frozen=True)
class _Thigh:
    """Played backwards, sitting down is a rise, so one reading serves both."""

    raised_deg: Floats
    posture_deg: Floats
    lift_mps: Floats
    activity: Floats
    resting_shares: Floats


@dataclass(frozen=True)
class _Rise:
    """Samples, counted from the seated side."""

    stirs: float
    quarter: int
    half: int
    fastest: int
    lifted: int
    upright: int
    seat_deg: float
    attempts: int
    cut_off: bool


def find_transfers(signal: BodySignal, step_time_s: float) -> tuple[Transfer, ...]:
    """Every change between a seated and an upright thigh."""
    raised_deg = smoothed(-signal.pitch_deg, SMOOTHING_S)
    posture_deg = running_mean(raised_deg, 2 * step_time_s)
    lift_mps = smoothed(vertical_speed_mps(signal.vertical_acc_mps2, step_time_s), SMOOTHING_S)
    turning = smoothed(np.linalg.norm(signal.gyro_dps, axis=1), ACTIVITY_SMOOTHING_S)
    shaking = shaking_of(signal.acc_mps2, ACTIVITY_SMOOTHING_S)
    final = len(raised_deg) - 1

    found = [
        Transfer(
            rising=True,
            start_s=rise.stirs / RATE_HZ,
            end_s=(rise.upright + rise.lifted) / 2 / RATE_HZ,
            middle_s=rise.half / RATE_HZ,
            clarity=float(np.interp(rise.seat_deg, SEATED_DEG, (0, 1))),
            attempts=rise.attempts,
            cut_off=rise.cut_off,
        )
        for rise in _rises(_Thigh(raised_deg, posture_deg, lift_mps, turning, STIRRING_SHARES))
    ]
    backwards = _Thigh(
        raised_deg[::-1], posture_deg[::-1], -lift_mps[::-1], shaking[::-1], SETTLING_SHARES
    )
    found += [
        Transfer(
            rising=False,
            start_s=(final - (sit.upright + sit.half) / 2) / RATE_HZ,
            end_s=(final - min((sit.stirs + sit.fastest) / 2, sit.quarter)) / RATE_HZ,
            middle_s=(final - sit.half) / RATE_HZ,
            clarity=float(np.interp(sit.seat_deg, SEATED_DEG, (0, 1))),
            cut_off=sit.cut_off,
        )
        for sit in _rises(backwards, retries=False)
    ]
    return tuple(sorted(found, key=lambda transfer: transfer.middle_s))


def _rises(thigh: _Thigh, *, retries: bool = True) -> list[_Rise]:
    seated = thigh.posture_deg > SEATED_DEG[0]
    # The mean over a stride hides a seat that the recording barely includes.
    seated[0] |= thigh.raised_deg[0] > SEATED_DEG[0]
    stays = label(seated)[0]
    rises = []
    for last in np.flatnonzero(seated[:-1] & ~seated[1:]).tolist():
        first = max(int(np.argmax(stays == stays[last])), last - round(SEAT_WITHIN_S * RATE_HZ))
        seat = first + int(np.argmax(thigh.posture_deg[first : last + 1]))
        seat_deg = thigh.posture_deg[seat]
        if first == 0 and thigh.raised_deg[0] > seat_deg:
            seat, seat_deg = 0, thigh.raised_deg[0]
        rises.append(_rise(thigh, seat, last, seat_deg, retries))
    return rises


def _rise(thigh: _Thigh, seat: int, last: int, seat_deg: float, retries: bool) -> _Rise:
    share = thigh.raised_deg / seat_deg
    quarter = seat + int(np.argmax(share[seat : last + 1]))
    quarter = max([quarter, *(seat + np.flatnonzero(share[seat : last + 1] > 0.75)[-1:])])
    half, upright = (extent(share, quarter, level)[1] for level in (0.5, 0.25))
    swing = max(2 * (upright - quarter), round(0.6 * RATE_HZ))

    near = slice(max(half - swing // 2, 0), half + swing // 2 + 1)
    fastest = near.start + int(np.argmax(thigh.lift_mps[near]))
    lifted = extent(thigh.lift_mps, fastest, SPEED_EDGE_SHARE * thigh.lift_mps[fastest])[1]

    anchor, attempts = quarter, 1
    while retries and (earlier := _earlier_attempt(share, anchor)) is not None:
        anchor, attempts = earlier, attempts + 1
    earliest = anchor - FURTHEST_SWINGS * swing
    floors = thigh.resting_shares * thigh.activity[near].max()
    stirs = np.mean([max(extent(thigh.activity, anchor, floor)[0], earliest) for floor in floors])

    rate = -np.diff(share[: upright + 2])
    moving_from = extent(rate, min(quarter, len(rate) - 1), 0.2 * rate[quarter:].max(initial=0))[0]
    return _Rise(
        stirs=float(stirs),
        quarter=quarter,
        half=half,
        fastest=fastest,
        lifted=min(lifted, upright + swing),
        upright=upright,
        seat_deg=seat_deg,
        attempts=attempts,
        cut_off=moving_from < LEAST_REST_S * RATE_HZ,
    )


def _earlier_attempt(share: Floats, before: int) -> int | None:
    """Where the thigh left the seat, only to come back to it just before `before`."""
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
