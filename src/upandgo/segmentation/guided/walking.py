"""The steps that belong to walking, and the bouts that they form."""

from itertools import pairwise

import numpy as np

from upandgo.dsp.filters import band_pass, running_mean
from upandgo.dsp.quantiles import median, percentiles
from upandgo.schemas.signals import RATE_HZ, BodySignal, Floats, Mask, samples
from upandgo.schemas.steps import Steps
from upandgo.segmentation.guided.moves import Transfer
from upandgo.segmentation.guided.traces import extent, shaking_of

# The constants here are judgements, unless a comment names their data.
# In step times. One missed contact does not end a bout.
MAX_STEP_INTERVAL_STEPS = 2.5
MIN_STEPS = 3
# In cycles a step, and as a share of a full step's bounce.
BOUNCE_BAND = (0.6, 1.4)
FIRM_SHARE = 0.15
USUAL_STEP_TIME_S = 0.55
# References start a walk as the first foot lifts, or as it lands. This is half-way between.
HALF_SWING_S = 0.22
# The step that brings the feet together hardly shows, but the body shakes until it is over: for
# half a step time, above these shares of its shaking in walking. Chosen on the paris annotations.
SHAKING_SHARES = np.geomspace(0.1, 0.3, 5)
SETTLING_STEPS = 0.55
MAX_UNSEEN_STEPS = 2.5
# Standing shakes the body by less than this share of walking.
STILL_SHAKING_SHARE = 0.5


def walking_steps(signal: BodySignal, steps: Steps) -> tuple[Floats, float]:
    """Select the contacts that carry the body on, and give the usual time between two."""
    contacts_s = steps.contacts_s
    if len(contacts_s) < MIN_STEPS:
        return np.empty(0), USUAL_STEP_TIME_S
    # Half a stride, since a limp makes every other step short.
    step_time_s = median(contacts_s[2:] - contacts_s[:-2]) / 2
    contacts_s = contacts_s[_are_firm(signal, contacts_s, step_time_s)]
    contacts_s = np.sort([*contacts_s, *_lost_steps(signal, contacts_s, step_time_s)])
    return contacts_s, step_time_s


def split_bouts(steps_s: Floats, step_time_s: float) -> list[Floats]:
    """Split the steps wherever the person stops."""
    stops = np.flatnonzero(steps_s[1:] - steps_s[:-1] > MAX_STEP_INTERVAL_STEPS * step_time_s) + 1
    return [steps_s[a:b] for a, b in pairwise([0, *stops, None])] if len(steps_s) else []


def last_step_s(signal: BodySignal, contact_s: float, step_time_s: float) -> float:
    """Estimate when the last foot lands, which may be after the last contact that shows."""
    near = samples(contact_s - 8 * step_time_s, contact_s + (MAX_UNSEEN_STEPS + 2) * step_time_s)
    shaking = shaking_of(signal.acc_mps2[near], 0.3 * step_time_s)
    contact = min(round(contact_s * RATE_HZ) - near.start, len(shaking) - 1)
    floors = SHAKING_SHARES * median(shaking[: contact + 1])
    still_s = [(extent(shaking, contact, floor)[1] - contact) / RATE_HZ for floor in floors]
    unseen_steps = np.clip(np.divide(still_s, step_time_s) - SETTLING_STEPS, 0, MAX_UNSEEN_STEPS)
    return contact_s + float(unseen_steps.mean()) * step_time_s


def was_still_before(signal: BodySignal, contact_s: float, step_time_s: float) -> bool:
    """Say whether the body was still at some time before a first contact early in a recording."""
    if contact_s > MAX_UNSEEN_STEPS * 2 * step_time_s:
        return True
    near = samples(0, contact_s + 8 * step_time_s)
    shaking, contact = (
        shaking_of(signal.acc_mps2[near], 0.3 * step_time_s),
        round(contact_s * RATE_HZ),
    )
    return bool(shaking[: contact + 1].min() < STILL_SHAKING_SHARE * median(shaking[contact:]))


def walks_through(transfer: Transfer, steps_s: Floats, step_time_s: float) -> bool:
    """Say whether steps go on where the person would be seated, so that it was no transfer."""
    seated_for_s = transfer.start_s - steps_s if transfer.rising else steps_s - transfer.end_s
    is_seated = (seated_for_s > 0) & (seated_for_s < (MIN_STEPS + 1) * step_time_s)
    return bool(np.count_nonzero(is_seated) >= MIN_STEPS)


def _are_firm(signal: BodySignal, contacts_s: Floats, step_time_s: float) -> Mask:
    """Say which contacts lift the body, which trembling or swaying on the spot hardly does."""
    bounce_mps2 = band_pass(signal.vertical_acc_mps2, *np.divide(BOUNCE_BAND, step_time_s))
    sizes = np.interp(contacts_s, signal.time_s, running_mean(np.abs(bounce_mps2), step_time_s))
    are_firm: Mask = sizes > FIRM_SHARE * percentiles(sizes, 75)[0]
    return are_firm


def _lost_steps(signal: BodySignal, contacts_s: Floats, step_time_s: float) -> list[float]:
    """Fill in the steps of a gap that has walking on both sides, so that it is no stop."""
    lost_s: list[float] = []
    if signal.in_gap.any():
        for before_s, after_s in pairwise(contacts_s):
            missing = signal.in_gap[samples(before_s, after_s)]
            steps = (after_s - before_s) / step_time_s
            if missing.any() and steps * (1 - missing.mean()) < 2 * MAX_STEP_INTERVAL_STEPS:
                lost_s += np.linspace(before_s, after_s, round(steps) + 1)[1:-1].tolist()
    return lost_s
