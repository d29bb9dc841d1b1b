"""The segmentation of the instrumented L-test (Albites-Sanabria 2025).

Transfers are Adamowicz's, turns El-Gohary's, and walking is from GSD A for a fast cohort or GSD B
for a slow one. A state machine puts them in the protocol's order and settles their overlaps.
Cadence is from CAD A or CAD B. All but the transfers and the state machine are mobgap's.

Departures from the paper, which adapts the first two without saying how:

- GSD A and B are mobgap's `GsdIluz` and `GsdIonescu`. CAD A and B are the nearest that it has:
  `CadFromIcDetector` for regular and for impaired walking, on the steps of `IcdIonescu`.
- Where GSD A sees no gait, GSD B is used. Where that sees none, as in very soft steps, mobgap's
  `GsdAdaptiveIonescu` is, which takes its threshold from the signal.
- Turns are sought in the rate about gravity. The sensor's own vertical axis leans with the trunk
  in the turn before sitting, and would lose part of it.
- Where mobgap's 0.5 Hz filter merges two turns, as on a path of 2 m, its cut-off is raised by steps
  up to El-Gohary's 1.5 Hz. Spare pieces of a turn are joined to it, up to its nominal angle.
- Of several rises and sittings, the pair with most turning between them is the test.
- The state machine is given only in outline. Here, two overlapping events each give up half.
- Cadence is averaged over the straight walks, like every other method's.

`transfers` lists its departures from Adamowicz.
"""

import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
from mobgap.cadence import CadFromIcDetector
from mobgap.data_transform import ButterworthFilter
from mobgap.gait_sequences import GsdAdaptiveIonescu, GsdIluz, GsdIonescu
from mobgap.initial_contacts import IcdIonescu
from mobgap.turning import TdElGohary

from upandgo.schemas.protocols import Gait, Phase
from upandgo.schemas.segments import Segment, Segmentation, Span
from upandgo.schemas.signals import RATE_HZ, BodySignal, Floats, samples
from upandgo.schemas.steps import Steps
from upandgo.schemas.trial import TrialSetup
from upandgo.segmentation.published.assembly import assemble, missed, require_length
from upandgo.segmentation.published.runs import sample, span
from upandgo.segmentation.published.transfers import find_transfers
from upandgo.segmentation.trained import TrainedModel

NAME = "iltest"
# The first is the paper's. The next is tried only if it sees no gait.
GAIT_DETECTORS = {
    "fast": (GsdIluz, GsdIonescu, GsdAdaptiveIonescu),
    "slow": (GsdIonescu, GsdAdaptiveIonescu),
}
CADENCE_PRESETS = {
    "fast": CadFromIcDetector.PredefinedParameters.regular_walking,
    "slow": CadFromIcDetector.PredefinedParameters.impaired_walking,
}
# From mobgap's cut-off up to El-Gohary's own.
TURN_CUTOFFS_HZ = (0.5, 0.7, 1.0, 1.5)
# Pieces of a turn are joined while their sum stays under this many times its nominal angle.
JOINED_TURN_SHARE = 1.25


def segment(
    signal: BodySignal,
    setup: TrialSetup,
    model: TrainedModel | None = None,
    steps: Steps | None = None,
) -> list[Segmentation]:
    protocol = setup.protocol
    require_length(NAME, signal, protocol)
    frame = _mobgap_frame(signal)
    turns = protocol.of_kind("turn")
    events = _transfers(signal)
    test_s = Span(events["stand_up"][1], events["sit_down"][1])
    events |= _turns(signal, frame, turns, test_s)

    before_last_turn = Span(events["stand_up"][0], events[turns[-1].name][0])
    with warnings.catch_warnings():
        # mobgap warns wherever it sees no steps, which its results show too.
        warnings.simplefilter("ignore", UserWarning)
        steps_s = _steps_s(frame, _walking(frame, setup.gait, before_last_turn))
        steps_s = steps_s[steps_s > np.mean(events["stand_up"])]
        if not steps_s.size:
            raise missed(NAME, ["the walks"], "its gait sequence holds no steps")
        found = assemble(NAME, signal, protocol, events, first_step_s=float(steps_s[0]))
        walks = [found[phase.name] for phase in protocol.of_kind("walk")]
        return [replace(found, cadence_spm=_cadence_spm(frame, setup.gait, steps_s, walks))]


def _mobgap_frame(signal: BodySignal) -> pd.DataFrame:
    """Make mobgap's frame, with the rate about gravity as its vertical rate."""
    frame = pd.DataFrame(
        np.column_stack([signal.acc_mps2, signal.gyro_dps]),
        columns=["acc_is", "acc_ml", "acc_pa", "gyr_is", "gyr_ml", "gyr_pa"],
    )
    return frame.assign(gyr_is=np.gradient(signal.heading_deg) * RATE_HZ)


