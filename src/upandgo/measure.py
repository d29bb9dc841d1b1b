"""Measuring one recording: read, harmonize, find the steps, segment, and extract the features.

Runs and `analyze` both call this module, and each stage runs once.
"""

import time
import traceback
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from upandgo.dsp.steps import detect_steps
from upandgo.dsp.window import crop_to_test
from upandgo.features.extract import extract_trial
from upandgo.features.sensor_findings import check_sensor
from upandgo.features.site_evidence import trial_evidence
from upandgo.harmonization.standardize import describe, standardize
from upandgo.readers.registry import read_recording
from upandgo.schemas.findings import Finding, Rejected, status_of
from upandgo.schemas.findings.gathering import MEASURING_CRASHED
from upandgo.schemas.findings.running import MEASURING_INTERRUPTED
from upandgo.schemas.ids import id_key
from upandgo.schemas.placements import Placement
from upandgo.schemas.plan import MeasurePlan
from upandgo.schemas.results import Extraction, Inspection, MethodResult, TrialResult
from upandgo.schemas.segments import Segment, Segmentation
from upandgo.schemas.sensor import Sensor
from upandgo.schemas.signals import BodySignal, RecordingFiles, UnreadableTrial
from upandgo.schemas.steps import Steps
from upandgo.segmentation.conditions import check_conditions
from upandgo.segmentation.corrections import apply_corrections
from upandgo.segmentation.methods import METHODS
from upandgo.segmentation.trained import TrainedModel
from upandgo.windows import harmonize_window, in_file_time, in_window_time

_NOT_THE_FILES_FAULT = {MEASURING_CRASHED.code, MEASURING_INTERRUPTED.code}


def measure_recording(
    files: RecordingFiles, plan: MeasurePlan, models: Mapping[str, TrainedModel] | None = None
) -> list[TrialResult]:
    """Measure each trial of a recording. Whatever is wrong with it becomes a finding."""
    results = []
    for trial in harmonize_recording(files, plan):
        if trial.signal is None:
            results.append(_reject(trial, plan))
        else:
            results += map(in_file_time, _measure_signal(trial, trial.signal, plan, models or {}))
    return results


def harmonize_recording(files: RecordingFiles, plan: MeasurePlan) -> Iterator[TrialResult]:
    """Yield each trial of a recording, with its signal or with the findings that reject it."""
    try:
        raw_trials = read_recording(files, plan.sensor, placement=plan.placement, to_measure=True)
    except Exception as error:
        label = plan.trial or "1"
        yield TrialResult(source_path=files.name, trial=label, findings=explain_error(error))
        return
    for raw in raw_trials:
        label = ".".join(part for part in (plan.trial, raw.trial) if part) or "1"
        trial = TrialResult(source_path=files.name, trial=label)
        if isinstance(raw, UnreadableTrial):
            yield replace(trial, findings=raw.findings)
            continue
        try:
            standard, device = standardize(raw, plan.sensor)
            signal, start_s = harmonize_window(standard, plan)
        except Exception as error:
            yield replace(trial, findings=explain_error(error))
        else:
            yield replace(
                trial,
                findings=signal.findings,
                device=device,
                signal=signal,
                signal_start_s=start_s,
            )


def inspect_recording(
    files: RecordingFiles, sensor: Sensor, placement: Placement = "lower-back"
) -> Iterator[Inspection]:
    """Check only the format. A recording that is short or shows no test is still readable."""
    try:
        raw_trials = read_recording(files, sensor, placement=placement)
    except Exception as error:
        yield Inspection(source_path=files.name, findings=explain_error(error))
        return
    for raw in raw_trials:
        seen = Inspection(source_path=files.name, trial=raw.trial or "1", format=raw.format)
        if isinstance(raw, UnreadableTrial):
            yield replace(seen, findings=raw.findings)
            continue
        try:
            device, findings = describe(raw, sensor)
        except Exception as error:
            yield replace(seen, findings=explain_error(error))
        else:
            yield replace(seen, findings=findings, device=device)


def unmeasured(name: str, plan: MeasurePlan, finding: Finding) -> TrialResult:
    """Return the result for a recording on which measuring did not finish."""
    return _reject(TrialResult(source_path=name, trial=plan.trial or "1"), plan, finding)


def should_try_again(trial: TrialResult) -> bool:
    """Tell whether a stage failed for a reason that may not be in the file."""
    return _has_crash(trial.findings) or any(method.crashed for method in trial.methods)


def explain_error(error: Exception) -> tuple[Finding, ...]:
    """Turn an error into findings, so that a failure on one file does not stop the others."""
    if isinstance(error, MemoryError):
        # This worker is replaced, and the job is given to the next.
        raise error
    for cause in (error, error.__cause__):
        # A library may raise an OSError for bad content, but only the system gives it a number.
        if isinstance(cause, OSError) and cause.errno:
            return (MEASURING_INTERRUPTED.found(f"The system reported: {cause.strerror}."),)
    if isinstance(error, ImportError):
        return (MEASURING_INTERRUPTED.found(f"A library cannot be loaded: {error}."),)
    if isinstance(error, Rejected):
        return error.findings
    frame = traceback.extract_tb(error.__traceback__)[-1]
    where = f"{Path(frame.filename).name}, line {frame.lineno}"
    return (MEASURING_CRASHED.found(f"{type(error).__name__} in {where}: {error}"),)


