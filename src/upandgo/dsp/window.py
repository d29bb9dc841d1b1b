"""Cutting a stretch of time out of a signal."""

from dataclasses import fields, replace
from typing import TypeVar

import numpy as np

from upandgo.schemas.segments import Segmentation, Span
from upandgo.schemas.signals import BodySignal, SensorSignal, samples
from upandgo.schemas.steps import Steps

# A test is measured with this much of the recording on either side, for the filters to settle.
MARGIN_S = 10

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


def crop_to_test(
    signal: BodySignal, segmentation: Segmentation, steps: Steps
) -> tuple[BodySignal, Segmentation, Steps, int]:
    """Cut one test out of a long recording, and also return the second at which the cut starts."""
    start_s = max(int(segmentation.segments[0].start_s) - MARGIN_S, 0)
    window = Span(start_s, max(segment.end_s for segment in segmentation.segments) + MARGIN_S)
    if start_s >= signal.duration_s or window.duration_s >= signal.duration_s:
        return signal, segmentation, steps, 0
    return crop(signal, window), segmentation.shifted(-start_s), steps.within(window), start_s
