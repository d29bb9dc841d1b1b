"""Tell what a column holds by its name."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from upandgo.core.spelling import words
from upandgo.schemas.units import acc_unit_spelled, gyro_unit_spelled

# `linear` is acceleration without gravity.
Quantity = Literal["acc", "gyro", "linear", "gravity"]

_BRACKETS = re.compile(r"[(\[{](.*)[)\]}]")
_AXES = {"x": 0, "y": 1, "z": 2}
_OTHER_AXES = {"v": 0, "vt": 0, "is": 0, "ml": 1, "ap": 2, "pa": 2}
_ACC = r"acc(el|l|e|m)?|acceler\w+|aceler\w+|accél\w+|beschleunigung\w*|g ?force|g f|加速度"
_GYRO = (
    r"gyr[om]?|g[yi]ros[ck]op\w*|giro|ang(ular)? ?(vel(ocity)?|rate|speed)|rot(ation)? ?rate"
    r"|rate of turn|omega|drehrate|角速度"
)
_QUANTITIES: dict[Quantity, re.Pattern[str]] = {
    "linear": re.compile(
        rf"\b(lin(ear)?e?|free|user|dynamic) ?({_ACC})\b|\blacm\b"
        rf"|\b({_ACC}) (lin\w*|free|(without|no|minus|excl\w*) g\w*|gravity (removed|free))\b"
    ),
    "gravity": re.compile(r"\b(grav(ity)?|grvm)\b"),
    "gyro": re.compile(rf"\b({_GYRO})\b"),
    "acc": re.compile(rf"\b({_ACC})\b"),
}
_LETTERS: dict[str, Quantity] = {"a": "acc", "g": "gyro", "w": "gyro", "ω": "gyro"}
_NOT_SAMPLES = re.compile(
    rf"\b(ang(ular)?|rot\w*) ({_ACC})\b|\b(bias|drift|offset|accuracy|mean|std|sd|rms|max|min"
    r"|range|peak|norm|magnitude|absolute|earth|global|world|time|timestamp)\b"
)
# Phrases whose single words would exclude a column, and the variant that each stands for.
_PHRASES = {
    r"\b(wide|high|full|extended) range\b": "wr",
    r"\blow (noise|range)\b": "ln",
    r"\b(bias|drift|offset) (corr\w*|comp\w*|removed|free)\b": "cal",
    r"\b(no|without|zero) (bias|drift|offset)\b(?! comp)": "cal",
    r"\b(incl\w*|with|plus) grav(ity)?\b": "total",
    r"\b(real time|sd (card|log))\b": "",
}
# Units of values that are not calibrated.
COUNT_UNITS = re.compile(r"(?i)counts?|lsb|adc|no[_ ]units?|bits|[ui]1[26]")
_GLUED = re.compile(rf"([xyz])({_ACC}|{_GYRO})|({_ACC}|{_GYRO}|gf|as|[agwω])([xyz])")
# Words that tell one sensor's variants apart, and not one sensor from another.
_LESSER_VARIANTS = {"raw", "uncal", "uncalibrated", "hr", "wr", "filtered", "filt", "high"}
_UNCALIBRATED_RANK = 10
_FILLERS = _LESSER_VARIANTS | {"axis", "cal", "calibrated", "total", "ln", "data", "value"}
_FILLERS |= {"with", "g", "gravity", "rotation", "values", "in"}

SECONDS_PER_UNIT = {"s": 1.0, "ms": 1e-3, "µs": 1e-6, "ns": 1e-9}
_TIME_UNITS = {
    "s": r"s|secs?|seconds?",
    "ms": r"ms|msecs?|millis(ec(ond)?s?)?",
    "µs": r"[uμ]s|[uμ]secs?|micros(ec(ond)?s?)?",
    "ns": r"ns|nsecs?|nanos(ec(ond)?s?)?",
}
_TIME = re.compile(
    r"\bt$|^t\b|\b(ts|\w*time(stamps?|fine)?|stamp|epoch?|elapsed|date|utc|unix|clock|zeit\w*|temps|tiempo"
    r"|tempo|tijd|latency|seconds|secs?|millis(econds)?|micros(econds)?|nanos(econds)?|ms"
    r"|\w*时间)\b"
)
_NOT_TIME = re.compile(r"\b(zone|delta|diff|dt|interval|step|start|end|offset|duration)\b")
# In these phrases, such a word says where the clock starts.
_TIME_ORIGIN = re.compile(r"\b(since|from|after|to) (\w+ ){0,2}start\b|(?<=^time )offset\b")
_COUNTER = re.compile(
    r"((packet|sample|frame|seq(uence)?|row) ?)?(count(er)?|index|idx|n(o|r|um(ber)?)?|id)?s?"
    r"|unnamed \d+|.* counter|ticks?"
)


@dataclass(frozen=True)
class AxisName:
    """`quantity` is None for a bare `x`, whose file's name must say what it is."""

    quantity: Quantity | None
    axis: int
    label: str
    unit: str
    # How far down it comes among one sensor's variants.
    rank: int
    # The letter that alone names the quantity, as in `gx`.
    letter: str = ""


