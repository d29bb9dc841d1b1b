"""Initial contacts of both feet, from the jolt that each gives the trunk or a thigh.

The person's own average step is the pattern that is looked for, so no gait has to look normal.
"""

import numpy as np
from scipy.ndimage import binary_opening, gaussian_filter1d, maximum_filter1d

from upandgo.dsp.filters import band_pass, running_mean
from upandgo.dsp.quantiles import median
from upandgo.dsp.rhythm import Indices, local_maxima, track_beats, usual_step_time_s
from upandgo.dsp.sides import sides_and_confidence, sway_directions
from upandgo.dsp.walking import walking_weights
from upandgo.schemas.placements import PLACEMENTS, Placement
from upandgo.schemas.signals import AP, GRAVITY_MPS2, ML, RATE_HZ, BodySignal, Floats, Mask, V
from upandgo.schemas.steps import UNKNOWN_SIDE, Steps

# In steps a step time: the body is loaded once in each.
LOAD_BAND = (0.6, 1.4)
JERK_SMOOTHING_S = 0.03
# In step times, to either side of a contact.
PATTERN_REACH_STEPS = 0.45
# Shares of the usual step's strength. A faint step counts only between clearer ones.
MIN_STEP_STRENGTH = 0.08
MIN_FIRST_STEP_STRENGTH = 0.2
MIN_LAST_STEP_STRENGTH = 0.1
# Beside small steps, the end of rising is as strong as one. But the first two steps shift the
# weight sideways by this share of the usual, and come within so many step times of each other.
MIN_FIRST_SWAY_SHARE = 0.25
MAX_FIRST_INTERVAL_STEPS = 1.45
# By the time the first foot lands, the trunk is this near to its walking posture.
MAX_FIRST_BOW_DEG = 13.0
# Slow steps have many jolts that are no contact, so from the first step time to the second, two
# beats in a row cost more and more unless the body sways to the other side between them.
SLOW_STEP_S = (0.7, 1.0)
SAME_SIDE_COST = 6.0
# This many contacts in a row, with under this share of the usual movement, are no steps.
MIN_STANDING_CONTACTS = 3
STANDING_SHARE = 0.42


def detect_steps(signal: BodySignal, placement: Placement) -> Steps:
    """Find the initial contacts of both feet; there are none if nobody walks."""
    walking = signal.walking
    if walking is None:
        walking = walking_weights(signal.vertical_acc_mps2, signal.up)
    if not walking.any():
        return Steps(contacts_s=np.empty(0), sides=np.empty(0), confidence=np.empty(0))
    step_s = usual_step_time_s(signal, walking, placement)
    contacts_s, directions = _find_contacts(signal, placement, walking, step_s)
    moving = ~_while_standing(signal, contacts_s, step_s)
    contacts_s = contacts_s[moving]
    sides, confidence = sides_and_confidence(contacts_s, directions[moving], step_s)
    if PLACEMENTS[placement].segment != "trunk":
        # Nothing says which thigh carries the sensor.
        sides = np.full(len(sides), UNKNOWN_SIDE)
    return Steps(contacts_s=contacts_s, sides=sides, confidence=confidence)


def _find_contacts(
    signal: BodySignal, placement: Placement, walking: Floats, step_s: float
) -> tuple[Floats, Floats]:
    """Give the time and the direction of sway of each contact."""
    beats, strengths = _candidates(signal, placement, walking, step_s)
    lean_deg = np.degrees(np.arccos(np.clip(running_mean(signal.up[:, V], step_s)[beats], -1, 1)))
    strengths = np.minimum(strengths, 1) * np.interp(
        lean_deg, PLACEMENTS[placement].step_lean_deg, (1, 0)
    )
    possible = (strengths > MIN_STEP_STRENGTH / 2) & ~signal.in_gap[beats]
    beats, strengths = beats[possible], strengths[possible]

    stepping = np.full(len(beats), True)
    on_trunk = PLACEMENTS[placement].segment == "trunk"
    if on_trunk:
        stepping &= _sway(signal, walking, step_s)[beats] >= MIN_FIRST_SWAY_SHARE
        stepping &= np.abs(running_mean(signal.pitch_deg, step_s)[beats]) < MAX_FIRST_BOW_DEG
    times_steps = beats / RATE_HZ / step_s
    contacts: list[int] = []
    directions = sway_directions(signal, beats, step_s)
    sway_cost = float(np.interp(step_s, SLOW_STEP_S, (0, SAME_SIDE_COST))) if on_trunk else 0
    worths = np.log(strengths / MIN_STEP_STRENGTH)
    for bout in track_beats(times_steps, worths, directions, sway_cost):
        followed = np.diff(times_steps[bout], append=np.inf) < MAX_FIRST_INTERVAL_STEPS
        both_stepping = stepping[bout] & np.roll(stepping[bout], -1)
        may_start = (strengths[bout] >= MIN_FIRST_STEP_STRENGTH) & followed & both_stepping
        started = np.logical_or.accumulate(may_start)
        going_on = np.logical_or.accumulate(strengths[bout][::-1] >= MIN_LAST_STEP_STRENGTH)[::-1]
        contacts.extend(bout[started & going_on])
    return beats[contacts] / RATE_HZ, directions[contacts]


