"""Every feature of one trial, with a finding for each that is withheld or implausible."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from upandgo.dsp.steps import detect_steps
from upandgo.dsp.window import crop_to_test
from upandgo.features import gait
from upandgo.features.clipping import distorted, with_peaks_restored
from upandgo.features.definitions import FORMULAS
from upandgo.features.trial import Trial
from upandgo.features.withholding import CLIPPED_CAUSE, Withheld, feature_findings
from upandgo.schemas.features import features_of
from upandgo.schemas.findings import Finding, measuring
from upandgo.schemas.results import Extraction, Side, Step
from upandgo.schemas.segments import Segmentation
from upandgo.schemas.signals import BodySignal
from upandgo.schemas.steps import LEFT, RIGHT, Steps
from upandgo.schemas.trial import TrialSetup

SIDE_NAMES: Mapping[float, Side] = {LEFT: "left", RIGHT: "right"}


def extract_trial(
    signal: BodySignal, segmentation: Segmentation, setup: TrialSetup, steps: Steps | None = None
) -> Extraction:
    """Measure the features and list the steps of one trial. Every None has a finding."""
    names = features_of(setup.protocol)
    steps = steps or detect_steps(signal, setup.placement)
    signal, segmentation, steps, offset_s = crop_to_test(signal, segmentation, steps)
    trial = Trial(signal, segmentation, setup, steps, FORMULAS)
    if signal.acc_clipped.any() or signal.gyro_clipped.any():
        trial = _with_clipped_withheld(trial, names)

    outcomes = {name: trial.outcome(name) for name in names}
    withheld = {name: got for name, got in outcomes.items() if isinstance(got, Withheld)}
    angles = dict(_withheld_angles(trial))
    unnamed = {
        f"the angle of {turn}": why for turn, why in angles.items() if trial.protocol.repeats
    }
    findings = list(feature_findings(outcomes | unnamed))
    basis = None
    if not {"w_stride_length", "w_steady_stride_length"} <= withheld.keys():
        basis = trial.distances.basis
        if basis == "model":
            findings += _model_findings(trial)
    return Extraction(
        features={name: None if isinstance(v, Withheld) else v for name, v in outcomes.items()},
        findings=tuple(findings),
        steps=_list_steps(trial, offset_s),
        stride_length_basis=basis,
        withheld_angles=frozenset(angles),
        missing={name: reason.kind.code for name, reason in withheld.items()},
    )


def extract_features(
    signal: BodySignal, segmentation: Segmentation, setup: TrialSetup, steps: Steps | None = None
) -> tuple[dict[str, float | None], tuple[Finding, ...]]:
    """Give only the features and the findings of `extract_trial`."""
    extraction = extract_trial(signal, segmentation, setup, steps)
    return extraction.features, extraction.findings


def _withheld_angles(trial: Trial) -> Iterator[tuple[str, Withheld]]:
    for turn in trial.protocol.of_kind("turn"):
        try:
            trial.require_whole_angle(turn.name)
        except Withheld as reason:
            yield turn.name, reason.with_traceback(None)


def _model_findings(trial: Trial) -> list[Finding]:
    estimate = trial.distances.model_estimate(trial.strides)
    if estimate.is_trusted:
        return []
    message = (
        "Stride length and speed come from the pendulum model. In a walk that is as slow or as "
        "uneven as this one, they can be wrong by more than 25%."
    )
    return [measuring.STRIDE_MODEL_UNCERTAIN.found(message)]


def _list_steps(trial: Trial, offset_s: float) -> tuple[Step, ...]:
    """List the steps from the first to the end of the test. An unclear rhythm gives none."""
    if not trial.has_clear_rhythm:
        return ()
    try:
        steady_s = set(trial.steady_strides.ravel().tolist())
    except Withheld:
        steady_s = set()
    contacts_s, segments = trial.steps.contacts_s, trial.segmentation.segments
    first_s, last_s = trial.spans["W"].start_s, trial.spans["Total"].end_s
    own = (contacts_s >= first_s - gait.BOUNDARY_SLACK_S) & (
        contacts_s <= last_s + gait.BOUNDARY_SLACK_S
    )
    # Where two phases overlap, a step belongs to the earlier one.
    ends_s = np.maximum.accumulate([segment.end_s for segment in segments[:-1]] or [np.inf])
    places = ends_s.searchsorted(contacts_s[own], "right")
    rows = (contacts_s[own], trial.sides[own], places)
    return tuple(
        Step(
            round(time_s + offset_s, 3),
            SIDE_NAMES.get(side),
            segments[place].phase,
            time_s in steady_s,
        )
        for time_s, side, place in zip(*(row.tolist() for row in rows), strict=True)
    )


def _with_clipped_withheld(trial: Trial, names: Sequence[str]) -> Trial:
    signal = with_peaks_restored(trial.signal)
    restored = replace(trial, signal=signal, outcomes={})
    reason = Withheld(measuring.FEATURES_CLIPPED, CLIPPED_CAUSE)
    clipped = distorted(_values(trial, names), _values(restored, names)) - trial.derived
    # Derived features are worked out again, so that they are withheld or do without in turn.
    lost_heading_deg = signal.heading_deg - trial.signal.heading_deg
    return replace(
        trial, outcomes=dict.fromkeys(clipped, reason), lost_heading_deg=lost_heading_deg
    )


def _values(trial: Trial, names: Sequence[str]) -> dict[str, float]:
    return {name: got for name in names if not isinstance(got := trial.outcome(name), Withheld)}