def _transfers(signal: BodySignal) -> dict[str, Span]:
    """Choose the rise and the sitting down that have most turning between them."""
    transfers = find_transfers(signal)
    rises = [transfer.span_s for transfer in transfers if transfer.height_m > 0]
    sits = [transfer.span_s for transfer in transfers if transfer.height_m < 0]
    pairs = [
        (rise, sit)
        for rise in rises
        for sit in sits
        if rise[1] < sit[0] and not any(rise[1] < other[0] < sit[0] for other in (*rises, *sits))
    ]
    if not pairs:
        raise missed(
            NAME, ["sit_down"] if rises else ["stand_up"] if sits else ["stand_up", "sit_down"]
        )
    rise, sit = max(
        pairs, key=lambda pair: np.ptp(signal.heading_deg[samples(pair[0][0], pair[1][1])])
    )
    return {"stand_up": rise, "sit_down": sit}


def _turns(
    signal: BodySignal, frame: pd.DataFrame, phases: tuple[Phase, ...], test_s: Span
) -> dict[str, Span]:
    """Find El-Gohary's turns, under the smoothest filter that keeps the protocol's turns apart."""
    counts = []
    for cutoff_hz in TURN_CUTOFFS_HZ:
        detector = TdElGohary(
            smoothing_filter=ButterworthFilter(
                order=4, cutoff_freq_hz=cutoff_hz, filter_type="lowpass"
            )
        )
        listed = detector.detect(frame, sampling_rate_hz=RATE_HZ).turn_list_
        spans = [
            span(start, end) for start, end in zip(listed["start"], listed["end"], strict=True)
        ]
        spans = [turn for turn in spans if test_s[0] < np.mean(turn) < test_s[1]]
        if named := _name_turns(signal, spans, phases):
            return named
        counts.append(len(spans))
    raise missed(
        NAME,
        [phase.name for phase in phases],
        f"the turns that it found between standing up and sitting down ({counts[0]}) do not match "
        "these phases",
    )


def _name_turns(
    signal: BodySignal, spans: list[Span], phases: tuple[Phase, ...]
) -> dict[str, Span]:
    """Give the turns to the phases in order, joining the pieces of one that has a pause in it."""
    named: dict[str, Span] = {}
    waiting = list(spans)
    for position, phase in enumerate(phases):
        if not waiting:
            return {}
        turn = waiting.pop(0)
        while len(waiting) > len(phases) - position - 1:
            joined = Span(turn[0], waiting[0][1])
            most_deg = JOINED_TURN_SHARE * (phase.nominal_deg or 0)
            same_way = signal.angle_deg(*turn) * signal.angle_deg(*waiting[0]) > 0
            if not (same_way and abs(signal.angle_deg(*joined)) < most_deg):
                break
            turn = joined
            waiting.pop(0)
        named[phase.name] = turn
    return {} if waiting else named


def _walking(frame: pd.DataFrame, gait: Gait, between_s: Span) -> Span:
    """Find the time from the first to the last gait sequence that reaches into the test."""
    for detector in GAIT_DETECTORS[gait]:
        listed = detector().detect(frame, sampling_rate_hz=RATE_HZ).gs_list_
        listed = listed[
            (listed["end"] > sample(between_s[0])) & (listed["start"] < sample(between_s[1]))
        ]
        if not listed.empty:
            start_s, end_s = span(listed["start"].min(), listed["end"].max())
            return Span(max(start_s, between_s[0]), end_s)
    raise missed(NAME, ["the walks"], "none of its detectors sees a gait sequence")


def _steps_s(frame: pd.DataFrame, walking_s: Span) -> Floats:
    walking = frame.iloc[samples(*walking_s)]
    contacts = IcdIonescu().detect(walking, sampling_rate_hz=RATE_HZ).ic_list_["ic"]
    steps_s: Floats = walking_s[0] + contacts.to_numpy(float) / RATE_HZ
    return steps_s


def _cadence_spm(
    frame: pd.DataFrame, gait: Gait, steps_s: Floats, walks: list[Segment]
) -> float | None:
    """Average CAD A's or CAD B's cadence over the seconds of straight walking."""
    first = sample(steps_s[0])
    contacts = np.round(steps_s * RATE_HZ).astype(int) - first
    if contacts[-1] < sample(2.0):
        return None
    calculator = CadFromIcDetector(**{**CADENCE_PRESETS[gait], "silence_ic_warning": True})
    each_second = calculator.calculate(
        frame.iloc[first : first + contacts[-1] + 1],
        initial_contacts=pd.DataFrame({"ic": contacts}),
        sampling_rate_hz=RATE_HZ,
    ).cadence_per_sec_["cadence_spm"]
    time_s = (first + each_second.index.to_numpy()) / RATE_HZ
    straight = np.any([(time_s >= walk.start_s) & (time_s < walk.end_s) for walk in walks], axis=0)
    cadence_spm = each_second[straight].mean()
    return float(cadence_spm) if np.isfinite(cadence_spm) else None
