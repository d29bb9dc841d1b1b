"""How well found intervals match reference intervals.

Every argument is an array with one value for each trial, in seconds. NaN in a found time means that
the method failed, which counts against it. NaN in a reference time means unknown, which is skipped.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

# Two video frames (McCreath Frangakis 2024, the threshold paper).
ALLOWANCE_S = 0.06


class SampleScores(NamedTuple):
    """Shares from 0 to 1; NaN where there is nothing to divide by."""

    accuracy: float
    sensitivity: float
    specificity: float
    precision: float


def jaccard(
    start_s: ArrayLike, end_s: ArrayLike, reference_start_s: ArrayLike, reference_end_s: ArrayLike
) -> NDArray[np.float64]:
    """Return overlap over union for each trial: 0 for a failure, NaN for an unknown reference."""
    start, end, true_start, true_end = _floats(start_s, end_s, reference_start_s, reference_end_s)
    overlap = _overlap(start, end, true_start, true_end)
    union = np.nan_to_num(end - start) + (true_end - true_start) - overlap
    return np.divide(overlap, union, out=np.full(union.shape, np.nan), where=union > 0)


def sample_scores(
    start_s: ArrayLike,
    end_s: ArrayLike,
    reference_start_s: ArrayLike,
    reference_end_s: ArrayLike,
    recording_s: ArrayLike,
    allowance_s: float = ALLOWANCE_S,
) -> SampleScores:
    """Score one phase against the rest of the recording, with all trials' samples pooled.

    Each found boundary is forgiven up to `allowance_s` of its error. Time is measured, not counted
    in samples, so the result is that of any high sampling rate. Where a recording's length is
    unknown, it is taken to stop with the phase.
    """
    times = _floats(start_s, end_s, reference_start_s, reference_end_s, recording_s)
    known = ~np.isnan(times[2] + times[3])
    start, end, true_start, true_end, length = (values[known] for values in times)
    start = start + np.clip(true_start - start, -allowance_s, allowance_s)
    end = end + np.clip(true_end - end, -allowance_s, allowance_s)

    total = np.fmax(length, np.fmax(end, true_end)).sum()
    in_phase = (true_end - true_start).sum()
    claimed = np.nansum(end - start)
    hits = _overlap(start, end, true_start, true_end).sum()
    rightly_left = total - in_phase - (claimed - hits)
    return SampleScores(
        accuracy=_ratio(hits + rightly_left, total),
        sensitivity=_ratio(hits, in_phase),
        specificity=_ratio(rightly_left, total - in_phase),
        precision=_ratio(hits, claimed),
    )


def accuracy_ad(found_s: ArrayLike, reference_s: ArrayLike, step_time_s: ArrayLike) -> float:
    """Return the share of boundaries less than the person's mean step time from their reference.

    A failure is a miss. A found boundary of a person with no known step time cannot be judged.
    """
    found, reference, step_time = _floats(found_s, reference_s, step_time_s)
    judged = ~np.isnan(reference) & (np.isnan(found) | ~np.isnan(step_time))
    return _ratio((np.abs(found - reference) < step_time).sum(), judged.sum())


def _floats(*values: ArrayLike) -> tuple[NDArray[np.float64], ...]:
    return tuple(np.broadcast_arrays(*(np.atleast_1d(np.asarray(v, float)) for v in values)))


def _overlap(start: NDArray, end: NDArray, true_start: NDArray, true_end: NDArray) -> NDArray:
    return np.nan_to_num(np.minimum(end, true_end) - np.maximum(start, true_start)).clip(min=0)


def _ratio(part: float, whole: float) -> float:
    # Rounding leaves a few femtoseconds where a phase fills its recording.
    return float(np.clip(part / whole, 0, 1)) if whole > 1e-9 else float("nan")
