"""Thins a recording's signals to the few hundred points that its plot is drawn from.

matplotlib would take a hundred times as long, and a study has thousands of these.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from upandgo.reports import wording
from upandgo.schemas.signals import Floats, Mask

# A trace is drawn on a grid of this size, which the browser stretches to fit.
COLUMNS, LEVELS = 600, 200
# A long test gets more columns, so that its steps can be seen when the reader zooms in.
_COLUMNS_PER_S, _MOST_COLUMNS = 8, 2400


@dataclass(frozen=True, kw_only=True)
class Signals:
    """The columns that are drawn, named as in the signal's Parquet file."""

    time_s: Floats
    heading_deg: Floats
    pitch_deg: Floats
    gyro_v_dps: Floats
    acc_v_mps2: Floats
    acc_clipped: Mask
    gyro_clipped: Mask
    in_gap: Mask


class Tick(NamedTuple):
    label: str
    # In per cent: from the left for a time, from the top for a value.
    at: float


class Band(NamedTuple):
    """A stretch of the time axis, in per cent of its width."""

    left: float
    width: float


class Trace(NamedTuple):
    title: str
    path: str
    ticks: list[Tick]
    clipped: list[Band]


@dataclass(frozen=True)
class SignalChart:
    start_s: float
    end_s: float
    # The whole signal, of which `start_s` to `end_s` is shown.
    first_s: float
    last_s: float
    columns: int
    time_ticks: list[Tick]
    traces: list[Trace]
    gaps: list[Band]

    @property
    def is_cropped(self) -> bool:
        return (self.start_s, self.end_s) != (self.first_s, self.last_s)

    def at(self, time_s: float) -> float:
        share = (time_s - self.start_s) / (self.end_s - self.start_s)
        return round(100 * min(max(share, 0.0), 1.0), 2)

    def band(self, start_s: float, end_s: float) -> Band:
        return Band(self.at(start_s), round(max(self.at(end_s) - self.at(start_s), 0.0), 2))


def signal_chart(
    signals: Signals, events_s: Sequence[float], margin_s: float = 3.0
) -> SignalChart | None:
    """Chart the stretch around `events_s`, or all of the recording if there are none."""
    time_s = signals.time_s
    if len(time_s) < 2:
        return None
    shown = slice(None)
    if events_s:
        first, last = np.searchsorted(time_s, [min(events_s) - margin_s, max(events_s) + margin_s])
        if last - first >= 2:
            shown = slice(first, last + 1)
    start_s, end_s = float(time_s[shown][0]), float(time_s[shown][-1])
    columns = COLUMNS
    if events_s:
        columns = min(max(round(_COLUMNS_PER_S * (end_s - start_s)), COLUMNS), _MOST_COLUMNS)
    trace = partial(_trace, columns)
    heading_deg = signals.heading_deg[shown]
    acc_clipped, gyro_clipped = (
        _bands(signals.acc_clipped[shown]),
        _bands(signals.gyro_clipped[shown]),
    )
    return SignalChart(
        start_s,
        end_s,
        float(time_s[0]),
        float(time_s[-1]),
        columns,
        [
            Tick(f"{tick:g}", round(100 * (tick - start_s) / (end_s - start_s), 2))
            for tick in _round_values(start_s, end_s, 8)
        ],
        [
            trace("Direction (°), left is up", heading_deg - heading_deg[0], 90, [], angle=True),
            trace("Forward lean (°)", signals.pitch_deg[shown], 20, []),
            trace("Turning speed (°/s)", signals.gyro_v_dps[shown], 60, gyro_clipped),
            trace("Vertical acceleration (m/s²)", signals.acc_v_mps2[shown], 3, acc_clipped),
        ],
        _bands(signals.in_gap[shown]),
    )


def _round_values(low: float, high: float, at_most: int, *, angle: bool = False) -> list[float]:
    """List round values between two bounds; for a heading, eighths, quarters or whole turns."""
    rough = (high - low) / at_most
    if angle:
        step = 45 * 2.0 ** max(math.ceil(math.log2(rough / 45)), 0)
    else:
        decade = 10.0 ** math.floor(math.log10(rough))
        step = next(decade * factor for factor in (1, 2, 5, 10) if decade * factor >= rough)
    return [step * n for n in range(math.ceil(low / step), math.floor(high / step) + 1)]


def _trace(
    columns: int,
    title: str,
    values: Floats,
    least_span: float,
    clipped: list[Band],
    *,
    angle: bool = False,
) -> Trace:
    # `least_span` keeps the noise of a still sensor from looking like movement.
    middle = float(values.max() + values.min()) / 2
    span = 1.12 * max(float(np.ptp(values)), least_span)
    low, high = middle - span / 2, middle + span / 2
    ticks = [
        Tick(wording.number(tick, 0), round(100 * (high - tick) / span, 1))
        for tick in _round_values(low, high, 4, angle=angle)
    ]
    kept = peak_samples(values, columns)
    x = np.rint(kept * (2 * columns / (len(values) - 1))).astype(int)
    y = np.rint((high - values[kept]) * (LEVELS / span)).astype(int)
    moves = np.column_stack([np.diff(x), np.diff(y)])
    # Equal moves in a row are one straight line.
    firsts = np.flatnonzero(np.r_[True, (moves[1:] != moves[:-1]).any(axis=1)])
    steps = str(np.add.reduceat(moves, firsts).ravel().tolist())[1:-1].replace(",", "")
    return Trace(title, f"M{x[0]} {y[0]}l{steps.replace(' -', '-')}", ticks, clipped)


def peak_samples(values: Floats, most_columns: int = COLUMNS) -> np.ndarray:
    """Choose the samples to draw: each column's lowest and highest, so that no peak is lost."""
    size = math.ceil(len(values) / most_columns)
    columns = np.append(values, [values[-1]] * (-len(values) % size)).reshape(-1, size)
    starts = np.arange(len(columns)) * size
    kept = np.zeros(len(values), bool)
    kept[starts + columns.argmin(axis=1)] = kept[starts + columns.argmax(axis=1)] = True
    kept[[0, -1]] = True
    return np.flatnonzero(kept)


def _bands(mask: Mask) -> list[Band]:
    """Find the stretches where `mask` holds, widened to whole columns so that one sample shows."""
    if not mask.any():
        return []
    columns = np.zeros(COLUMNS + 2, dtype=bool)
    edges = np.arange(len(mask) + 1) * COLUMNS // len(mask)
    for first, last in np.flatnonzero(np.diff(np.r_[False, mask, False])).reshape(-1, 2):
        columns[1 + edges[first] : 1 + max(edges[last], edges[first] + 1)] = True
    runs = np.flatnonzero(np.diff(columns)).reshape(-1, 2) * (100 / COLUMNS)
    return [Band(round(left, 2), round(right - left, 2)) for left, right in runs.tolist()]
