"""Give a phone's acceleration the usual form: with gravity, and +1 g on the axis that points up.

Apple's phones report the opposite sign. That is an exact mirror image of a valid recording, so
the samples cannot show it: only the format or the settings can.
"""

from dataclasses import dataclass, replace

import numpy as np

from upandgo.core.spelling import name_key
from upandgo.readers.tables.triple import Triple
from upandgo.schemas.findings import Finding
from upandgo.schemas.findings.reading import SIGN_ASSUMED
from upandgo.schemas.sensor import Sensor
from upandgo.schemas.signals import Channel

_MAX_EXTRAPOLATION_S = 0.1
# Between 1 g in g and in m/s^2.
_MAX_LENGTH_IN_G = 3


@dataclass(frozen=True)
class Sign:
    """Whether a file has Apple's sign. `doubt` is a sentence, if that is only assumed."""

    is_apple: bool = False
    doubt: str = ""


def add_gravity(linear: Channel, gravity: Channel) -> Channel:
    """Add gravity at the accelerometer's stamps, which are as a rule its own too."""
    if np.array_equal(gravity.time_s, linear.time_s):
        return replace(linear, values=linear.values + gravity.values)
    order = np.argsort(gravity.time_s)[: np.isfinite(gravity.time_s).sum()]
    time_s, values = gravity.time_s[order], gravity.values[order]
    between = np.column_stack([np.interp(linear.time_s, time_s, axis) for axis in values.T])
    outside_s = np.maximum(time_s[0] - linear.time_s, linear.time_s - time_s[-1])
    between[outside_s > _MAX_EXTRAPOLATION_S] = np.nan
    return replace(linear, values=linear.values + between)


def sign_by_names(acc: Triple, gyro: Triple, total: Channel) -> Sign:
    """Recognize the names of Apple's Core Motion, which gives g where Android gives m/s^2."""
    names = " ".join(map(name_key, {*acc.table.names, *gyro.table.names}))
    marks = [mark in names for mark in ("useracceleration", "rotationrate")]
    like_apple = (any(marks) or acc.quantity == "linear") and _is_in_g(total)
    if like_apple and all(marks):
        return Sign(is_apple=True)
    if all(marks) or like_apple:
        return Sign(doubt="The columns look like an iPhone's, but they may have been converted.")
    if "accelerationincludinggravity" in names:
        return Sign(doubt="A web browser gives the opposite sign on an iPhone.")
    return Sign()


def _is_in_g(acc: Channel) -> bool:
    lengths = np.linalg.norm(acc.values, axis=1)
    return bool(np.mean(lengths < _MAX_LENGTH_IN_G) > np.mean(lengths >= _MAX_LENGTH_IN_G))


def with_usual_sign(acc: Channel, sign: Sign, sensor: Sensor, findings: list[Finding]) -> Channel:
    """Reverse Apple's sign. The setting `acc_sign` overrules what the file suggests."""
    if sensor.acc_sign:
        sign = Sign(is_apple=sensor.acc_sign == "apple")
    if sign.doubt:
        taken = "reversed, as for an iPhone" if sign.is_apple else "kept, as for Android"
        message = (
            f"{sign.doubt} The sign of the acceleration was {taken}. If that is wrong, left and "
            "right are swapped."
        )
        findings.append(SIGN_ASSUMED.found(message))
    return replace(acc, values=-acc.values) if sign.is_apple else acc
