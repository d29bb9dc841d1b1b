"""The steps that belong to walking, and the bouts that they form."""

import numpy as np

from upandgo.features.steps import detect_steps
from upandgo.schemas.protocols import Placement
from upandgo.schemas.signals import BodySignal, Floats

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
    runs = [run for run in bouts(contacts_s, step_time_s) if len(run) >= FEWEST_STEPS]
    return np.concatenate([np.empty(0), *runs]), step_time_s


def bouts(steps_s: Floats, step_time_s: float) -> list[Floats]:
    """The steps, split wherever the person stops."""
    stops = np.flatnonzero(np.diff(steps_s) > LONGEST_STEP * step_time_s) + 1
    return np.split(steps_s, stops) if len(steps_s) else []
