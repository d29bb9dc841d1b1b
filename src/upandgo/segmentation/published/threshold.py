"""L-test subtasks by sliding-window thresholds (McCreath Frangakis 2024a).

Signals are filtered at 4 Hz and seen through a window of 0.33 s. A subtask needs a change within
the window above one threshold, and lasts while the window's standard deviation (SD) is above
another. Thresholds move in steps of 10% until the search succeeds. The order is that of the paper's
Table 2: rising; each turn, from a second after the subtask before; sitting down, from the end back.

Departures from the paper:

- Azimuth and pitch come from our orientation estimate, since there is no phone to supply them.
- The paper's recordings hold one test and nothing else. So the search runs from the rest before
  the transfer that precedes a bout of walking, to the rest after the one that follows the turns.
- The paper's turn ends at a pause. Only if that leaves no whole test, a turn's pieces are joined.
- The walking baseline is four straight steps of the trial itself. The paper pools its participants,
  and does not print the result.
- The turns' thresholds are lowered together, until all four turns have about their angles. Lowered
  for one turn at a time, they skip a slow corner and take the 180° turn for it.
- SD thresholds are lowered too, or a slow subtask would never cross them. A transfer's are lowered
  until they are crossed within a window of where the change was.
- A turn starts where its SD crossed, even if the change crosses later. A lowered threshold is
  crossed only at a slow turn's peak, which would halve the turn.
- A subtask goes on through a lull of under half a second: slow people turn step by step, and the
  trunk stops for a moment at a transfer's deepest lean.
- Rising lasts at least 1 s, and a turn or sitting down 0.5 s. The text gives no such floors, but
  the durations in Table 3 pile up at these.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d, uniform_filter1d

from upandgo.dsp.filters import low_pass, running_mean
from upandgo.dsp.steps import detect_steps
from upandgo.schemas.findings import Rejected
from upandgo.schemas.protocols import Phase, Protocol
from upandgo.schemas.segments import Segmentation, Span
from upandgo.schemas.signals import ML, BodySignal, Floats, Mask, samples
from upandgo.schemas.steps import Steps
from upandgo.schemas.trial import TrialSetup
from upandgo.segmentation.published.assembly import assemble, missed, require_length
from upandgo.segmentation.published.runs import runs, sample, span
from upandgo.segmentation.published.trimming import MAX_STEP_TIME_S, seat_to_seat, seated_sample
from upandgo.segmentation.trained import TrainedModel

NAME = "threshold"
CUTOFF_HZ = 4.0
WINDOW_SAMPLES = sample(0.33)
THRESHOLD_STEP_SHARE = 0.1
# After so many steps down, a threshold is at a seventh and would take sway for a subtask.
MAX_THRESHOLD_STEPS = 18
PAUSE_SAMPLES = sample(1.0)
TURN_CHANGE_DEG = 35.0
TURN_SD_DEG = 5.0
# In SDs above the walking mean: the change, then either pair of SD thresholds for pitch and rate.
TRANSFER_CHANGE_SDS = 3
TRANSFER_SD_SDS = ((5, 5), (6, 3))
MIN_RISE_SAMPLES = sample(1.0)
MIN_SUBTASK_SAMPLES = sample(0.5)
HESITATION_S = 0.5
MAX_PAUSE_IN_TURN_S = 10.0
# The turns are all there once each has this share of its nominal angle.
WHOLE_TURN_SHARES = (0.6, 1.4)
BASELINE_STEPS = 4

SampleRange = tuple[int, int]


@dataclass(frozen=True)
class _Windows:
    """The change and the SD of a signal in the window that ends at each sample."""

    change: Floats
    sd: Floats

    @classmethod
    def of(cls, values: Floats) -> "_Windows":
        trailing = {"size": WINDOW_SAMPLES, "origin": (WINDOW_SAMPLES - 1) // 2, "mode": "nearest"}
        mean, mean_square = (uniform_filter1d(values**power, **trailing) for power in (1, 2))
        change = maximum_filter1d(values, **trailing) - minimum_filter1d(values, **trailing)
        return cls(change, np.sqrt((mean_square - mean**2).clip(0)))


def segment(
    signal: BodySignal,
    setup: TrialSetup,
    model: TrainedModel | None = None,
    steps: Steps | None = None,
) -> list[Segmentation]:
    protocol = setup.protocol
    require_length(NAME, signal, protocol)
    contacts_s = (steps or detect_steps(signal, setup.placement)).contacts_s
    walking = _straight_walking(signal, contacts_s)
    refusals = []
    for first, _ in seat_to_seat(signal, contacts_s):
        try:
            return [assemble(NAME, signal, protocol, _search(signal, protocol, walking, first))]
        except Rejected as refusal:
            refusals.append(refusal)
    raise refusals[0]


def _search(signal: BodySignal, protocol: Protocol, walking: slice, first: int) -> dict[str, Span]:
    """Search for the transfers and turns in the paper's order, from the sample `first` on."""
    azimuth = low_pass(signal.heading_deg, CUTOFF_HZ, order=4)
    tilt = low_pass(np.column_stack([signal.pitch_deg, signal.gyro_dps[:, ML]]), CUTOFF_HZ, order=4)
    rise = _transfer(tilt[first:], tilt[walking], MIN_RISE_SAMPLES, stop=len(tilt))
    if rise is None:
        raise missed(NAME, ["stand_up"])
    phases = protocol.of_kind("turn")
    turns = _turns(azimuth, phases, first + rise[1] + PAUSE_SAMPLES)
    events = {phase.name: span(*turn) for phase, turn in zip(phases, turns, strict=True)}
    events["stand_up"] = span(first + rise[0], first + rise[1])

    last = seated_sample(signal, turns[-1][0], before=False)
    stop = last - turns[-2][1] - PAUSE_SAMPLES
    if sit := _transfer(tilt[last::-1], tilt[walking][::-1], MIN_SUBTASK_SAMPLES, stop):
        events["sit_down"] = span(last - sit[1], last - sit[0])
    return events


