"""The steps that belong to walking, and the bouts that they form."""

from itertools import pairwise

import numpy as np

from upandgo.features.steps import detect_steps
from upandgo.schemas.protocols import Placement
from upandgo.schemas.signals import BodySignal, Floats, samples

# In step times. One missed contact does not end a bout.
LONGEST_STEP = 2.5
FEWEST_STEPS = 3
USUAL_STEP_TIME_S = 0.55


def find_steps(signal: BodySignal, placement: Placement) -> tuple[Floats, float]:
    """The contacts that come in runs, and the usual time from one to the next."""
    contacts_s = detect_steps(signal, placement)
    if len(contacts_s) < FEWEST_STEPS:
        return np.empty(0), USUAL_STEP_TIME_S
    # Half a stride, since a limp makes every other step short.
    step_time_s = float(np.median(contacts_s[2:] - contacts_s[:-2])) / 2
    contacts_s = np.sort([*contacts_s, *_lost_steps(signal, contacts_s, step_time_s)])
    runs = [run for run in bouts(contacts_s, step_time_s) if len(run) >= FEWEST_STEPS]
    return np.concatenate([np.empty(0), *runs]), step_time_s


def bouts(steps_s: Floats, step_time_s: float) -> list[Floats]:
    """The steps, split wherever the person stops."""
    stops = np.flatnonzero(np.diff(steps_s) > LONGEST_STEP * step_time_s) + 1
    return np.split(steps_s, stops) if len(steps_s) else []


def _lost_steps(signal: BodySignal, contacts_s: Floats, step_time_s: float) -> list[float]:
    """A gap in the recording with walking on both sides of it is no stop."""
    lost_s: list[float] = []
    if signal.in_gap.any():
        for before_s, after_s in pairwise(contacts_s):
            missing = signal.in_gap[samples(before_s, after_s)]
            steps = (after_s - before_s) / step_time_s
            if missing.any() and steps * (1 - missing.mean()) < 2 * LONGEST_STEP:
                lost_s += np.linspace(before_s, after_s, round(steps) + 1)[1:-1].tolist()
    return lost_s
