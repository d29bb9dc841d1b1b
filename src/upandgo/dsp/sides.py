"""The side of each step, and the confidence in it, from the sway of the body."""

import numpy as np

from upandgo.dsp.filters import band_pass
from upandgo.dsp.rhythm import BEAT_INTERVAL_STEPS, Indices
from upandgo.schemas.signals import GRAVITY_MPS2, ML, RATE_HZ, BodySignal, Floats
from upandgo.schemas.steps import LEFT, UNKNOWN_SIDE

# In cycles a step: the body sways once in each stride.
SWAY_BAND = (0.3, 0.7)
# The stance foot pushes the body towards the other side, most of all this long after it lands.
# Fitted to the sides of the paris heel strikes, where 0.5 to 0.75 are equally good.
PEAK_PUSH_STEPS = 0.65
# How much each neighbouring step counts in the judgement of a step.
NEIGHBOUR_WEIGHTS = np.array([1, 2, 3, 4, 5, 4, 3, 2, 1])
# A side needs this share of the sway to be a sideways push at the expected time, and this
# confidence. Both are judgements.
MIN_PUSH_SHARE = 0.1
MIN_SIDE_CONFIDENCE = 0.5


def sway_directions(signal: BodySignal, beats: Indices, step_time_s: float) -> Floats:
    """Give a unit vector for each of some samples that says where in its sway the body is.

    Two real steps in a row have nearly opposite vectors. The first column is the push to the
    right. A brisk walker's sway shows in the acceleration, and a very slow walker's in the tilt.
    Both horizontal axes count, so that forward need not be known.
    """
    tilt_mps2 = GRAVITY_MPS2 * signal.up[:, ML:]
    channels = np.vstack([(signal.acc_mps2[:, ML:] - tilt_mps2).T, tilt_mps2.T]).T
    sway_mps2 = band_pass(channels, *np.divide(SWAY_BAND, step_time_s))
    # Two readings a quarter of a stride apart give the size of the sway whatever its phase.
    delays = np.round(step_time_s * RATE_HZ * (PEAK_PUSH_STEPS - np.array([0, 0.5]))).astype(int)
    read_at = np.minimum(beats[:, None] + delays, len(sway_mps2) - 1)
    sway = sway_mps2[read_at].reshape(len(beats), 2 * channels.shape[1])
    directions: Floats = sway / np.maximum(np.linalg.norm(sway, axis=1, keepdims=True), 1e-9)
    return directions


def sides_and_confidence(
    contacts_s: Floats, directions: Floats, step_time_s: float
) -> tuple[Floats, Floats]:
    """Give `Steps.sides` and `Steps.confidence` from the `sway_directions` of the contacts.

    Steps alternate, so the directions, with every second one reversed, add up if the contacts are
    right, and cancel if they are not.
    """
    bout = np.cumsum(np.diff(contacts_s, prepend=0) > BEAT_INTERVAL_STEPS[1] * step_time_s)
    offsets = np.arange(len(NEIGHBOUR_WEIGHTS)) - len(NEIGHBOUR_WEIGHTS) // 2
    wanted = np.arange(len(contacts_s))[:, None] + offsets
    near = wanted.clip(0, len(contacts_s) - 1)
    weights = NEIGHBOUR_WEIGHTS * ((near == wanted) & (bout[near] == bout[:, None]))
    signed = weights * (-1.0) ** offsets / weights.sum(axis=1, keepdims=True)
    mean = np.einsum("sn,snc->sc", signed, directions[near])
    push, confidence = mean[:, 0], np.linalg.norm(mean, axis=1)
    is_sure = (np.abs(push) >= MIN_PUSH_SHARE) & (confidence >= MIN_SIDE_CONFIDENCE)
    return np.where(is_sure, LEFT * np.sign(push), UNKNOWN_SIDE), confidence