def _lowered() -> Floats:
    """List a threshold's share of its first value, for each search."""
    return (1 - THRESHOLD_STEP_SHARE) ** np.arange(MAX_THRESHOLD_STEPS + 1, dtype=float)


def _straight_walking(signal: BodySignal, steps_s: Floats) -> slice:
    """Choose four steps: of the straighter half, those with the median range of pitch."""
    walks = [
        samples(steps_s[first], steps_s[first + BASELINE_STEPS])
        for first in range(len(steps_s) - BASELINE_STEPS)
        if np.diff(steps_s[first : first + BASELINE_STEPS + 1]).max() < MAX_STEP_TIME_S
    ]
    if not walks:
        raise missed(NAME, ["the walks"], "it needs four steps in a row to set its thresholds")
    course_deg, pitch_deg = running_mean(signal.heading_deg, 1.0), signal.pitch_deg
    walks.sort(key=lambda walk: np.ptp(course_deg[walk]))
    straight = sorted(walks[: (len(walks) + 1) // 2], key=lambda walk: np.ptp(pitch_deg[walk]))
    return straight[(len(straight) - 1) // 2]


def _turns(azimuth: Floats, phases: tuple[Phase, ...], first: int) -> list[SampleRange]:
    """Find the first turns from the sample `first` on, at the highest thresholds that give all."""
    windows = _Windows.of(azimuth)
    before = np.r_[np.full(WINDOW_SAMPLES, azimuth[0]), azimuth[:-WINDOW_SAMPLES]]
    least, most = WHOLE_TURN_SHARES
    for longest_pause_s, share in product((0, MAX_PAUSE_IN_TURN_S), _lowered()):
        turns: list[SampleRange] = []
        searched_from = first
        pieces = _crossings(windows, np.sign(azimuth - before), share)
        for number, (start, end, side) in enumerate(pieces):
            # Once the thresholds are low, the sway of a stride crosses them too.
            if end <= searched_from or abs(azimuth[end] - before[start]) < TURN_CHANGE_DEG:
                continue
            nominal_deg = phases[len(turns)].nominal_deg or 1
            ends = [end]
            for later_start, later_end, later_side in pieces[number + 1 :]:
                if later_side != side or later_start - end >= sample(longest_pause_s):
                    break
                ends.append(later_end)
            shares = np.abs(azimuth[ends] - before[start]) / nominal_deg
            best = int(np.argmin(np.abs(shares - 1)))
            if not least < shares[best] < most:
                break
            start = max(start, searched_from)
            turns.append((start, max(ends[best], start + MIN_SUBTASK_SAMPLES)))
            if len(turns) == len(phases):
                return turns
            searched_from = turns[-1][1] + PAUSE_SAMPLES
    raise missed(
        NAME,
        [phase.name for phase in phases],
        f"no threshold on the azimuth finds these turns in order after {span(0, first)[1]:.1f} s",
    )


def _crossings(windows: _Windows, direction: Floats, share: float) -> list[list[int]]:
    """List the start, end and side of each stretch that crosses both of a turn's thresholds."""
    above = windows.sd > share * TURN_SD_DEG
    stretches = sorted(
        (start, end, side)
        for side in (1, -1)
        for start, end in runs(above & (direction == side))
        if windows.change[start : end + 1].max() > share * TURN_CHANGE_DEG
    )
    joined: list[list[int]] = []
    for start, end, side in stretches:
        if joined and joined[-1][2] == side and start - joined[-1][1] < sample(HESITATION_S):
            joined[-1][1] = end
        else:
            joined.append([start, end, side])
    return joined


def _transfer(tilt: Floats, baseline: Floats, shortest: int, stop: int) -> SampleRange | None:
    """Find the first transfer before the sample `stop`.

    `tilt` holds the pitch and its rate, and `baseline` holds them in straight walking.
    """
    pitch, rate = (_Windows.of(column) for column in tilt.T)
    usual_pitch, usual_rate = (_Windows.of(column) for column in baseline.T)
    stop = max(stop, 0)

    def over(values: Floats, usual: Floats, sds: int, share: float) -> Mask:
        # The first windows of the baseline are not full.
        threshold = usual[WINDOW_SAMPLES:].mean() + sds * usual[WINDOW_SAMPLES:].std()
        above: Mask = values[:stop] > share * threshold
        return above

    def varying(share: float) -> Mask:
        """For each pair of thresholds and each signal, where the SD is above it."""
        return np.array(
            [
                (over(pitch.sd, usual_pitch.sd, a, share), over(rate.sd, usual_rate.sd, b, share))
                for a, b in TRANSFER_SD_SDS
            ]
        )

    def changing(share: float) -> Mask:
        by_pitch = over(pitch.change, usual_pitch.change, TRANSFER_CHANGE_SDS, share)
        return by_pitch | over(rate.change, usual_rate.change, TRANSFER_CHANGE_SDS, share)

    share = next((share for share in _lowered() if changing(share).any()), None)
    if share is None:
        return None
    crossed = int(changing(share).argmax())
    for lowered in share * _lowered():
        begun = varying(lowered)[..., crossed : crossed + WINDOW_SAMPLES].all(axis=1).any(axis=0)
        if begun.any():
            start = crossed + int(begun.argmax())
            break
    else:
        return None
    for raised in share * (1 + THRESHOLD_STEP_SHARE) ** np.arange(MAX_THRESHOLD_STEPS + 1):
        moving = np.logical_or.reduce(varying(raised)[..., start:], axis=(0, 1))
        calm = runs(~moving, at_least_s=HESITATION_S)
        if calm.size:
            return start, start + max(calm[0, 0], shortest)
    return None
