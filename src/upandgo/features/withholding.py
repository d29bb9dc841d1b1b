"""Which features cannot be trusted, and the findings that say why."""

import math
from collections.abc import Callable, Iterable, Sequence

from upandgo.features.phases import statistic_names
from upandgo.features.spans import Measures, Span
from upandgo.schemas.features import FEATURES, SIGNAL_PHASES
from upandgo.schemas.findings import Finding, FindingKind, measuring
from upandgo.schemas.segments import Segmentation
from upandgo.schemas.signals import BodySignal, samples
from upandgo.schemas.trial import TrialSetup

# A boundary this near to a gap may really lie inside it, and the filter reaches as far.
GAP_REACH_S = 0.1
# A boundary may be rounded to just past the last sample.
END_SLACK_S = 0.1
MAX_NAMES = 6


class Ledger:
    """A trial's features, each with a value or with the first reason found for having none."""

    def __init__(self, names: Sequence[str], values: dict[str, float]) -> None:
        self.names = names
        self._values = {name: value for name, value in values.items() if math.isfinite(value)}
        self._reasons: dict[str, tuple[FindingKind, str]] = {}

    def lacks(self, name: str) -> bool:
        return name not in self._values

    def withhold(self, names: Iterable[str], kind: FindingKind, cause: str) -> None:
        for name in names:
            self._values.pop(name, None)
            self._reasons.setdefault(name, (kind, cause))

    def derive(self, name: str, inputs: Sequence[str], formula: Callable[..., float]) -> None:
        """Compute a feature from others, or pass on the reason why one of them is missing."""
        for source in filter(self.lacks, inputs):
            self.withhold([name], *self._reason(source))
            return
        value = formula(*(self._values[source] for source in inputs))
        if math.isfinite(value):
            self._values[name] = value

    def close(self) -> tuple[dict[str, float | None], tuple[Finding, ...]]:
        withheld: dict[tuple[FindingKind, str], list[str]] = {}
        for name in filter(self.lacks, self.names):
            withheld.setdefault(self._reason(name), []).append(name)
        findings = [
            kind.found(f"{cause}, so there is no value for {_listing(names)}.")
            for (kind, cause), names in withheld.items()
        ]
        if odd := [text for name in self.names if (text := self._implausible(name))]:
            message = f"Outside the plausible range, but kept: {_listing(odd)}."
            findings.append(measuring.IMPLAUSIBLE_FEATURE.found(message))
        return {name: self._values.get(name) for name in self.names}, tuple(findings)

    def _reason(self, name: str) -> tuple[FindingKind, str]:
        cause = "A phase is too short, holds no movement or lies outside the recording"
        return self._reasons.get(name, (measuring.PHASE_UNMEASURABLE, cause))

    def _implausible(self, name: str) -> str | None:
        feature, value = FEATURES[name], self._values.get(name)
        if value is None or feature.plausible is None:
            return None
        low, high = feature.plausible
        if low <= value <= high:
            return None
        return f"{name} is {value:.3g} {feature.unit} (expected {low:g} to {high:g})"


def withhold_untrusted(
    ledger: Ledger,
    groups: Sequence[Measures],
    clipped: Iterable[str],
    signal: BodySignal,
    segmentation: Segmentation,
    setup: TrialSetup,
) -> None:
    """Withhold what an unrecorded boundary, a long gap, clipping or unknown axes would distort."""
    unrecorded = _unrecorded_boundaries(segmentation, setup)
    for group in groups:
        if not all(0 <= time_s <= signal.duration_s + END_SLACK_S for time_s in group.span):
            cause = "A phase lies outside the recording"
            ledger.withhold(group.values, measuring.PHASE_UNMEASURABLE, cause)
        elif cut := [cause for time_s, cause in unrecorded if time_s in group.span]:
            ledger.withhold(group.values, measuring.FEATURES_CUT_OFF, cut[0])
        elif _meets_gap(group, signal):
            cause = "Samples are missing for too long to be bridged"
            ledger.withhold(group.values, measuring.FEATURES_IN_GAP, cause)
    cause = "The sensor reached the end of its range"
    ledger.withhold(clipped, measuring.FEATURES_CLIPPED, cause)

    codes = {finding.code for finding in signal.findings}
    by_axis = [name for phase in SIGNAL_PHASES for name in statistic_names(phase)]
    if measuring.AXES_UNKNOWN.code in codes:
        names = [*by_axis, "stw_flexion_range", "tts_flexion_range"]
        ledger.withhold(names, measuring.FEATURES_NEED_AXES, "The body's axes are not known")
    elif measuring.FORWARD_UNKNOWN.code in codes:
        signed = filter(_changes_with_forward, by_axis)
        ledger.withhold(signed, measuring.FEATURES_NEED_AXES, "Forward cannot be told from back")


def _unrecorded_boundaries(
    segmentation: Segmentation, setup: TrialSetup
) -> list[tuple[float, str]]:
    """The boundaries that are only the edge of the recording."""
    phases = setup.protocol.phase_names
    boundaries = []
    for phase in filter(segmentation.cut_off.__contains__, phases):
        segment = segmentation[phase]
        if len(phases) == 1:
            cause = f"The recording holds only part of {phase}"
            boundaries += [(segment.start_s, cause), (segment.end_s, cause)]
        elif phases.index(phase) < len(phases) / 2:
            boundaries.append((segment.start_s, f"The recording starts during {phase}"))
        else:
            boundaries.append((segment.end_s, f"The recording stops during {phase}"))
    return boundaries


def _meets_gap(group: Measures, signal: BodySignal) -> bool:
    stretches = [group.span] if group.reads_signal else [Span(end, end) for end in group.span]
    return any(
        signal.in_gap[samples(start_s - GAP_REACH_S, end_s + GAP_REACH_S)].any()
        for start_s, end_s in stretches
    )


def _changes_with_forward(name: str) -> bool:
    phase, statistic, sensor, axis = name.split("_")
    by_size_alone = phase == "stw" and (sensor == "acc") == (axis == "ml")
    return statistic in ("max", "mean") and axis != "v" and not by_size_alone


def _listing(items: Sequence[str]) -> str:
    if len(items) > MAX_NAMES:
        return f"{', '.join(items[: MAX_NAMES - 1])} and {len(items) - MAX_NAMES + 1} more"
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))
