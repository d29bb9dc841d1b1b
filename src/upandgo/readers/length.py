"""Refusing a text of hours by its first and last rows, before the rest is parsed."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from upandgo.harmonization.clock import LONGEST_S, too_long
from upandgo.readers.bundle import Bundle, File
from upandgo.schemas.findings import Rejected
from upandgo.schemas.signals import Floats, RawRecording, UnreadableTrial

# A smaller text is parsed whole in a fraction of a second.
LARGE_BYTES = 10_000_000
_END_BYTES = 250_000
# The median of this many stamps is not moved by a stray one.
_END_SAMPLES = 21
_MIN_SHARE_FOR_ESTIMATE = 0.9


def refuse_long_text(
    bundle: Bundle, read: Callable[[Bundle], Sequence[RawRecording | UnreadableTrial]]
) -> None:
    """Raise `Rejected` if the ends prove the recording too long. Any doubt is left to a reading."""
    ends = {file: _ends_of(file) for file in bundle.files if _is_large_text(file)}
    if not ends:
        return
    try:
        trials = read(replace(bundle, files=tuple(ends.get(file, file) for file in bundle.files)))
    except Rejected:
        return
    if len(trials) != 1 or not isinstance(raw := trials[0], RawRecording):
        return
    duration_s = min(_span_s(raw.acc.time_s), _span_s(raw.gyro.time_s))
    if len(bundle.files) == 1 and _is_timed_by_rows(raw.acc.time_s):
        [(whole, part)] = ends.items()
        lines = part.data.count(b"\n")
        duration_s *= whole.data.count(b"\n") / lines
        # An estimate, and none at all where a sensor's columns end before the others do.
        if (
            len(raw.acc.time_s) < _MIN_SHARE_FOR_ESTIMATE * lines
            or _MIN_SHARE_FOR_ESTIMATE * duration_s < LONGEST_S
        ):
            return
    if duration_s > LONGEST_S:
        raise Rejected(too_long(duration_s))


def _is_large_text(file: File) -> bool:
    # A zero byte means UTF-16 or no text, and neither can be cut at a line feed.
    start = file.data[:_END_BYTES]
    return len(file.data) > LARGE_BYTES and b"\n" in start and b"\0" not in start


def _ends_of(file: File) -> File:
    first = file.data[:_END_BYTES].rpartition(b"\n")[0]
    last = file.data[-_END_BYTES:].partition(b"\n")[2]
    return File(file.name, first + b"\n" + last)


def _span_s(time_s: Floats) -> float:
    known_s = time_s[np.isfinite(time_s)]
    if len(known_s) < 2 * _END_SAMPLES:
        return 0.0
    return float(np.median(known_s[-_END_SAMPLES:]) - np.median(known_s[:_END_SAMPLES]))


def _is_timed_by_rows(time_s: Floats) -> bool:
    """Tell whether times come from a rate alone: a clock would jump at the part left out."""
    steps_s = np.diff(time_s)
    return bool(len(steps_s) and np.allclose(steps_s, steps_s[0]))
