"""Chair transfers at the lower back on real recordings, through the faults of ordinary sensors."""

import csv
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import numpy as np

from upandgo.dsp.rest import at_rest
from upandgo.dsp.steps import detect_steps
from upandgo.schemas.findings.measuring import FORWARD_UNKNOWN
from upandgo.schemas.protocols import PROTOCOLS
from upandgo.schemas.segments import Segmentation
from upandgo.schemas.signals import RATE_HZ, BodySignal, samples
from upandgo.schemas.trial import TrialSetup
from upandgo.segmentation.guided import find_moves
from upandgo.segmentation.guided.moves import CLEAR_TRANSFER_CLARITY, Transfer
from validation.figures import Figure, count
from validation.recordings import LOWER_BACK_TUGS, Samples, measured

TUG = TrialSetup(protocol=PROTOCOLS["tug"], path_m=(3,))
OFFSET_MPS2, GAIN = 0.3, 0.03
RESTS_S = (1, 7, 120)


def transfer_figures(data: Path) -> list[Figure]:
    """Measure each real TUG through every fault, and score the labelled transfers at the waist."""
    figures = []
    for name, (path, rate_hz) in LOWER_BACK_TUGS.items():
        figures += _tug_figures(f"real TUG ({name})", Samples.read(data / path, rate_hz))
    return figures + _waist_figures(data / "waist-transfers")


def _tug_figures(data: str, original: Samples) -> list[Figure]:
    phases, usual = measured(original.harmonized(), TUG)
    assert phases
    signals = [variant.harmonized() for variant in _variants(original, phases)]
    results = [measured(signal, TUG) for signal in signals]

    def largest_change(name: str, among: slice = slice(None)) -> float | None:
        values = [features.get(name) for _, features in results[among]]
        return None if None in values else max(abs(value - usual[name]) for value in values)

    rests_s = [_rest_s(s, found) for s, (found, _) in zip(signals, results, strict=True) if found]
    forward = [FORWARD_UNKNOWN.code not in {f.code for f in s.findings} for s in signals]
    by_gain = largest_change("t2_mean_acc_v", slice(2))
    percent = by_gain and 100 * by_gain / usual["t2_mean_acc_v"]
    return [
        Figure(
            data, "largest change of the total time", largest_change("total_duration"), "s", 0.2
        ),
        Figure(data, "largest change of `stw_duration`", largest_change("stw_duration"), "s", 0.15),
        Figure(data, "most rest at an end of a transfer", max(rests_s, default=None), "s", 0.3),
        count(data, "forward is known", forward),
        Figure(data, "change of `t2_mean_acc_v` with a gain of 3%", percent, "% change", 0.5),
    ]


def _variants(original: Samples, phases: Segmentation) -> Iterator[Samples]:
    """Give the two common gains first, then each axis's gain and offset, then other rests."""
    for sign in (1, -1):
        yield original.miscalibrated(gain=1 + sign * GAIN)
    for axis in (*np.eye(3), *-np.eye(3)):
        yield original.miscalibrated(gain=1 + GAIN * axis)
        yield original.miscalibrated(offset_mps2=OFFSET_MPS2 * axis)
    for rest_s in RESTS_S:
        yield original.with_rest_before(phases["stand_up"].start_s, rest_s)
        yield original.with_rest_after(phases["sit_down"].end_s, rest_s)


def _rest_s(signal: BodySignal, phases: Segmentation) -> float:
    rest = at_rest(signal, 0)
    ends = (
        rest[samples(phases[name].start_s, phases[name].end_s)][::way]
        for name in ("stand_up", "sit_down")
        for way in (1, -1)
    )
    return max(np.logical_and.accumulate(end).sum() for end in ends) / RATE_HZ


def _waist_figures(folder: Path) -> list[Figure]:
    @cache
    def clear_transfers(name: str) -> list[Transfer]:
        signal = Samples.read(folder / name).harmonized()
        moves = find_moves(signal, "lower-back", detect_steps(signal, "lower-back"))
        return [one for one in moves.transfers if one.clarity >= CLEAR_TRANSFER_CLARITY]

    right, wrong = [], []
    for label in csv.DictReader((folder / "labels.csv").read_text("utf-8").splitlines()):
        rising = {
            one.rising
            for one in clear_transfers(label["file"])
            if float(label["start_s"]) <= one.middle_s <= float(label["end_s"])
        }
        right.append((label["phase"] == "stand_up") in rising)
        wrong.append((label["phase"] != "stand_up") in rising)
    data = "real transfers at the waist"
    return [
        count(data, "clearly found, in the right direction", right, 58),
        count(data, "not clearly found in the wrong direction", [not one for one in wrong]),
    ]
