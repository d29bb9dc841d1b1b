"""A column of time stamps or packet counts, as seconds."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from upandgo.readers.tables.names import SECONDS_PER_UNIT
from upandgo.readers.tables.table import is_text, numbers, strip_thousands_marks
from upandgo.schemas.findings import Finding, Rejected
from upandgo.schemas.findings.reading import (
    CLOCK_REPAIRED,
    NO_TIME_BASE,
    TIME_REBUILT,
    TIME_ROUNDED,
    UNIT_CONFLICT,
    UNIT_INFERRED,
)
from upandgo.schemas.signals import Floats

_HOUR_S, _DAY_S = 3600, 86400
# The years 2000 to 2060, in Unix seconds and in a spreadsheet's days.
_UNIX_S = (9.4e8, 2.9e9)
_SPREADSHEET_DAYS = (36_500, 58_500)
# A thousandfold span, so that only one unit can put the rate in it.
_LIKELY_PERIOD_S = (1 / 1500, 1 / 1.5)
_POSSIBLE_PERIOD_S = (1 / 10_000, 2.0)
_COARSE_STEP_S = 0.25
# Decimal fractions of a second, and the period of a watch crystal.
_USUAL_TICKS_S = (*(10.0**-digits for digits in range(1, 10)), 1 / 32768)
# How far a sensor may run from its nominal rate, as a share.
_RATE_TOLERANCE = 0.06
_LONGEST_ORDINARY_PERIOD_S = 1 / 19
_WRAPS_AT = sorted([2**bits for bits in range(6, 33)] + [10**digits for digits in range(2, 10)])
_CLOCK_TIME = (
    r"(?i)^\s*(?P<date>.*?)[T_ ]*(?P<h>\d{1,2}):(?P<m>\d\d?)(?::(?P<s>\d\d?))?"
    r"(?:(?P<mark>[.,:])(?P<fraction>\d+))?\s*(?P<half>[ap]m)?\s*"
    r"(?:Z|UTC|GMT)?(?:(?P<sign>[-+])(?P<zone_h>\d\d):?(?P<zone_m>\d\d)?)?\s*[a-z]*\s*$"
)


def unwrap_counter(counts: Floats) -> Floats:
    """Continue a counter that starts again at a round number."""
    known = np.isfinite(counts)
    values = counts[known]
    steps = np.diff(values)
    if not (steps < 0).any() or not (steps > 0).any():
        return counts
    top = np.percentile(values, 99.9, method="lower") - min(values.min(), 0)
    period = next((period for period in _WRAPS_AT if period > top), None)
    if period is None or not (back := steps < -period / 2).any():
        return counts
    # Two recordings in one file also start again, but not from just under a round number.
    if np.median(steps[back] + period) > min(period / 8, 100 * np.median(steps[steps > 0])):
        return counts
    counted_on = counts.copy()
    counted_on[known] = np.unwrap(values, period=period)
    return counted_on


def usual_step(stamps: Floats) -> float:
    """Return the mean step without gaps. Stamps may be repeated, or come in bursts."""
    stamps = np.sort(stamps[np.isfinite(stamps)])
    lag = int(np.clip(len(stamps) // 3, 1, 500))
    return float(np.median(stamps[lag:] - stamps[:-lag]) / lag) if len(stamps) > 1 else 0.0


def stamps_in_seconds(
    cells: pa.Array, name: str, unit: str | None, rate_hz: float | None, findings: list[Finding]
) -> Floats | None:
    """Convert stamps to seconds; return None if they are no times. Raises `Rejected`."""
    stamps, unit = _parsed(cells, unit)
    known = stamps[np.isfinite(stamps)]
    if 2 * len(known) < len(stamps) or not known.any():
        return None
    if len(known) < 2:
        return stamps
    stamps = unwrap_counter(stamps)
    if not (step := usual_step(stamps)) or (len(np.unique(known)) < 4 and len(known) > 12):
        shown = str(cells[int(np.argmax(np.isfinite(stamps)))].as_py()).strip()
        message = f"The column '{name}' holds the same value, such as {shown}, row after row."
        raise Rejected(TIME_ROUNDED.found(message))
    time_s = stamps * _seconds_per_unit(known, step, name, unit, rate_hz, findings)
    return _without_coarse_steps(_without_clock_changes(time_s, findings), name, findings)


def _parsed(cells: pa.Array, unit: str | None) -> tuple[Floats, str | None]:
    if pa.types.is_temporal(cells.type) and hasattr(cells.type, "unit"):
        whole = cells.cast(pa.int64() if cells.type.bit_width == 64 else pa.int32())
        return numbers(whole) * SECONDS_PER_UNIT[cells.type.unit.replace("u", "µ")], "s"
    if is_text(cells) and 2 * (pc.sum(pc.match_substring(cells, ":")).as_py() or 0) > len(cells):
        return _clock_times(cells), "s"
    return numbers(strip_thousands_marks(cells)), unit


def _clock_times(cells: pa.Array) -> Floats:
    """Parse ISO stamps and times of day. A date in any other form is ignored."""
    # A workbook's stamp at midnight comes as a date alone.
    cells = pc.replace_substring_regex(cells, r"^(\d{4}-\d\d-\d\d)$", r"\1 00:00:00")
    parts = pc.extract_regex(cells, _CLOCK_TIME)
    text = {field.name: column for field, column in zip(parts.type, parts.flatten(), strict=True)}

    def has(name: str, value: str) -> np.ndarray:
        return pc.equal(pc.utf8_lower(text[name]), value).fill_null(False).to_numpy(False)

    hours, minutes, seconds = (numbers(text[name]) for name in "hms")
    digits = numbers(pc.utf8_length(text["fraction"]))
    # After a colon come milliseconds, which may lack their leading zeros.
    fraction = np.nan_to_num(numbers(text["fraction"])) / 10 ** np.where(
        has("mark", ":"), np.maximum(digits, 3), digits
    )
    hours = np.where(has("half", ""), hours, hours % 12 + 12 * has("half", "pm"))
    if np.isnan(seconds).all():
        # A spreadsheet shows a stamp with decimals as minutes and seconds.
        return _unwrap_times(60 * hours + minutes + fraction, _HOUR_S)
    zone_s = _HOUR_S * np.nan_to_num(numbers(text["zone_h"]))
    zone_s += 60 * np.nan_to_num(numbers(text["zone_m"]))
    time_s = _HOUR_S * hours + 60 * minutes + seconds + fraction
    time_s -= np.where(has("sign", "-"), -zone_s, zone_s)
    days = pc.strptime(text["date"], format="%Y-%m-%d", unit="s", error_is_null=True)
    if days.null_count < len(days) / 2:
        return time_s + numbers(days.cast(pa.int64()))
    return _unwrap_times(time_s, _DAY_S)


def _unwrap_times(time_s: Floats, period_s: int) -> Floats:
    known = np.isfinite(time_s)
    time_s[known] = np.unwrap(time_s[known], period=period_s)
    return time_s


def _seconds_per_unit(
    stamps: Floats,
    step: float,
    name: str,
    stated: str | None,
    rate_hz: float | None,
    findings: list[Finding],
) -> float:
    def fits(scale: float, periods_s: tuple[float, float]) -> bool:
        return periods_s[0] < step * scale <= periods_s[1]

    if stated and fits(SECONDS_PER_UNIT[stated], _POSSIBLE_PERIOD_S):
        return SECONDS_PER_UNIT[stated]
    middle = np.median(stamps)
    if _SPREADSHEET_DAYS[0] < middle < _SPREADSHEET_DAYS[1] and step < 1e-5:
        return _DAY_S
    dated = [
        unit
        for unit, scale in SECONDS_PER_UNIT.items()
        if _UNIX_S[0] < middle * scale < _UNIX_S[1] and fits(scale, _POSSIBLE_PERIOD_S)
    ]
    likely = [unit for unit, scale in SECONDS_PER_UNIT.items() if fits(scale, _LIKELY_PERIOD_S)]
    if not dated and not stated and np.median(np.diff(np.unique(stamps))) == 1 and step > 0.7:
        message = (
            f"The column '{name}' increases by 1 in each row: it may count samples or milliseconds."
        )
        raise Rejected(NO_TIME_BASE.found(message))
    # Stamps with decimals that fit seconds are a real clock. Any other unit is a guess.
    guess = likely[0] if likely and not dated and not stated and likely[0] != "s" else None
    if guess and rate_hz and (tick_s := _tick_by_rate(step, SECONDS_PER_UNIT[guess], rate_hz)):
        message = (
            f"The column '{name}' was read as ticks of {1000 * tick_s:.3g} ms, which fits the "
            f"stated rate of {rate_hz:g} Hz."
        )
        findings.append(UNIT_INFERRED.found(message, suggestion="Check that the rate is right."))
        return tick_s
    if not dated and not likely:
        if stated:
            return SECONDS_PER_UNIT[stated]
        message = f"The column '{name}' goes up by {step:.3g} a row, which fits no unit of time."
        raise Rejected(NO_TIME_BASE.found(message))
    unit = (dated or likely)[0]
    taken = f"was read as {unit}, which gives {1 / (step * SECONDS_PER_UNIT[unit]):.3g} Hz"
    if stated:
        findings.append(
            UNIT_CONFLICT.found(f"The column '{name}' cannot be in {stated}. It {taken}.")
        )
    elif not dated and unit != "s":
        remedy = "To state the unit, put it in the column's name, as in `time (ms)`."
        findings.append(UNIT_INFERRED.found(f"The column '{name}' {taken}.", suggestion=remedy))
    return SECONDS_PER_UNIT[unit]


def _tick_by_rate(step: float, guessed_s: float, rate_hz: float) -> float | None:
    """Return the length of a tick that the stated rate implies, or None to keep the guess.

    A usual tick is taken exactly, so that times follow the sensor's clock and not its nominal rate.
    """
    implied_s = 1 / (step * rate_hz)
    usual_s = min(_USUAL_TICKS_S, key=lambda tick_s: abs(np.log(tick_s / implied_s)))
    if abs(usual_s / implied_s - 1) < _RATE_TOLERANCE:
        return None if np.isclose(usual_s, guessed_s, atol=0) else usual_s
    # Milliseconds at another ordinary rate are more likely than an odd tick. That is reported.
    return None if step * guessed_s < _LONGEST_ORDINARY_PERIOD_S else implied_s


def _without_clock_changes(time_s: Floats, findings: list[Finding]) -> Floats:
    """Remove the hour by which local time jumps when summer time starts or ends."""
    known = np.flatnonzero(np.isfinite(time_s))
    steps_s = np.diff(time_s[known])
    jumps = np.abs(np.abs(steps_s) - _HOUR_S) <= 1
    if jumps.any():
        time_s[known[1:]] -= np.cumsum(jumps * np.sign(steps_s)) * _HOUR_S
        findings.append(
            CLOCK_REPAIRED.found(
                "The time stamps jump by one hour, as when summer time starts or ends. The jump "
                "was removed."
            )
        )
    return time_s


def _without_coarse_steps(time_s: Floats, name: str, findings: list[Finding]) -> Floats:
    """Rebuild stamps in whole seconds from the number of rows in each second."""
    steps_s = np.diff(time_s)
    ticks = np.flatnonzero(steps_s > 0) + 1
    if len(ticks) < 2 or len(ticks) > len(time_s) / 4:
        return time_s
    if (tick_s := float(np.median(steps_s[ticks - 1]))) < _COARSE_STEP_S:
        return time_s
    periods_s = np.diff(time_s[ticks]) / np.diff(ticks)
    period_s = (time_s[ticks[-1]] - time_s[ticks[0]]) / (ticks[-1] - ticks[0])
    seen = f"The column '{name}' changes only every {tick_s:.3g} s"
    if (steps_s < 0).any() or np.abs(periods_s / period_s - 1).max() > 0.15:
        raise Rejected(TIME_ROUNDED.found(f"{seen}, after uneven numbers of rows."))
    findings.append(
        TIME_REBUILT.found(
            f"{seen}. The number of rows shows that the rate is {1 / period_s:.4g} Hz."
        )
    )
    rebuilt_s: Floats = time_s[ticks[0]] + (np.arange(len(time_s)) - ticks[0]) * period_s
    return rebuilt_s


def rate_stated_in(preamble: str) -> float | None:
    """Return the rate in lines such as `// Update Rate: 100.0Hz`, if they give just one."""
    number = r"(\d+(?:[.,]\d+)?)"
    pattern = (
        rf"(?:rate|freq\w*|frecuencia|fr[ée]quence|\bfs|\bat)\W*{number}\s*hz"
        rf"|(?:(?:sampl\w+|update|output|acquisition)[ _]?(?:rate|freq\w*)"
        r"|\bfs\b|rate.?hz|\(hz\)|\[hz\])"
        rf"(?:\W*hz)?[^\w\n]*{number}(?![\d.]|\s*(?:khz|ms))"
    )
    lines = (line for line in preamble.split("\n") if not re.search("(?i)cut|pass|heart", line))
    rates = {
        float((found[1] or found[2]).replace(",", "."))
        for line in lines
        for found in re.finditer(pattern, line[:1000], re.IGNORECASE)
    }
    return (rates.pop() or None) if len(rates) == 1 else None
