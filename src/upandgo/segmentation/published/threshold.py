"""DOC"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d, uniform_filter1d

from upandgo.features.filters import low_pass
from upandgo.schemas.protocols import Phase
from upandgo.schemas.segments import Segmentation
from upandgo.schemas.signals import ML, BodySignal, Floats, Mask
from upandgo.schemas.trial import TrialSetup
from upandgo.segmentation.published.assembly import assemble, missed, require_length
from upandgo.segmentation.published.runs import runs, sample, span

NAME = "threshold"
CUTOFF_HZ = 4.0
WINDOW = sample(0.33)
STEP = 0.1
TURN_CHANGE_DEG = 35.0
TURN_SD_DEG = 5.0
PAUSE = sample(1.0)
# In standard deviations above the walking mean: the change, then either pair of SD thresholds
# for pitch and its rate.
TRANSFER_CHANGE_SDS = 3
TRANSFER_SD_SDS = ((5, 5), (6, 3))
# No subtask in the paper's Table 3 is shorter.
SHORTEST_TURN = sample(0.5)
SHORTEST_TRANSFER = sample(1.0)
# After so many steps of 10%, a threshold is at a seventh and would take sway for a subtask.
MOST_STEPS = 18
# The turns are all there once each has this share of its nominal angle.
WHOLE_TURN_SHARES = (0.6, 1.4)
BASELINE = sample(2.2)

Samples = tuple[int, int]


@dataclass(frozen=True)
class _Windows:
    """The change and the standard deviation of a signal in the window that ends at each sample."""

    change: Floats
    sd: Floats

    @classmethod
    def of(cls, values: Floats) -> "_Windows":
        trailing = {"size": WINDOW, "origin": (WINDOW - 1) // 2, "mode": "nearest"}
        variance = (
            uniform_filter1d(values**2, **trailing) - uniform_filter1d(values, **trailing) ** 2
        )
        change = maximum_filter1d(values, **trailing) - minimum_filter1d(values, **trailing)
        return cls(change, np.sqrt(variance.clip(0)))


def segment(signal: BodySignal, setup: TrialSetup, model: Any = None) -> list[Segmentation]:
    protocol = setup.protocol
    require_length(NAME, signal, protocol)
    phases = protocol.of_kind("turn")
    azimuth = low_pass(signal.heading_deg, CUTOFF_HZ, order=4)
    tilt = low_pass(np.column_stack([signal.pitch_deg, signal.gyro_dps[:, ML]]), CUTOFF_HZ, order=4)

    turns = _turns(azimuth, phases)
    events = {phase.name: span(*turn) for phase, turn in zip(phases, turns, strict=True)}
    walking = _straight_walking(turns)
    if rise := _transfer(tilt, walking, stop=turns[0][0]):
        events["stand_up"] = span(*rise)
    last = len(tilt) - 1
    backwards = slice(last - walking.stop, last - walking.start)
    if sit := _transfer(tilt[::-1], backwards, stop=last - turns[-2][1] - PAUSE):
        events["sit_down"] = span(last - sit[1], last - sit[0])
    return [assemble(NAME, signal, protocol, events)]


def _lowered() -> Floats:
    """A threshold's share of its first value, at each search."""
    return (1 - STEP) ** np.arange(MOST_STEPS + 1)


def _turns(azimuth: Floats, phases: tuple[Phase, ...]) -> list[Samples]:
    windows = _Windows.of(azimuth)
    direction = np.sign(azimuth - np.r_[np.full(WINDOW, azimuth[0]), azimuth[:-WINDOW]])
    nominal_deg = np.array([phase.nominal_deg for phase in phases])
    least, most = WHOLE_TURN_SHARES
    for share in _lowered():
        turns = list(_crossings(azimuth, windows, direction, share))
        angles_deg = np.array(
            [azimuth[end] - azimuth[max(start - WINDOW, 0)] for start, end in turns]
        )
        for first in range(len(turns) - len(phases) + 1):
            shares = np.abs(angles_deg[first : first + len(phases)]) / nominal_deg
            if ((shares > least) & (shares < most)).all():
                return turns[first : first + len(phases)]
    raise missed(
        NAME,
        [phase.name for phase in phases],
        "at no threshold does the azimuth show these in order",
    )


def _crossings(
    azimuth: Floats, windows: _Windows, direction: Floats, share: float
) -> Iterator[Samples]:
    """Stretches above the SD threshold in which the change threshold is crossed."""
    above = windows.sd > share * TURN_SD_DEG
    stretches = sorted(
        (start, end, side) for side in (1, -1) for start, end in runs(above & (direction == side))
    )
    joined: list[list[int]] = []
    for start, end, side in stretches:
        if windows.change[start : end + 1].max() < share * TURN_CHANGE_DEG:
            continue
        if joined and joined[-1][2] == side and start - joined[-1][1] < PAUSE // 2:
            joined[-1][1] = end
        else:
            joined.append([start, end, side])
    for start, end, _ in joined:
        if abs(azimuth[end] - azimuth[max(start - WINDOW, 0)]) >= TURN_CHANGE_DEG:
            yield start, min(max(end, start + SHORTEST_TURN), len(azimuth) - 1)


def _straight_walking(turns: list[Samples]) -> slice:
    """About two strides from the middle of the longest walk between two turns."""
    start, end = max(((a[1], b[0]) for a, b in pairwise(turns)), key=lambda walk: walk[1] - walk[0])
    spare = max(end - start - BASELINE, 0) // 2
    return slice(start + spare, max(end - spare, start + WINDOW))


def _transfer(tilt: Floats, walking: slice, stop: int) -> Samples | None:
    """The first transfer before the sample `stop`. `tilt` holds pitch and its rate."""
    pitch, rate = (_Windows.of(column) for column in tilt.T)

    def over(values: Floats, sds: int, share: float) -> Mask:
        above: Mask = values > share * (values[walking].mean() + sds * values[walking].std())
        return above

    def varying(share: float) -> Mask:
        pairs = [over(pitch.sd, a, share) | over(rate.sd, b, share) for a, b in TRANSFER_SD_SDS]
        either: Mask = np.any(pairs, axis=0)
        return either

    for share in _lowered():
        changing = over(pitch.change, TRANSFER_CHANGE_SDS, share)
        (crossed,) = changing[: max(stop, 0)].nonzero()
        if not crossed.size:
            continue
        (begun,) = varying(share)[crossed[0] : stop].nonzero()
        if not begun.size:
            continue
        start = crossed[0] + begun[0]
        for raised in share * (1 + STEP) ** np.arange(MOST_STEPS + 1):
            (calm,) = (~varying(raised)[start + SHORTEST_TRANSFER : stop]).nonzero()
            if calm.size:
                return start, start + SHORTEST_TRANSFER + calm[0]
    return None
