"""The time of each row of a table: from stamps, else a counter or the row's number and a rate."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from upandgo.harmonization.clock import rate_disagreement
from upandgo.readers.tables.counters import (
    commonest_step,
    read_counts,
    rows_if_no_clock,
    runs_one_way,
)
from upandgo.readers.tables.names import is_counter, is_time, time_unit_in
from upandgo.readers.tables.stamps import stamps_in_seconds
from upandgo.schemas.findings import Finding, Rejected
from upandgo.schemas.findings.reading import (
    NO_TIME_BASE,
    TIME_REBUILT,
    TIME_ROUNDED,
    TIME_UNREADABLE,
)
from upandgo.schemas.signals import Floats


@dataclass(frozen=True, kw_only=True)
class TimeBase:
    """Where a table's time may be found. Columns are in order of preference."""

    stamps: tuple[int, ...] = ()
    counters: tuple[int, ...] = ()
    # The stamps' unit, where the format fixes it.
    unit: str | None = None
    # The rate that the file states.
    rate_hz: float | None = None
    # Whether the format guarantees that its counter counts this sensor's samples only.
    counter_is_clock: bool = False

    @property
    def columns(self) -> list[int]:
        return [*self.stamps, *self.counters]


def time_base_by_names(names: Sequence[str], rate_hz: float | None) -> TimeBase:
    stamps = [index for index, name in enumerate(names) if is_time(name)]
    counters = [index for index, name in enumerate(names) if is_counter(name)]
    # A data frame's index may be its time, and is the last resort either way.
    unnamed = [index for index in counters if not names[index] or "nnamed" in names[index]]
    counters.sort(key=lambda index: index in unnamed)
    return TimeBase(stamps=(*stamps, *unnamed[:1]), counters=tuple(counters), rate_hz=rate_hz)


def row_times_s(
    base: TimeBase,
    names: Sequence[str],
    cells: Mapping[int, pa.Array],
    setting_hz: float | None,
    findings: list[Finding],
    signal: Floats | None = None,
) -> Floats:
    """Return each row's time. `signal`, a sensor's values, shows whether a counter is a clock."""
    rate_hz = base.rate_hz or setting_hz
    refusals: list[Finding] = []
    counters = list(base.counters)
    coarse: tuple[Floats, list[Finding]] | None = None
    for index in base.stamps:
        if index in base.counters and read_counts(cells[index]) is not None:
            continue
        said: list[Finding] = []
        try:
            unit = base.unit or time_unit_in(names[index])
            time_s = stamps_in_seconds(cells[index], names[index], unit, rate_hz, said)
        except Rejected as refusal:
            refusals += refusal.findings
            counters += [index] if refusal.findings[0].code == NO_TIME_BASE.code else []
            continue
        if index in base.counters and (time_s is None or not runs_one_way(time_s)):
            continue
        if time_s is None:
            refusals += _unreadable_time_findings(names[index], cells[index])
            continue
        if any(finding.code == TIME_REBUILT.code for finding in said):
            coarse = coarse or (time_s, said)
            continue
        findings += said + check_nominal_rate(time_s, base.rate_hz)
        return time_s
    if coarse:
        findings += coarse[1]
        return coarse[0]

    if rate_hz is None:
        has = "counts its samples, but has no times" if counters else "has no time column"
        raise Rejected(*refusals or [NO_TIME_BASE.found(f"The file {has} and states no rate.")])
    findings += [
        TIME_REBUILT.found(f"{refusal.message} The samples were assumed to be at {rate_hz:g} Hz.")
        for refusal in refusals
        if refusal.code in (TIME_ROUNDED.code, TIME_UNREADABLE.code)
    ]
    for index in counters:
        if (counts := read_counts(cells[index])) is None:
            continue
        if signal is not None and not base.counter_is_clock:
            rows = rows_if_no_clock(counts, signal, names[index], findings)
            if rows is not None:
                return rows / rate_hz
        # The settings give the rate of the rows; a file gives that of its counter.
        return counts / (1 if base.rate_hz else commonest_step(counts)) / rate_hz
    return np.arange(len(next(iter(cells.values())))) / rate_hz


def _unreadable_time_findings(name: str, cells: pa.Array) -> list[Finding]:
    """Report a column of unreadable times, unless it is empty or holds only the day."""
    different = pc.unique(cells.drop_null())
    if len(different) < 4:
        return []
    shown = str(different[1].as_py())[:40]
    return [
        TIME_UNREADABLE.found(
            f"The column '{name}' does not hold times. It has values such as '{shown}'."
        )
    ]


def check_nominal_rate(time_s: Floats, nominal_hz: float | None) -> list[Finding]:
    """Report a difference between the clock and the file's stated rate."""
    steps_s = np.diff(time_s[np.isfinite(time_s)])
    if not nominal_hz or not len(steps_s) or not (usual_s := np.median(steps_s)) > 0:
        return []
    regular = np.abs(steps_s / usual_s - 1) < 0.75
    # Stamps that come in bursts show no rate at a glance.
    if regular.mean() < 0.8:
        return []
    return rate_disagreement("The header says", nominal_hz, 1 / steps_s[regular].mean())
