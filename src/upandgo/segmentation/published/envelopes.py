"""The envelopes of Rashid 2025, and its rules for the movement window and for sitting down.

`adaptive` and the window classifiers share these, as they do in the paper, and `forest` takes its
movement window from here. `adaptive` lists the departures from the paper.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from upandgo.dsp.filters import low_pass, running_mean
from upandgo.schemas.segments import Span
from upandgo.schemas.signals import RATE_HZ, BodySignal, Floats, Mask
from upandgo.segmentation.published.runs import runs, sample, span
from upandgo.segmentation.published.trimming import seat_to_seat

CUTOFF_HZ = 6.0
BASELINE_HZ = 0.25
ACC_WINDOW_S = 0.15
GYRO_WINDOW_S = 0.2
ONSET_S = 1.5
ONSET_MADS = 2.0
ACC_MADS = 2.25
GYRO_MADS = 2.0
SEATED_S = 0.6
# The paper's recordings have this much rest at either end, and its thresholds count on it.
REST_S = 5.0
# Beside a brisk test, less is added. With more rest than movement, every threshold is zero.
MAX_REST_SHARE = 0.35
# Rest is below these, or below this share of the envelope's median in the movement.
REST_ACC_MPS2 = 0.25
REST_GYRO_DPS = 8.0
REST_SHARE = 0.25
# A slow transfer can stay under the thresholds, but tilts the sensor by more than this.
TRANSFER_TILT_DEG = 20.0
# A longer rest parts one movement from the next.
LONGEST_PAUSE_S = 5.0
# The descent is looked for in acceleration slower than a step.
DESCENT_HZ = 1.0
DESCENT_REACH_S = 4.0


@dataclass(frozen=True)
class Envelopes:
    """How hard the body accelerates and rotates at each sample."""

    dynamic_acc_mps2: Floats
    acc_mps2: Floats
    gyro_dps: Floats

    @classmethod
    def of(cls, signal: BodySignal) -> "Envelopes":
        length = np.linalg.norm(low_pass(signal.acc_mps2, CUTOFF_HZ), axis=1)
        dynamic = length - low_pass(length, BASELINE_HZ)
        rotation = np.linalg.norm(low_pass(signal.gyro_dps, CUTOFF_HZ), axis=1)
        return cls(dynamic, rms(dynamic, ACC_WINDOW_S), rms(rotation, GYRO_WINDOW_S))


def rms(values: Floats, window_s: float) -> Floats:
    return np.sqrt(running_mean(values**2, window_s).clip(0))


def turning_dps(signal: BodySignal) -> Floats:
    """Compute the rate of rotation about gravity."""
    return low_pass(np.gradient(signal.heading_deg) * RATE_HZ, CUTOFF_HZ)


def threshold(envelope: Floats, mads: float) -> float:
    median = np.median(envelope)
    return float(median + mads * np.median(np.abs(envelope - median)))


def movement_window(signal: BodySignal, envelopes: Envelopes) -> Span | None:
    """Find the test's movement, from rest to rest; None if the person never moves.

    Trained models have learnt positions and scales within this window, so it must not change.
    """
    bouts = runs(envelopes.gyro_dps > REST_GYRO_DPS, bridge_s=LONGEST_PAUSE_S, at_least_s=SEATED_S)
    found = _find_movement(signal, envelopes, bouts.tolist(), np.inf)
    return span(found[0][0], found[0][-1]) if found else None


def threshold_window(signal: BodySignal, envelopes: Envelopes, contacts_s: Floats) -> Span | None:
    """Find the paper's window, from the first to the last crossing of its thresholds.

    A slow transfer can stay under them. The window then reaches out to rest at that end.
    """
    bouts = seat_to_seat(signal, contacts_s)
    if not (found := _find_movement(signal, envelopes, bouts, MAX_REST_SHARE)):
        return None
    moving, strong = found
    pitch_deg = signal.pitch_deg[moving]

    def skipped(order: slice) -> int:
        crossing = int(np.argmax(strong[order]))
        return crossing if np.ptp(pitch_deg[order][: crossing + 1]) < TRANSFER_TILT_DEG else 0

    return span(moving[skipped(slice(None))], moving[-1 - skipped(slice(None, None, -1))])


def _find_movement(
    signal: BodySignal, envelopes: Envelopes, bouts: Sequence[Sequence[int]], max_rest_share: float
) -> tuple[NDArray[np.intp], Mask] | None:
    """List the movement of the bout with most turning, and mark what is above the thresholds."""
    acc, gyro = envelopes.acc_mps2, envelopes.gyro_dps
    if not bouts:
        return None
    first, last = max(bouts, key=lambda bout: np.ptp(signal.heading_deg[bout[0] : bout[1] + 1]))
    bout = slice(first, last + 1)
    rest = np.zeros(round(min(2 * sample(REST_S), max_rest_share * (last - first))))
    trial_acc, trial_gyro = np.r_[acc[bout], rest], np.r_[gyro[bout], rest]
    early = np.arange(last + 1 - first) <= sample(ONSET_S)
    acc_threshold = np.where(
        early, threshold(trial_acc, ONSET_MADS), threshold(trial_acc, ACC_MADS)
    )
    strong = (acc[bout] > acc_threshold) | (gyro[bout] > threshold(trial_gyro, GYRO_MADS))

    moving: Mask = (gyro[bout] > max(REST_GYRO_DPS, REST_SHARE * np.median(gyro[bout]))) | (
        acc[bout] > max(REST_ACC_MPS2, REST_SHARE * np.median(acc[bout]))
    )
    pitch_deg = signal.pitch_deg[bout]
    moves = [
        (start, end)
        for start, end in runs(moving, bridge_s=SEATED_S)
        if strong[start : end + 1].any() or np.ptp(pitch_deg[start : end + 1]) > TRANSFER_TILT_DEG
    ]
    if not moves:
        return None
    inside = np.arange(moves[0][0], moves[-1][1] + 1)
    return first + inside, strong[inside]


def sitting(envelopes: Envelopes, after_s: float, end_s: float) -> Span | None:
    """Find sitting down: from the drop in acceleration before landing, to the window's end."""
    slow = low_pass(envelopes.dynamic_acc_mps2, DESCENT_HZ)
    first, last = sample(max(after_s, end_s - DESCENT_REACH_S)), sample(end_s)
    if last - first < 2:
        return None
    stretch = slow[first : last + 1]
    impulse = int(np.argmax(stretch - np.minimum.accumulate(stretch)))
    if impulse == 0:
        return None
    drop = int(np.argmin(stretch[:impulse]))
    (level,) = (stretch[:drop] >= 0.1 * stretch[drop]).nonzero()
    return span(first + (level[-1] if level.size else 0), last)
