"""Read a packet counter, and decide whether it can serve as a clock."""

import numpy as np
import pyarrow as pa

from upandgo.readers.tables.stamps import unwrap_counter
from upandgo.readers.tables.table import numbers, strip_thousands_marks
from upandgo.schemas.findings import Finding
from upandgo.schemas.findings.reading import COUNTER_IGNORED, TIME_REBUILT
from upandgo.schemas.signals import Floats

_FEWEST_SKIPS = 16
_PARTS = 8
_WINDOW_ROWS = 11
# A step this many times the mean is a loss in any counter.
_LOSS_STEPS = 8
# Over two rows, a smooth signal changes 100% more than over one, and noise changes 0% more.
_LEAST_GROWTH = 0.3
_UNEVEN_SHARE = 0.1


def read_counts(cells: pa.Array) -> Floats | None:
    """Read a column of whole numbers that mostly go one way; return None for any other."""
    counts = numbers(strip_thousands_marks(cells))
    known = counts[np.isfinite(counts)]
    steps = np.diff(known)
    if (
        2 * len(steps) < len(counts)
        or np.mean(known == np.floor(known)) < 0.9
        or np.mean(steps != 0) < 0.3
        or not runs_one_way(known)
    ):
        return None
    return unwrap_counter(counts)


def runs_one_way(values: Floats) -> bool:
    steps = np.diff(values)
    fewer, more = sorted([np.sum(steps > 0), np.sum(steps < 0)])
    return bool(fewer < more / 2)


def commonest_step(counts: Floats) -> float:
    steps, times = np.unique(np.diff(np.unique(counts[np.isfinite(counts)])), return_counts=True)
    return float(steps[np.argmax(times)])


def rows_if_no_clock(
    counts: Floats, signal: Floats, name: str, findings: list[Finding]
) -> Floats | None:
    """Return the rows' numbers if the counter also counts other packets, else None.

    Such a counter skips throughout the recording, and the signal does not jump where it skips.
    """
    steps = np.diff(counts)
    if not (steps > 0).all():
        return None
    usual = np.percentile(steps, 10, method="lower")
    skips = steps > usual
    parts_with_skips = sum(part.any() for part in np.array_split(skips, _PARTS))
    if skips.sum() < _FEWEST_SKIPS or parts_with_skips < _PARTS - 1:
        return None
    changes, double_changes = (
        np.nan_to_num(np.linalg.norm(signal[lag:] - signal[:-lag], axis=1)) for lag in (1, 2)
    )
    growth = double_changes.sum() / changes.sum() - 1
    seen = f"The column '{name}' goes up in uneven steps throughout the file"
    if growth > _LEAST_GROWTH:
        if _jump_at_skips(changes, np.minimum(steps, 3 * usual)) > growth / 3:
            return None
        message = f"{seen}, but the signal shows that no samples are lost there."
        findings.append(COUNTER_IGNORED.found(message))
    elif skips.mean() > _UNEVEN_SHARE:
        findings.append(TIME_REBUILT.found(f"{seen}, so it was not used as a clock."))
    else:
        return None
    lost = steps > _LOSS_STEPS * np.median(steps)
    return np.append(0, np.cumsum(np.where(lost, np.round(steps / steps[~lost].mean()), 1)))


def _jump_at_skips(changes: Floats, steps: Floats) -> float:
    """Regress the signal's change on the counter's step: 1 if samples are lost, 0 if none are."""
    window = np.ones(_WINDOW_ROWS) / _WINDOW_ROWS
    local_change, local_step = (np.convolve(one, window, "valid") for one in (changes, steps))
    inner = slice(_WINDOW_ROWS // 2, -(_WINDOW_ROWS // 2))
    excess = steps[inner] / local_step - 1
    return float((changes[inner] - local_change) @ excess / (local_change @ excess**2))
