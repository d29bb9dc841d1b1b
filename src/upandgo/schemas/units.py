"""The units that sensors are read in, and the ways in which people spell them."""

import math
import re
import unicodedata
from functools import lru_cache
from typing import Literal

AccUnit = Literal["m/s^2", "g", "mg"]
GyroUnit = Literal["deg/s", "rad/s"]

_STANDARD_GRAVITY_MPS2 = 9.80665
MPS2_PER_UNIT: dict[AccUnit, float] = {
    "m/s^2": 1.0,
    "g": _STANDARD_GRAVITY_MPS2,
    "mg": _STANDARD_GRAVITY_MPS2 / 1000,
}
DPS_PER_UNIT: dict[GyroUnit, float] = {"deg/s": 1.0, "rad/s": math.degrees(1)}

# Matched against a spelling that has only its letters and digits left.
_ACC_SPELLINGS: dict[AccUnit, str] = {
    "m/s^2": r"m(eters?|etres?)?(p|per)?s(ec(ond)?)?(2|s|squared)",
    "g": r"gs?|gn|gforce",
    "mg": r"mg|millig",
}
_GYRO_SPELLINGS: dict[GyroUnit, str] = {
    "deg/s": r"dps|deg(rees?)?((p|per)?s(ec(ond)?)?1?)?",
    "rad/s": r"rad(ians?)?((p|per)?s(ec(ond)?)?1?)?",
}


@lru_cache(maxsize=256)
def _bare(spelling: str) -> str:
    text = unicodedata.normalize("NFKC", re.sub("[°º˚]", "deg", spelling)).lower()
    return re.sub("[^a-z0-9]", "", text)


def acc_unit_spelled(spelling: str) -> AccUnit | None:
    """Return the unit that `m/s²`, `m/(s^2)`, `G` and the like stand for."""
    bare = _bare(spelling)
    return next((u for u, form in _ACC_SPELLINGS.items() if re.fullmatch(form, bare)), None)


def gyro_unit_spelled(spelling: str) -> GyroUnit | None:
    """Return the unit that `°/s`, `dps`, `rad/sec` and the like stand for."""
    bare = _bare(spelling)
    return next((u for u, form in _GYRO_SPELLINGS.items() if re.fullmatch(form, bare)), None)
