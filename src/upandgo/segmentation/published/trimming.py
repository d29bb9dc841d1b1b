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


def seat_to_seat(signal: BodySignal, contacts_s: Floats) -> list[tuple[int, int]]:
    """List the first and last sample of each stretch that has walking between two seats."""
    bouts = np.split(contacts_s, np.flatnonzero(np.diff(contacts_s) > MAX_STEP_TIME_S) + 1)
    # The bouts on either side of a rest on the way share their first seat.
    lasts = {
        seated_sample(signal, sample(bout[0]), before=True): sample(bout[-1])
        for bout in bouts
        if len(bout)
    }
    return [(first, seated_sample(signal, last, before=False)) for first, last in lasts.items()]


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
