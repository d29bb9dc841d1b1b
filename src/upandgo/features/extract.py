"""Every feature of one trial, with a finding for each that is withheld or implausible."""

from collections.abc import Sequence
from dataclasses import replace

from upandgo.dsp.steps import detect_steps
from upandgo.features.clipping import distorted, with_peaks_restored
from upandgo.features.definitions import FORMULAS
from upandgo.features.trial import Trial
from upandgo.features.withholding import Withheld, feature_findings
from upandgo.schemas.features import features_of
from upandgo.schemas.findings import Finding, measuring
from upandgo.schemas.segments import Segmentation
from upandgo.schemas.signals import BodySignal
from upandgo.schemas.steps import Steps
from upandgo.schemas.trial import TrialSetup


def extract_features(
    signal: BodySignal, segmentation: Segmentation, setup: TrialSetup, steps: Steps | None = None
) -> tuple[dict[str, float | None], tuple[Finding, ...]]:
    """A value or None for each of the protocol's features, and the reason for every None."""
    names = features_of(setup.protocol)
    steps = steps or detect_steps(signal, setup.placement)
    trial = Trial(signal, segmentation, setup, steps.contacts_s, FORMULAS)
    if signal.acc_clipped.any() or signal.gyro_clipped.any():
        trial = _with_clipped_withheld(trial, names)
    outcomes = {name: trial.outcome(name) for name in names}
    values = {name: None if isinstance(got, Withheld) else got for name, got in outcomes.items()}
    return values, tuple(feature_findings(outcomes))


def _with_clipped_withheld(trial: Trial, names: Sequence[str]) -> Trial:
    signal = with_peaks_restored(trial.signal)
    contacts_s = detect_steps(replace(signal, up=trial.signal.up), trial.setup.placement).contacts_s
    restored = replace(trial, signal=signal, contacts_s=contacts_s, outcomes={})
    reason = Withheld(measuring.FEATURES_CLIPPED, "The sensor reached the end of its range")
    clipped = distorted(_values(trial, names), _values(restored, names)) - trial.derived
    # Derived features are worked out afresh, so that they are withheld or do without in turn.
    return replace(trial, outcomes=dict.fromkeys(clipped, reason))


def _values(trial: Trial, names: Sequence[str]) -> dict[str, float]:
    return {name: got for name in names if not isinstance(got := trial.outcome(name), Withheld)}
