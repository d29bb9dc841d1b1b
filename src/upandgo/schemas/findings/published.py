"""Findings of the published segmentation methods."""

from upandgo.schemas.findings.kind import FindingKind

_TRY_GUIDED = (
    "Check that the recording holds one whole test of the declared kind. If it does, measure it "
    "with the method 'guided', or set the phases in the corrections table."
)

METHOD_MISSED_PHASE = FindingKind(
    "method_missed_phase", "error", "A published method did not find every phase", _TRY_GUIDED
)
METHOD_PHASES_IMPLAUSIBLE = FindingKind(
    "method_phases_implausible",
    "error",
    "A published method's phases do not fit the movement",
    _TRY_GUIDED,
)
METHOD_PHASES_DOUBTFUL = FindingKind(
    "method_phases_doubtful",
    "warning",
    "A published method's phases do not explain all of the movement",
    "Look at the trial's plot. If the phases are wrong, measure the trial with the method "
    "'guided', or set the phases in the corrections table.",
)
