"""How numbers, times and names are written on every page."""

import math
import re
from collections.abc import Iterable
from datetime import date, datetime

from markupsafe import Markup, escape

from upandgo.schemas.columns import Row
from upandgo.schemas.placements import PLACEMENTS
from upandgo.schemas.protocols import PROTOCOLS

MISSING = "–"
ESTIMATED_FEATURE = "total_duration_standard"
# The iL-test's phases, by which the feature dictionary groups its features.
FEATURE_PHASES = {
    "StW": "Sit to walk",
    "W": "Walking",
    "T1": "First corner",
    "T2": "Turn around",
    "T3": "Second corner",
    "TtS": "Turn to sit",
    "Total": "Whole test",
}
# What a reader looks at first, and what stands for a phase where nothing else stands out.
MAIN_FEATURES = (
    *("total_duration", ESTIMATED_FEATURE, "w_distance", "w_steady_speed", "w_speed"),
    *("w_path_speed", "w_steady_cadence", "w_cadence", "w_stride_length", "stw_duration"),
    *("t1_duration", "t2_duration", "t3_duration", "tts_duration", "t2_angle", "t2_max_gyro_v"),
)
# Albites-Sanabria 2025, Table II.
CONDITIONS = {
    "C1": "One rise from the chair",
    "C2": "One walk",
    "C3": "The turns during the walk are those that the test requires",
    "C3.1": "Every turn is found",
    "C3.2": "The first corner is near 90°",
    "C3.3": "The turn around is near 180°",
    "C3.4": "The second corner is near 90°",
    "C3.5": "The two corners go opposite ways",
    "C4": "One turn to sit",
}


def is_number(value: float | None) -> bool:
    return value is not None and math.isfinite(value)


def number(value: float | None, decimals: int | None = None) -> str:
    """Write a value with fixed decimals or, by default, at least three significant digits."""
    if value is None or not math.isfinite(value):
        return MISSING
    size = abs(value)
    if decimals is not None:
        text = f"{value:.{decimals}f}"
    elif size == 0:
        text = "0"
    elif 1e-4 <= size < 1e7:
        text = f"{value:.{max(0, 2 - math.floor(math.log10(size)))}f}"
    else:
        text = f"{value:.2e}"
    return text.lstrip("-") if float(text) == 0 else text.replace("-", "−")


def p_value(value: float | None) -> str:
    """Write three decimals, or more where three would round a significant value up to 0.05."""
    if value is None or not math.isfinite(value):
        return MISSING
    if value < 0.001:
        return "<0.001"
    return "0.0499" if 0.0499 < value < 0.05 else number(value, 4 if 0.049 < value < 0.05 else 3)


def stars(p_adjusted: float | None) -> str:
    if p_adjusted is None:
        return ""
    return "*" * sum(p_adjusted < level for level in (0.05, 0.01, 0.001))


def interval(low: float | None, high: float | None, decimals: int | None = None) -> str:
    if not (is_number(low) and is_number(high)):
        return MISSING
    return f"{number(low, decimals)} to {number(high, decimals)}"


def count(n: int, singular: str, plural: str | None = None) -> str:
    return f"{n:,} {singular if n == 1 else plural or singular + 's'}"


def people(n: int) -> str:
    return count(n, "person", "people")


def listing(words: Iterable[str]) -> str:
    """Join words as `a`, `a and b` or `a, b and c`."""
    *first, last = list(words) or [""]
    return f"{', '.join(first)} and {last}" if first else last


def moment(time: datetime | None) -> str:
    """Write one of the warehouse's times, which are in UTC, in a form that sorts as text."""
    return MISSING if time is None else f"{time:%Y-%m-%d %H:%M} UTC"


def day(time: date) -> str:
    return f"{time:%Y-%m-%d}"


def condition_label(condition: str | None) -> str:
    return (condition or "").replace("_", " ")


def format_label(file_format: str | None) -> str | None:
    return file_format and file_format.replace("_", " ")


def test_label(test: str, placement: str) -> str:
    """Name a test with the place of its sensor."""
    name = PROTOCOLS[test].label if test in PROTOCOLS else test
    return f"{name}, {PLACEMENTS[placement].label if placement in PLACEMENTS else placement}"


def feature_label(feature: str, label: str, path_m: str | None = None) -> str:
    if feature == ESTIMATED_FEATURE and "estimate" not in label.lower():
        label += " (estimate)"
    return f"{label}, {path_m} m path" if path_m else label


def unit_label(unit: str | None) -> str:
    return "" if unit in (None, "none", "1") else str(unit).replace("/s2", "/s²").replace("^2", "²")


def units(acc_unit: str, gyro_unit: str) -> str:
    return f"{unit_label(acc_unit)}, {unit_label(gyro_unit)}"


def with_unit(label: str, unit: str | None) -> str:
    return f"{label} ({unit})" if unit_label(unit) else label


def mean_and_sd(mean: float, sd: float | None, decimals: int) -> str:
    return number(mean, decimals) + (f" ± {number(sd, decimals)}" if is_number(sd) else "")


def p_is(value: float) -> str:
    shown = p_value(value)
    return f"p < {shown[1:]}" if shown.startswith("<") else f"p = {shown}"


def significant(tests: Iterable[Row]) -> list[Row]:
    return [test for test in tests if stars(test["p_adjusted"])]


def feature_phase_label(phase: str) -> str:
    return FEATURE_PHASES[phase] + (f" ({phase})" if phase != "Total" else "")


def with_code(sentence: str) -> Markup:
    """Escape a sentence, and set what it has between backticks as code."""
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(sentence))))
