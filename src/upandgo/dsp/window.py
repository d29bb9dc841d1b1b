"""Cutting a stretch of time out of a signal."""

from dataclasses import fields, replace
from typing import TypeVar

import numpy as np

from upandgo.schemas.segments import Span
from upandgo.schemas.signals import BodySignal, SensorSignal, samples

Signal = TypeVar("Signal", bound=SensorSignal)


def crop(signal: Signal, span: Span) -> Signal:
    """Return the samples from the start of `span` to its end. Time and heading start at zero."""
    within = samples(*span)
    count = len(signal.acc_mps2)
    traces = {
        field.name: values[within.start : within.stop + 1]
        for field in fields(signal)
        if isinstance(values := getattr(signal, field.name), np.ndarray) and len(values) == count
    }
    if isinstance(signal, BodySignal):
        traces["heading_deg"] = traces["heading_deg"] - traces["heading_deg"][0]
    return replace(signal, **traces)  # type: ignore[arg-type]
