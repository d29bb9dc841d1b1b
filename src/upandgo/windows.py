"""Measuring one stretch of a recording, with times that count from the file's first sample."""

import re
from dataclasses import replace

from upandgo.dsp.window import crop
from upandgo.harmonization.body import to_body_frame
from upandgo.schemas.findings import Finding, Rejected
from upandgo.schemas.findings.running import WINDOW_OUTSIDE_RECORDING
from upandgo.schemas.plan import Correction, MeasurePlan
from upandgo.schemas.results import TrialResult
from upandgo.schemas.segments import Segment, Span
from upandgo.schemas.signals import RATE_HZ, BodySignal, SensorSignal

# The rest beside a test shows the gyroscope's bias and gravity, so harmonization sees it too.
CONTEXT_S = 15.0
MIN_WINDOW_S = 1.0


def harmonize_window(signal: SensorSignal, plan: MeasurePlan) -> tuple[BodySignal, float]:
    """Return the plan's stretch of a recording in body axes, and the time at which it starts."""
    if plan.window_s is None:
        return to_body_frame(signal, plan.placement), 0.0
    start_s = round((plan.window_s[0] or 0) * RATE_HZ) / RATE_HZ
    end_s = min(plan.window_s[1] or signal.duration_s, signal.duration_s)
    if end_s - start_s < MIN_WINDOW_S:
        raise Rejected(
            WINDOW_OUTSIDE_RECORDING.found(
                f"The trial is logged as starting at {start_s:g} s. The recording is "
                f"{signal.duration_s:.1f} s long, and less than {MIN_WINDOW_S:g} s of the trial "
                "is in it."
            )
        )
    context = Span(max(start_s - CONTEXT_S, 0), end_s + CONTEXT_S)
    body = to_body_frame(crop(signal, context), plan.placement)
    return crop(body, Span(start_s - context.start_s, end_s - context.start_s)), start_s


def in_window_time(correction: Correction, start_s: float) -> Correction:
    """Return a correction with its times counted from the start of the window."""
    bounds = {"start_s": correction.start_s, "end_s": correction.end_s}
    return correction.model_copy(
        update={side: _moved(time_s, -start_s) for side, time_s in bounds.items()}
    )


def in_file_time(trial: TrialResult) -> TrialResult:
    """Return a window's result with its times counted from the file's first sample."""
    if not (start_s := trial.signal_start_s):
        return trial

    def moved(segments: tuple[Segment, ...]) -> tuple[Segment, ...]:
        return tuple(
            replace(
                one, start_s=round(one.start_s + start_s, 6), end_s=round(one.end_s + start_s, 6)
            )
            for one in segments
        )

    assert trial.signal
    return replace(
        trial,
        segments=moved(trial.segments),
        steps=tuple(replace(one, time_s=round(one.time_s + start_s, 6)) for one in trial.steps),
        methods=tuple(
            replace(
                one, segments=moved(one.segments), first_step_s=_moved(one.first_step_s, start_s)
            )
            for one in trial.methods
        ),
        findings=tuple(
            one if one in trial.signal.findings else _with_time_origin(one, start_s)
            for one in trial.findings
        ),
    )


def _moved(time_s: float | None, by_s: float) -> float | None:
    return None if time_s is None else round(time_s + by_s, 6)


def _with_time_origin(finding: Finding, start_s: float) -> Finding:
    if not re.search(r"\d s\b", finding.message):
        return finding
    origin = f"Times in this message count from {start_s:g} s, the start given in the trial log."
    return replace(finding, message=f"{finding.message} {origin}")
