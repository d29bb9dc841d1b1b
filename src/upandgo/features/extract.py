"""Every feature of one trial, with a finding for each that is withheld or implausible."""

import math

import numpy as np

from upandgo.features import gait
from upandgo.features.clipping import distorted, with_peaks_restored
from upandgo.features.filters import low_pass
from upandgo.features.phases import signal_statistics
from upandgo.features.spans import Measures, Span, phase_spans
from upandgo.features.steps import detect_steps
from upandgo.features.withholding import Ledger, withhold_untrusted
from upandgo.schemas.features import SIGNAL_PHASES, FeaturePhase, features_of
from upandgo.schemas.findings import Finding, measuring
from upandgo.schemas.protocols import FINAL_TURN, SIT_DOWN, STAND_UP
from upandgo.schemas.segments import Segmentation
from upandgo.schemas.signals import BodySignal, Floats
from upandgo.schemas.trial import TrialSetup

CUTOFF_HZ = 5.0
FILTER_ORDER = 4


def extract_features(
    signal: BodySignal, segmentation: Segmentation, setup: TrialSetup
) -> tuple[dict[str, float | None], tuple[Finding, ...]]:
    """A value or None for each of the protocol's features, and the reason for every None."""
    contacts_s = detect_steps(signal, setup.placement)
    spans = phase_spans(segmentation, setup.protocol, contacts_s)
    walks = [_span_of(segmentation, walk.name) for walk in setup.protocol.of_kind("walk")]
    strides = gait.straight_strides(contacts_s, walks, signal.in_gap)

    def read(source: BodySignal) -> tuple[list[Measures], dict[str, float]]:
        channels = np.hstack([source.acc_mps2, source.gyro_dps])
        channels = low_pass(channels, CUTOFF_HZ, order=FILTER_ORDER)
        groups = _of_transfers_and_turns(source, channels, segmentation, spans)
        values = {name: value for group in groups for name, value in group.values.items()}
        return groups, values | _of_strides(source, channels, strides, setup)

    groups, values = read(signal)
    clipped: set[str] = set()
    if signal.acc_clipped.any() or signal.gyro_clipped.any():
        clipped = distorted(values, read(with_peaks_restored(signal))[1])
    for group in _times_and_counts(segmentation, spans, contacts_s):
        groups.append(group)
        values |= group.values
    if segmentation.cadence_spm is not None:
        values["w_cadence"] = segmentation.cadence_spm

    ledger = Ledger(features_of(setup.protocol), values)
    withhold_untrusted(ledger, groups, clipped, signal, segmentation, setup)
    _explain_missing_gait(ledger, strides, setup)
    _add_derived(ledger, setup)
    return ledger.close()


def _of_transfers_and_turns(
    signal: BodySignal,
    channels: Floats,
    segmentation: Segmentation,
    spans: dict[FeaturePhase, Span],
) -> list[Measures]:
    pitch_deg = signal.pitch_deg
    groups = []
    for phase, name in SIGNAL_PHASES.items():
        if phase not in spans or not _is_recorded(spans[phase], signal):
            continue
        turn_deg = None
        if name != STAND_UP.name:
            turn = _span_of(segmentation, name)
            turn_deg = signal.angle_deg(*turn)
            if turn.duration_s > 0:
                groups.append(Measures({f"{phase.lower()}_angle": abs(turn_deg)}, turn, True))
        statistics = signal_statistics(phase, channels, pitch_deg, spans[phase], turn_deg)
        groups.append(Measures(statistics, spans[phase], True))
    return groups


def _of_strides(
    signal: BodySignal, channels: Floats, strides: Floats, setup: TrialSetup
) -> dict[str, float]:
    if not len(strides):
        return {}
    values = {
        "w_cadence": gait.cadence_spm(strides),
        "w_step_time_variability": gait.step_time_variability_percent(strides),
        "w_sparc": gait.stride_smoothness(np.linalg.norm(channels[:, 3:], axis=1), strides),
    }
    pendulum_m = gait.sensor_height_m(setup)
    if setup.placement == "lower-back" and pendulum_m:
        vertical_mps2 = np.einsum("ij,ij->i", channels[:, :3], signal.up)
        values["w_stride_length"] = gait.stride_length_m(vertical_mps2, strides, pendulum_m)
    return values