@lru_cache(maxsize=4096)
def axis_name(name: str) -> AxisName | None:
    """Parse a name such as `pelvis_ACCEL_x`, `Gyroscope X (deg/s)`, `x_acc` or `wz`."""
    parts, unit = _words_and_unit(name.replace("gF", "gf"))
    parts = _replace_phrases([piece for part in parts for piece in _unglued(part)])
    axes = next((table for table in (_AXES, _OTHER_AXES) if table.keys() & set(parts)), None)
    if axes is None or _NOT_SAMPLES.search(" ".join(parts)):
        return None
    at = max(index for index, part in enumerate(parts) if part in axes)
    quantity, rest = quantity_named(" ".join(parts[:at] + parts[at + 1 :]))
    before = parts[at - 1] if quantity is None and at and axes is _AXES else ""
    # WitMotion's `AsX` is angular speed.
    letter = "w" if before == "as" and gyro_unit_spelled(unit) else before
    if letter in _LETTERS:
        quantity, rest = _LETTERS[letter], parts[: at - 1] + parts[at + 1 :]
        if quantity == "gyro" and acc_unit_spelled(unit):
            quantity = "acc"
    label = " ".join(part for part in rest if part not in _FILLERS)
    if quantity is None and (axes is not _AXES or label):
        return None
    rank = variant_rank(rest) + _UNCALIBRATED_RANK * bool(COUNT_UNITS.fullmatch(unit))
    return AxisName(quantity, axes[parts[at]], label, unit, rank, letter * (letter in _LETTERS))


def _replace_phrases(parts: list[str]) -> list[str]:
    text = " ".join(parts)
    for phrase, variant in _PHRASES.items():
        text = re.sub(phrase, variant, text)
    return text.split()


def variant_rank(parts: list[str]) -> int:
    return sum(1 + part.startswith("uncal") for part in _LESSER_VARIANTS.intersection(parts))


def quantity_named(text: str) -> tuple[Quantity | None, list[str]]:
    """Return the quantity that these lower-case words name, and the words that are left."""
    for quantity, pattern in _QUANTITIES.items():
        if pattern.search(text):
            return quantity, pattern.sub(" ", text).split()
    return None, text.split()


def file_label(stem: str) -> tuple[Quantity | None, str]:
    """Return the quantity and the sensor's label that a file's name gives."""
    quantity, rest = quantity_named(" ".join(_replace_phrases(words(stem))))
    return quantity, " ".join(part for part in rest if part not in _FILLERS)


@lru_cache(maxsize=4096)
def unit_in(name: str) -> str:
    return _words_and_unit(name)[1]


def _words_and_unit(name: str) -> tuple[list[str], str]:
    if (inside := _BRACKETS.search(name)) and inside[1].lower() not in _AXES:
        rest = words(f"{name[: inside.start()]} {name[inside.end() :]}")
        if rest and not quantity_named(" ".join(words(inside[1])))[0]:
            return rest, inside[1].strip()
    parts = words(name.replace("°", " deg "))
    for start in range(max(len(parts) - 4, 1), len(parts)):
        unit = " ".join(parts[start:])
        if acc_unit_spelled(unit) or gyro_unit_spelled(unit):
            return parts[:start], unit
    return parts, ""


def _unglued(word: str) -> list[str]:
    if not _GLUED.fullmatch(word):
        return [word]
    if word[0] in _AXES:
        return [word[0], word[1:]]
    return ["acc" if word[:-1] == "gf" else word[:-1], word[-1]]


def time_unit_in(name: str) -> str | None:
    # `mSecs` is one word.
    name = re.sub(
        r"(?i)(?<![a-z])([mnuµμ]|milli|micro|nano)s", lambda found: found[0].lower(), name
    )
    for word in reversed(words(name)):
        for unit, spelling in _TIME_UNITS.items():
            if re.fullmatch(spelling, word):
                return unit
    return None


@lru_cache(maxsize=4096)
def is_time(name: str) -> bool:
    text = " ".join(words(_BRACKETS.sub("", name)))
    if "°" in name or axis_name(name) or _NOT_TIME.search(_TIME_ORIGIN.sub("", text)):
        return False
    return bool(_TIME.search(text))


@lru_cache(maxsize=4096)
def is_counter(name: str) -> bool:
    """A column with no name counts too: it is a data frame's index."""
    text = " ".join(words(name))
    return text not in ("id", "s") and bool(_COUNTER.fullmatch(text))