def _while_standing(signal: BodySignal, contacts_s: Floats, step_s: float) -> Mask:
    """Mark the runs of contacts in which the body hardly moves.

    The steps of a very slow walker are so faint that swaying on the spot can match them.
    """
    if len(contacts_s) < MIN_STANDING_CONTACTS:
        return np.zeros(len(contacts_s), dtype=bool)
    vertical_mps2 = signal.vertical_acc_mps2
    jolts_mps2 = np.abs(vertical_mps2 - running_mean(vertical_mps2, step_s))
    rate_dps = np.sqrt(np.einsum("ij,ij->i", signal.gyro_dps, signal.gyro_dps))
    at = np.round(contacts_s * RATE_HZ).astype(int)
    jolts, rates = (running_mean(trace, step_s)[at] for trace in (jolts_mps2, rate_dps))
    quiet = (jolts / median(jolts) + rates / median(rates)) / 2 < STANDING_SHARE
    if np.count_nonzero(quiet) < MIN_STANDING_CONTACTS:
        return np.zeros(len(contacts_s), dtype=bool)
    standing: Mask = binary_opening(quiet, np.ones(MIN_STANDING_CONTACTS, dtype=bool))
    return standing


def _sway(signal: BodySignal, walking: Floats, step_s: float) -> Floats:
    """Measure the sideways shift of weight around each sample. It is 1 in usual walking."""
    sideways_mps2 = running_mean(signal.acc_mps2[:, ML], step_s / 2)
    variance = running_mean(sideways_mps2**2, step_s) - running_mean(sideways_mps2, step_s) ** 2
    sway_mps2 = np.sqrt(np.maximum(variance, 1e-9))
    sway: Floats = sway_mps2 / np.average(sway_mps2, weights=walking)
    return sway


def _candidates(
    signal: BodySignal, placement: Placement, walking: Floats, step_s: float
) -> tuple[Indices, Floats]:
    """Find where the signal is like the average step, and how strongly: 1 for a usual step."""
    vertical_mps2 = signal.vertical_acc_mps2
    load = band_pass(vertical_mps2, LOAD_BAND[0] / step_s, LOAD_BAND[1] / step_s)
    loaded = local_maxima(load)
    loaded = loaded[(walking[loaded] > 0) & (load[loaded] > 0)]
    if not len(loaded):
        return loaded, np.empty(0)
    weights = walking[loaded] / walking[loaded].sum()

    channels = [vertical_mps2]
    if PLACEMENTS[placement].segment == "trunk":
        # Either foot brakes the trunk alike, which is not so of one thigh.
        channels.append(signal.acc_mps2[:, AP] - GRAVITY_MPS2 * signal.up[:, AP])
    jerk = gaussian_filter1d(np.array(channels), JERK_SMOOTHING_S * RATE_HZ, order=1)
    reach = round(PATTERN_REACH_STEPS * step_s * RATE_HZ)
    offsets = np.arange(-reach, reach + 1)

    def average_around(centres: Indices) -> Floats:
        average: Floats = weights @ jerk.take(centres[:, None] + offsets, axis=1, mode="clip")
        return average

    # The contact is the steepest rise towards the load.
    lead = offsets[np.argmax(average_around(loaded)[0, : reach + 1])]
    pattern = average_around(loaded + lead) * np.hanning(len(offsets))
    match = np.sum(
        [np.correlate(*pair, "same") for pair in zip(jerk, pattern, strict=True)], axis=0
    )
    usual_match = weights @ maximum_filter1d(match, reach).take(loaded + lead, mode="clip")
    beats = local_maxima(match)
    by_match = match[beats] / max(usual_match, 1e-12)
    by_load = load.take(beats - lead, mode="clip") / (weights @ load[loaded])
    # Trembling can match without any load. A soft step has a load and hardly any jolt.
    return beats, np.minimum((by_match + by_load) / 2, 3 * by_load)
