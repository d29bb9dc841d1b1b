"""One recording in; findings, segments and features out. Runs and `analyze` both come here."""

import time
import traceback
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from upandgo.dsp.steps import detect_steps
from upandgo.features.extract import extract_features
from upandgo.harmonization.body import to_body_frame
from upandgo.harmonization.standardize import describe, standardize
from upandgo.readers.registry import read_recording
from upandgo.schemas.findings import Finding, Rejected, status_of
from upandgo.schemas.findings.gathering import MEASURING_CRASHED
from upandgo.schemas.ids import id_key
from upandgo.schemas.plan import MeasurePlan
from upandgo.schemas.results import Inspection, MethodResult, TrialResult
from upandgo.schemas.segments import Segmentation
from upandgo.schemas.sensor import Sensor
from upandgo.schemas.signals import BodySignal, RecordingFiles, UnreadableTrial
from upandgo.schemas.steps import Steps
from upandgo.segmentation.conditions import check_conditions
from upandgo.segmentation.corrections import apply_corrections
from upandgo.segmentation.methods import METHODS
from upandgo.segmentation.trained import TrainedModel


def measure_recording(
    files: RecordingFiles, plan: MeasurePlan, models: Mapping[str, TrainedModel] | None = None
) -> list[TrialResult]:
    """Measure each trial of a recording. Whatever is wrong with it becomes a finding."""
    results = []
    for trial in harmonize_recording(files, plan):
        if trial.signal is None:
            results.append(replace(trial, methods=_all_failed(plan, trial.findings)))
        else:
            results += _measure_signal(trial, trial.signal, plan, models or {})
    return results


def harmonize_recording(files: RecordingFiles, plan: MeasurePlan) -> Iterator[TrialResult]:
    """Each trial that a recording holds, with its signal or with the findings that reject it."""
    try:
        raw_trials = read_recording(files, plan.sensor, to_measure=True)
    except Exception as error:
        yield TrialResult(
            source_path=files.name, trial=plan.trial or "1", findings=_findings_from(error)
        )
        return
    for raw in raw_trials:
        label = ".".join(part for part in (plan.trial, raw.trial) if part) or "1"
        trial = TrialResult(source_path=files.name, trial=label)
        if isinstance(raw, UnreadableTrial):
            yield replace(trial, findings=raw.findings)
            continue
        try:
            standard, device = standardize(raw, plan.sensor)
            signal = to_body_frame(standard, plan.placement)
        except Exception as error:
            yield replace(trial, findings=_findings_from(error))
        else:
            yield replace(trial, findings=signal.findings, device=device, signal=signal)


def inspect_recording(files: RecordingFiles, sensor: Sensor) -> Iterator[Inspection]:
    """Judge only the format: a short, still or slow recording reads all the same."""
    try:
        raw_trials = read_recording(files, sensor)
    except Exception as error:
        yield Inspection(source_path=files.name, findings=_findings_from(error))
        return
    for raw in raw_trials:
        seen = Inspection(source_path=files.name, trial=raw.trial or "1", format=raw.format)
        if isinstance(raw, UnreadableTrial):
            yield replace(seen, findings=raw.findings)
            continue
        try:
            device, findings = describe(raw, sensor)
        except Exception as error:
            yield replace(seen, findings=_findings_from(error))
        else:
            yield replace(seen, findings=findings, device=device)


def unmeasured(name: str, plan: MeasurePlan, finding: Finding) -> TrialResult:
    """The result for a recording on which measuring did not come to an end."""
    return TrialResult(
        source_path=name,
        trial=plan.trial or "1",
        findings=(finding,),
        methods=_all_failed(plan, (finding,)),
    )


@dataclass(frozen=True)
class _Attempt:
    """What one method made of a whole signal."""

    method: str
    performances: list[Segmentation]
    failure: tuple[Finding, ...]
    elapsed_s: float