def _times_and_counts(
    segmentation: Segmentation, spans: dict[FeaturePhase, Span], contacts_s: Floats
) -> list[Measures]:
    groups = [
        Measures({f"{phase.lower()}_duration": span.duration_s}, span, False)
        for phase, span in spans.items()
        if span.duration_s > 0
    ]
    walk = spans["W"]
    counted = {
        phase: _span_of(segmentation, name)
        for phase, name in SIGNAL_PHASES.items()
        if phase in spans and name != STAND_UP.name
    }
    counted["W"] = Span(walk.start_s - gait.BOUNDARY_SLACK_S, walk.end_s + gait.BOUNDARY_SLACK_S)
    if "TtS" in spans:
        counted["W"] = Span(counted["W"].start_s, walk.end_s)
        pauses = {
            "w_gait_initiation": Span(segmentation[STAND_UP.name].end_s, walk.start_s),
            "tts_sit_initiation": Span(
                segmentation[FINAL_TURN.name].end_s, segmentation[SIT_DOWN.name].start_s
            ),
        }
        groups += [Measures({name: span.duration_s}, span, False) for name, span in pauses.items()]
    for phase, span in counted.items():
        if len(contacts_s) and span.duration_s > 0:
            count = np.count_nonzero((contacts_s >= span.start_s) & (contacts_s < span.end_s))
            rests_on = walk if phase == "W" else span
            groups.append(Measures({f"{phase.lower()}_steps": float(count)}, rests_on, True))
    return groups


def _explain_missing_gait(ledger: Ledger, strides: Floats, setup: TrialSetup) -> None:
    lengths = ("w_stride_length", "w_speed")
    if setup.placement != "lower-back":
        ledger.withhold(lengths, measuring.STRIDE_NEEDS_LOWER_BACK, "The sensor was in a pocket")
    elif not gait.sensor_height_m(setup):
        ledger.withhold(lengths, measuring.NO_HEIGHT, "No body or sensor height is given")
    if not len(strides):
        counts = [name for name in ledger.names if name.endswith("_steps")]
        of_strides = ["w_cadence", *lengths, "w_step_time_variability", "w_sparc"]
        ledger.withhold(
            [*counts, *filter(ledger.lacks, of_strides)],
            measuring.TOO_FEW_STRIDES,
            "The straight walks show too few regular, unbroken strides",
        )
    elif ledger.lacks("w_step_time_variability"):
        cause = "The straight walks have too few steps in a row"
        ledger.withhold(["w_step_time_variability"], measuring.TOO_FEW_FOR_VARIABILITY, cause)


def _add_derived(ledger: Ledger, setup: TrialSetup) -> None:
    """Features made from others come last, so that nothing withheld finds its way into them."""
    ledger.derive("w_speed", ("w_cadence", "w_stride_length"), lambda spm, m: spm * m / 120)
    if setup.path_m is None:
        names = ("w_path_speed", "total_duration_standard")
        ledger.withhold(names, measuring.NO_PATH, "The length of the path is not given")
        return
    distance_m = setup.protocol.distance_m(setup.path_m)
    ledger.derive("w_path_speed", ("w_duration",), lambda time_s: distance_m / time_s)
    if setup.protocol.standard_distance_m is None:
        return
    missing_m = setup.protocol.standard_distance_m - distance_m
    if math.isclose(missing_m, 0, abs_tol=1e-9):
        ledger.derive("total_duration_standard", ("total_duration",), lambda time_s: time_s)
        return
    speed = "w_path_speed" if ledger.lacks("w_speed") else "w_speed"
    ledger.derive(
        "total_duration_standard",
        ("total_duration", speed),
        lambda time_s, speed_mps: time_s + missing_m / speed_mps if speed_mps else math.nan,
    )


def _span_of(segmentation: Segmentation, phase: str) -> Span:
    return Span(segmentation[phase].start_s, segmentation[phase].end_s)


def _is_recorded(span: Span, signal: BodySignal) -> bool:
    return 0 <= span.start_s < span.end_s <= signal.duration_s + 0.1
