"""Every rotation in a recording. They are cut finely: the search joins them into turns."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from upandgo.dsp.filters import running_mean
from upandgo.dsp.rhythm import local_maxima
from upandgo.schemas.signals import RATE_HZ, Floats
from upandgo.segmentation.guided.moves import Rotation
from upandgo.segmentation.guided.traces import extent

# All constants here are judgements, set on simulated trials and checked on real ones.
# What is slower or smaller is a curve in the path, or the gyroscope's drift. The limits follow the
# person's briskest turn, from the first rate here to the second.
BRISKEST_DPS = (25.0, 100.0)
SLOWEST_DPS = (4.0, 13.0)
SMALLEST_DEG = (4.0, 10.0)
# A rotation may still be a curve up to this share of the briskest turn's rate.
BRISK_SHARE = 0.2
# Shares of a rotation's peak rate: where it ends, and the dip that parts it from the next.
EDGE_SHARE = 0.2
DIP_SHARE = 0.25


def course_of(heading_deg: Floats, step_time_s: float) -> Floats:
    """Average the pelvis's swing with each stride out of the heading."""
    return running_mean(running_mean(heading_deg, 2 * step_time_s), step_time_s / 2)


def find_rotations(
    heading_deg: Floats, steps_s: Floats, step_time_s: float
) -> tuple[Rotation, ...]:
    """Find the rotations of the course, in order of time."""
    course_deg = course_of(heading_deg, step_time_s)
    rate_dps = np.gradient(course_deg) * RATE_HZ
    # Judged at the steps, since a sensor in the hand turns faster than any walker.
    briskest_dps = np.abs(rate_dps[np.round(steps_s * RATE_HZ).astype(int)]).max(initial=0)
    slowest_dps = float(np.interp(briskest_dps, BRISKEST_DPS, SLOWEST_DPS))
    smallest_deg = np.interp(briskest_dps, BRISKEST_DPS, SMALLEST_DEG)
    brisk_dps = max(BRISK_SHARE * briskest_dps, SLOWEST_DPS[0])
    found = [
        replace(rotation, briskness=min(rotation.mean_dps / brisk_dps, 1))
        for side in (1, -1)
        for rotation in _to_one_side(course_deg, rate_dps, side, slowest_dps)
        if abs(rotation.angle_deg) >= smallest_deg
    ]
    return tuple(sorted(found, key=lambda rotation: rotation.start_s))


def _to_one_side(
    course_deg: Floats, rate_dps: Floats, side: int, slowest_dps: float
) -> list[Rotation]:
    rate_dps = np.maximum(side * rate_dps, 0)
    peaks = _distinct_peaks(rate_dps, slowest_dps)
    dips = [a + int(np.argmin(rate_dps[a:b])) for a, b in pairwise(peaks)]
    found = []
    for peak, (low, high) in zip(peaks, pairwise([0, *dips, len(rate_dps) - 1]), strict=False):
        floor_dps = max(EDGE_SHARE * rate_dps[peak], slowest_dps / 2)
        run = extent(rate_dps[low : high + 1], peak - low, floor_dps)
        first, last = low + run[0], low + run[1]
        turned_deg = side * (course_deg[first : last + 1] - course_deg[first])
        if last > first:
            middle = first + int(np.searchsorted(turned_deg, turned_deg[-1] / 2))
            angle_deg = side * float(turned_deg[-1])
            found.append(Rotation(first / RATE_HZ, last / RATE_HZ, angle_deg, middle / RATE_HZ))
    return found


def _distinct_peaks(rate_dps: Floats, slowest_dps: float) -> list[int]:
    """Keep only the highest of neighbouring peaks with no real dip between them."""
    maxima = local_maxima(np.pad(rate_dps, 1)) - 1
    peaks: list[int] = []
    for peak in maxima[rate_dps[maxima] > slowest_dps].tolist():
        lower_dps = min(rate_dps[peak], rate_dps[peaks[-1]]) if peaks else np.inf
        if not peaks or rate_dps[peaks[-1] : peak].min() < (1 - DIP_SHARE) * lower_dps:
            peaks.append(peak)
        elif rate_dps[peak] > rate_dps[peaks[-1]]:
            peaks[-1] = peak
    return peaks