def _measure_signal(
    trial: TrialResult, signal: BodySignal, plan: MeasurePlan, models: Mapping[str, TrainedModel]
) -> Iterator[TrialResult]:
    try:
        steps = detect_steps(signal, plan.placement)
    except Exception as error:
        findings = trial.findings + _findings_from(error)
        yield replace(trial, findings=findings, methods=_all_failed(plan, findings))
        return
    own, *others = (
        _attempt(method, signal, steps, plan, models.get(method)) for method in plan.methods
    )
    performances: list[Segmentation | None] = [*own.performances] or [None]
    for number, automatic in enumerate(performances, start=1):
        answers = [_answer(own, automatic, plan)]
        answers += [
            _answer(other, _counterpart(other, automatic, is_only=len(performances) == 1), plan)
            for other in others
        ]
        yield _with_features(
            replace(
                trial,
                trial=f"{trial.trial}.{number}" if len(performances) > 1 else trial.trial,
                methods=tuple(answers),
            ),
            signal,
            steps,
            automatic,
            own.failure,
            plan,
        )


def _attempt(
    method: str, signal: BodySignal, steps: Steps, plan: MeasurePlan, model: TrainedModel | None
) -> _Attempt:
    started_s = time.perf_counter()
    try:
        performances, failure = METHODS[method].segment(signal, plan.setup, model, steps), ()
    except Exception as error:
        return _Attempt(method, [], _findings_from(error), time.perf_counter() - started_s)
    return _Attempt(method, performances, failure, time.perf_counter() - started_s)


def _counterpart(
    attempt: _Attempt, own: Segmentation | None, *, is_only: bool
) -> Segmentation | None:
    """The performance, in another method's answer, that shares most time with the study's."""
    if own is None:
        return next(iter(attempt.performances), None)

    def shared_s(other: Segmentation) -> float:
        end_s = min(own.segments[-1].end_s, other.segments[-1].end_s)
        return end_s - max(own.segments[0].start_s, other.segments[0].start_s)

    # Among several performances, one that shares no time is the answer for another.
    candidates = [other for other in attempt.performances if is_only or shared_s(other) > 0]
    return max(candidates, key=shared_s, default=None)


def _answer(attempt: _Attempt, found: Segmentation | None, plan: MeasurePlan) -> MethodResult:
    segments = found.segments if found else ()
    return MethodResult(
        method=attempt.method,
        segments=segments,
        conditions=check_conditions(segments, plan.setup.protocol)[0],
        cut_off=found.cut_off if found else frozenset(),
        first_step_s=found.first_step_s if found else None,
        failure=None if found else _errors(attempt.failure) or "It did not find this performance.",
        elapsed_s=attempt.elapsed_s / max(len(attempt.performances), 1),
    )


def _with_features(
    trial: TrialResult,
    signal: BodySignal,
    steps: Steps,
    segmentation: Segmentation | None,
    failure: tuple[Finding, ...],
    plan: MeasurePlan,
) -> TrialResult:
    setup, findings = plan.setup, trial.findings
    if corrections := [c for c in plan.corrections if id_key(c.trial) == id_key(trial.trial)]:
        try:
            segmentation = apply_corrections(segmentation, corrections, signal, setup)
        except Rejected as refusal:
            findings += refusal.findings
    if segmentation is None:
        return replace(trial, findings=findings + failure)

    findings += segmentation.findings + check_conditions(segmentation.segments, setup.protocol)[1]
    try:
        features, feature_findings = extract_features(signal, segmentation, setup, steps)
    except Exception as error:
        features, feature_findings = {}, _findings_from(error)
    findings += feature_findings
    return replace(
        trial,
        findings=findings,
        segments=segmentation.segments,
        cut_off=segmentation.cut_off,
        features={} if status_of(findings) == "rejected" else features,
    )


def _all_failed(plan: MeasurePlan, findings: tuple[Finding, ...]) -> tuple[MethodResult, ...]:
    attempts = (_Attempt(method, [], findings, 0.0) for method in plan.methods)
    return tuple(_answer(attempt, None, plan) for attempt in attempts)


def _errors(findings: tuple[Finding, ...]) -> str:
    return " ".join(finding.message for finding in findings if finding.severity == "error")


def _findings_from(error: Exception) -> tuple[Finding, ...]:
    """A rejection's findings. A fault of ours on one file must not stop the other files."""
    if isinstance(error, Rejected):
        return error.findings
    if isinstance(error, MemoryError):
        # The machine's state, not the file's: a result must not be kept for it.
        raise error
    frame = traceback.extract_tb(error.__traceback__)[-1]
    where = f"{Path(frame.filename).name}, line {frame.lineno}"
    return (MEASURING_CRASHED.found(f"{type(error).__name__} in {where}: {error}"),)
