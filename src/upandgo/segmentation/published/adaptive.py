"""TUG phases by thresholds that adapt to each trial (Rashid 2025).

Envelopes of acceleration and rotation, against their median plus some median absolute deviations
(MADs), give the window of movement. Turns are found by peak and by angle area, and the two largest
are kept. Sitting down starts at a drop in acceleration and ends in rest. No gaps are left: whatever
else lies in the window is walking.

Departures from the paper:

- Medians and MADs are taken from seat to seat, with up to 10 s of rest, which is what the paper's
  recordings hold. Over a recording of any other length, the thresholds would follow the waiting.
- The test runs from the first to the last crossing of the thresholds. Only where the trunk tilts by
  20° without crossing them, as in a slow transfer, is that end followed out to rest.
- Turns are sought in the rate about gravity. In the length of the whole rotation, a transfer
  outweighs a slow turn.
- The paper gives no numbers for turns. Ours: 2 MADs for the first two thirds of the test and 2.25
  after, as it has for acceleration; an area of 20° in a second; pieces 0.3 s apart are joined.
- It does not say where rising ends. Here, it ends when the trunk has straightened from its lean.
- Nor does it give the size of the drop. Here, it is the dip in acceleration under 1 Hz before the
  impulse of landing.
- Its walk from the last turn to the chair is no phase of our TUG, so it is left as a gap.
"""

import numpy as np

from upandgo.dsp.filters import low_pass, running_mean
from upandgo.dsp.steps import detect_steps
from upandgo.schemas.segments import Segmentation, Span
from upandgo.schemas.signals import BodySignal, samples
from upandgo.schemas.steps import Steps
from upandgo.schemas.trial import TrialSetup
from upandgo.segmentation.published.assembly import assemble, missed, require_length
from upandgo.segmentation.published.envelopes import (
    CUTOFF_HZ,
    GYRO_WINDOW_S,
    Envelopes,
    rms,
    sitting,
    threshold,
    threshold_window,
    turning_dps,
)
from upandgo.segmentation.published.runs import runs, sample, span
from upandgo.segmentation.trained import TrainedModel

NAME = "adaptive"
EARLY_TURN_MADS = 2.0
LATE_TURN_MADS = 2.25
AREA_WINDOW_S = 1.0
AREA_DEG = 20.0
SHORTEST_TURN_S = 0.25
# Candidates with less between them are one turn with a hesitation in it.
HESITATION_S = 0.3
# The trunk is upright again once this share of its forward lean is left.
UPRIGHT_SHARE = 0.05


def segment(
    signal: BodySignal,
    setup: TrialSetup,
    model: TrainedModel | None = None,
    steps: Steps | None = None,
) -> list[Segmentation]:
    protocol = setup.protocol
    require_length(NAME, signal, protocol)
    envelopes = Envelopes.of(signal)
    steps = steps or detect_steps(signal, setup.placement)
    window_s = threshold_window(signal, envelopes, steps.contacts_s)
    if window_s is None:
        raise missed(NAME, protocol.phase_names, "the person does not walk")
    turns = _turns(signal, window_s)
    if len(turns) < 2:
        raise missed(NAME, ["turn_around", "final_turn"][len(turns) :])

    events = {"turn_around": turns[0], "final_turn": turns[1]}
    if rise := _rising(signal, window_s[0], turns[0][0]):
        events["stand_up"] = rise
    if sit := sitting(envelopes, float(np.mean(turns[1])), window_s[1]):
        events["sit_down"] = sit
    return [assemble(NAME, signal, protocol, events)]


def _turns(signal: BodySignal, window_s: Span) -> list[Span]:
    """Find the two candidates, by peak or by area, with the largest angles, in order of time."""
    window = samples(*window_s)
    rate_dps = turning_dps(signal)
    envelope = rms(rate_dps, GYRO_WINDOW_S)[window]
    early = np.arange(len(envelope)) < len(envelope) * 2 / 3
    by_peak = envelope > np.where(
        early, threshold(envelope, EARLY_TURN_MADS), threshold(envelope, LATE_TURN_MADS)
    )
    area_deg = AREA_WINDOW_S * running_mean(rate_dps, AREA_WINDOW_S)[window]

    candidates = []
    for side in (1, -1):
        turning = (by_peak & (side * rate_dps[window] > 0)) | (side * area_deg > AREA_DEG)
        lasting = np.zeros_like(turning)
        for start, end in runs(turning, at_least_s=SHORTEST_TURN_S):
            lasting[start : end + 1] = True
        candidates += [span(*(window.start + run)) for run in runs(lasting, bridge_s=HESITATION_S)]
    return sorted(sorted(candidates, key=lambda turn: -abs(signal.angle_deg(*turn)))[:2])


def _rising(signal: BodySignal, start_s: float, turn_s: float) -> Span | None:
    """Find rising: from the start of the movement until the trunk has straightened."""
    pitch_deg = low_pass(signal.pitch_deg, CUTOFF_HZ)[samples(start_s, turn_s)]
    if not pitch_deg.size:
        return None
    deepest = int(np.argmax(pitch_deg))
    lean_deg = pitch_deg[deepest:]
    has_stopped = (np.diff(lean_deg, append=-np.inf) > 0) & (lean_deg < lean_deg[0] / 2)
    (upright,) = (has_stopped | (lean_deg < UPRIGHT_SHARE * lean_deg[0])).nonzero()
    return span(sample(start_s), sample(start_s) + deepest + upright[0]) if upright.size else None
