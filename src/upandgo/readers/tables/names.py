"""What a column holds, by its name."""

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
_ACC = r"acc(el|l|e)?|acceler\w+|aceler\w+|accél\w+|beschleunigung\w*|g ?force|g f"
_GYRO = (
    r"gyro?|g[yi]ros[ck]op\w*|giro|ang(ular)? ?(vel(ocity)?|rate|speed)|rot(ation)? ?rate"
    r"|rate of turn|omega|drehrate"
)
_QUANTITIES: dict[Quantity, re.Pattern[str]] = {
    "linear": re.compile(
        rf"\b(lin(ear)?e?|free|user|dynamic) ?({_ACC})\b|\b({_ACC}) (lin\w*|free|without g\w*)\b"
    ),
    "gravity": re.compile(r"\bgrav(ity)?\b(?<!including gravity)(?<!with gravity)"),
    "gyro": re.compile(rf"\b({_GYRO})\b"),
    "acc": re.compile(rf"\b({_ACC})\b"),
}
_LETTERS: dict[str, Quantity] = {"a": "acc", "g": "gyro", "w": "gyro", "ω": "gyro"}
_NOT_SAMPLES = re.compile(
    rf"\b(ang(ular)?|rot\w*) ({_ACC})\b|\b(bias|drift|offset|accuracy|mean|std|sd|rms|max|min"
    r"|range|peak|norm|magnitude|absolute|earth|global|world|time|timestamp)\b"
)
_GLUED = re.compile(rf"([xyz])({_ACC}|{_GYRO})|({_ACC}|{_GYRO}|gf|[agwω])([xyz])")
# Words that tell one sensor's variants apart, and not one sensor from another.
_LESSER_VARIANTS = {"raw", "uncal", "uncalibrated", "hr", "wr", "filtered", "filt", "high"}
_FILLERS = _LESSER_VARIANTS | {"axis", "cal", "calibrated", "total", "ln", "data", "value"}
_FILLERS |= {"including", "with", "g", "gravity", "rotation", "values", "in"}

SECONDS_PER_UNIT = {"s": 1.0, "ms": 1e-3, "µs": 1e-6, "ns": 1e-9}
_TIME_UNITS = {
    "s": r"s|secs?|seconds?",
    "ms": r"ms|msecs?|millis(ec(ond)?s?)?",
    "µs": r"[uμ]s|[uμ]secs?|micros(ec(ond)?s?)?",
    "ns": r"ns|nsecs?|nanos(ec(ond)?s?)?",
}
_TIME = re.compile(
    r"\bt$|^t\b|\b(ts|\w*time(stamps?|fine)?|stamp|epoch?|elapsed|date|utc|unix|clock|zeit\w*|temps|tiempo"
    r"|tempo|tijd|latency|seconds|secs?|millis(econds)?|micros(econds)?|nanos(econds)?|ms)\b"
)
_NOT_TIME = re.compile(r"\b(zone|delta|diff|dt|interval|step|start|end|offset|duration)\b")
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


@lru_cache(maxsize=4096)
def axis_name(name: str) -> AxisName | None:
    """`pelvis_ACCEL_x`, `Gyroscope X (deg/s)`, `x_acc`, `wz` and the like."""
    parts, unit = _words_and_unit(name.replace("gF", "gf"))
    parts = [piece for part in parts for piece in _unglued(part)]
    axes = next((table for table in (_AXES, _OTHER_AXES) if table.keys() & set(parts)), None)
    if axes is None or _NOT_SAMPLES.search(" ".join(parts)):
        return None
    at = max(index for index, part in enumerate(parts) if part in axes)
    quantity, rest = quantity_named(" ".join(parts[:at] + parts[at + 1 :]))
    if quantity is None and at and parts[at - 1] in _LETTERS and axes is _AXES:
        quantity, rest = _LETTERS[parts[at - 1]], parts[: at - 1] + parts[at + 1 :]
        if quantity == "gyro" and acc_unit_spelled(unit):
            quantity = "acc"
    label = " ".join(part for part in rest if part not in _FILLERS)
    if quantity is None and (axes is not _AXES or label):
        return None
    return AxisName(quantity, axes[parts[at]], label, unit, variant_rank(rest))


def variant_rank(parts: list[str]) -> int:
    return sum(1 + part.startswith("uncal") for part in _LESSER_VARIANTS.intersection(parts))


def quantity_named(text: str) -> tuple[Quantity | None, list[str]]:
    """The quantity that these lower-case words name, and the words that are left."""
    for quantity, pattern in _QUANTITIES.items():
        if pattern.search(text):
            return quantity, pattern.sub(" ", text).split()
    return None, text.split()


def file_label(stem: str) -> tuple[Quantity | None, str]:
    """What a file's name says of its quantity, and of its sensor."""
    quantity, rest = quantity_named(" ".join(words(stem)))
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
    for word in reversed(words(name)):
        for unit, spelling in _TIME_UNITS.items():
            if re.fullmatch(spelling, word):
                return unit
    return None


@lru_cache(maxsize=4096)
def is_time(name: str) -> bool:
    text = " ".join(words(_BRACKETS.sub("", name)))
    if "°" in name or axis_name(name) or _NOT_TIME.search(text):
        return False
    return bool(_TIME.search(text))


@lru_cache(maxsize=4096)
def is_counter(name: str) -> bool:
    """A column with no name counts too: it is a data frame's index."""
    text = " ".join(words(name))
    return text not in ("id", "s") and bool(_COUNTER.fullmatch(text))
