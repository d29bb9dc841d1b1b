"""Cut a recording down to one test, which is what the papers' recordings hold."""

import numpy as np

from upandgo.dsp.rest import at_rest
from upandgo.schemas.signals import BodySignal, Floats
from upandgo.segmentation.published.runs import sample

# A transfer tilts the trunk by more than this, and is followed by a rest of this length.
MIN_TRANSFER_TILT_DEG = 15.0
MIN_SEATED_S = 1.0
# A longer time between two steps starts another bout of walking.
MAX_STEP_TIME_S = 3.0


def bout_starts(contacts_s: Floats) -> list[int]:
    """List the first sample of each bout of walking."""
    is_first = np.diff(contacts_s, prepend=-np.inf) > MAX_STEP_TIME_S
    return [sample(start_s) for start_s in contacts_s[is_first]]


def seated_sample(signal: BodySignal, upright: int, *, before: bool) -> int:
    """Find a sample in the rest beyond the nearest transfer, before or after the sample `upright`.

    Without such a rest, the recording's first or last sample is returned.
    """
    outwards = np.arange(upright, -1, -1) if before else np.arange(upright, len(signal.up))
    pitch_deg = signal.pitch_deg[outwards]
    has_tilted = np.maximum.accumulate(np.abs(pitch_deg - pitch_deg[0])) > MIN_TRANSFER_TILT_DEG
    seated = np.flatnonzero(has_tilted & at_rest(signal, MIN_SEATED_S)[outwards])
    reached = seated[0] + sample(MIN_SEATED_S) if seated.size else len(outwards)
    return int(outwards[min(reached, len(outwards) - 1)])