@dataclass(frozen=True)
class _Attempt:
    """What one method found in a whole signal."""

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
        yield _reject(trial, plan, *explain_error(error))
        return
    own, *others = (
        _run_method(method, signal, steps, plan, models.get(method)) for method in plan.methods
    )
    performances: list[Segmentation | None] = [*own.performances] or [None]
    is_only = len(performances) == 1
    for number, automatic in enumerate(performances, start=1):
        answers = [_method_result(own, automatic, plan)]
        answers += [
            _method_result(other, _matching_performance(other, automatic, is_only=is_only), plan)
            for other in others
        ]
        label = trial.trial if is_only else f"{trial.trial}.{number}"
        found = replace(trial, trial=label, methods=tuple(answers))
        segmentation, refusals = _correct(found, signal, automatic, plan)
        found = replace(found, findings=found.findings + refusals)
        if segmentation is None:
            found = replace(found, findings=found.findings + own.failure)
        else:
            found = _add_features(found, signal, steps, segmentation, plan)
        yield _add_evidence(found, signal, steps, segmentation, plan)


def _run_method(
    method: str, signal: BodySignal, steps: Steps, plan: MeasurePlan, model: TrainedModel | None
) -> _Attempt:
    started_s = time.perf_counter()
    try:
        performances = METHODS[method].segment(signal, plan.setup, model, steps)
    except Exception as error:
        return _Attempt(method, [], explain_error(error), time.perf_counter() - started_s)
    return _Attempt(method, performances, (), time.perf_counter() - started_s)


def _matching_performance(
    attempt: _Attempt, own: Segmentation | None, *, is_only: bool
) -> Segmentation | None:
    """Return the performance of another method that shares most time with the study's own."""
    if own is None:
        return next(iter(attempt.performances), None)

    def shared_s(other: Segmentation) -> float:
        end_s = min(own.segments[-1].end_s, other.segments[-1].end_s)
        return end_s - max(own.segments[0].start_s, other.segments[0].start_s)

    # Among several performances, one that shares no time is the answer for another.
    candidates = [other for other in attempt.performances if is_only or shared_s(other) > 0]
    return max(candidates, key=shared_s, default=None)


def _method_result(
    attempt: _Attempt, found: Segmentation | None, plan: MeasurePlan
) -> MethodResult:
    segments = found.segments if found else ()
    errors = " ".join(one.message for one in attempt.failure if one.severity == "error")
    return MethodResult(
        method=attempt.method,
        segments=segments,
        conditions=check_conditions(segments, plan.setup.protocol)[0],
        cut_off=found.cut_off if found else frozenset(),
        first_step_s=found.first_step_s if found else None,
        failure=None if found else errors or "The method did not find this trial.",
        crashed=_has_crash(attempt.failure),
        elapsed_s=attempt.elapsed_s / max(len(attempt.performances), 1),
    )


def _correct(
    trial: TrialResult, signal: BodySignal, automatic: Segmentation | None, plan: MeasurePlan
) -> tuple[Segmentation | None, tuple[Finding, ...]]:
    """Apply the reviewers' corrections of this trial, or say why they cannot be applied."""
    corrections = [
        in_window_time(correction, trial.signal_start_s)
        for correction in plan.corrections
        if id_key(correction.trial) == id_key(trial.trial)
    ]
    if not corrections:
        return automatic, ()
    try:
        return apply_corrections(automatic, corrections, signal, plan.setup), ()
    except Rejected as refusal:
        return automatic, refusal.findings


def _add_features(
    trial: TrialResult,
    signal: BodySignal,
    steps: Steps,
    segmentation: Segmentation,
    plan: MeasurePlan,
) -> TrialResult:
    setup = plan.setup
    findings = trial.findings + segmentation.findings
    findings += check_conditions(segmentation.segments, setup.protocol)[1]
    try:
        extracted = extract_trial(signal, segmentation, setup, steps)
    except Exception as error:
        extracted = Extraction(findings=explain_error(error))
    findings += extracted.findings

    def without_withheld_angles(segments: tuple[Segment, ...]) -> tuple[Segment, ...]:
        withheld = extracted.withheld_angles
        return tuple(
            replace(one, angle_deg=None) if one.phase in withheld else one for one in segments
        )

    trial = replace(
        trial,
        findings=findings,
        segments=without_withheld_angles(segmentation.segments),
        cut_off=segmentation.cut_off,
        methods=tuple(
            replace(one, segments=without_withheld_angles(one.segments)) for one in trial.methods
        ),
    )
    if status_of(findings) == "rejected":
        return trial
    return replace(
        trial,
        features=extracted.features,
        missing=extracted.missing,
        steps=extracted.steps,
        stride_length_basis=extracted.stride_length_basis,
    )


def _add_evidence(
    trial: TrialResult,
    signal: BodySignal,
    steps: Steps,
    segmentation: Segmentation | None,
    plan: MeasurePlan,
) -> TrialResult:
    """Add what the trial shows about its sensor and settings. A rejected trial shows some too."""
    try:
        if segmentation:
            signal, segmentation, steps, _ = crop_to_test(signal, segmentation, steps)
        evidence = trial_evidence(signal, segmentation, plan.setup, steps)
    except Exception as error:
        return replace(trial, findings=trial.findings + explain_error(error), features={}, steps=())
    return replace(trial, evidence=evidence, findings=(*trial.findings, *check_sensor(evidence)))


def _reject(trial: TrialResult, plan: MeasurePlan, *further: Finding) -> TrialResult:
    """Mark every method as failed, because of the trial's findings."""
    findings = trial.findings + further
    attempts = (_Attempt(method, [], findings, 0.0) for method in plan.methods)
    methods = tuple(_method_result(attempt, None, plan) for attempt in attempts)
    return replace(trial, findings=findings, methods=methods)


def _has_crash(findings: tuple[Finding, ...]) -> bool:
    return any(finding.code in _NOT_THE_FILES_FAULT for finding in findings)
