"""What each step does to the pelvis, on top of its smooth travel along the path."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from upandgo.schemas.signals import GRAVITY_MPS2, Floats
from upandgo.simulation.legs import (
    MIN_DOUBLE_SUPPORT_SHARE,
    double_support_share,
    hip_hike_m,
    step_rise_m,
)
from upandgo.simulation.person import Person
from upandgo.simulation.script import Bout

# Rows of a displacement: three in metres, along the direction of travel, and three in degrees.
UP, RIGHT, FORWARD, YAW, PITCH, ROLL = range(6)

# The pelvis is lowest in double support, this share of a step after the heel lands.
LOWEST_POINT_STEP_SHARE = 0.11
HEEL_STRIKE_DELAY_S, HEEL_STRIKE_WIDTH_S = 0.055, 0.03
REBOUND_DELAY_S, REBOUND_WIDTH_S = 0.19, 0.038


@dataclass(frozen=True)
class Stepping:
    """The steps' movement. `phase` counts steps, and `intensity` is 1 in a full stride."""

    displacement: Floats
    phase: Floats
    intensity: Floats


def add_bump(track: Floats, time_s: Floats, at_s: float, width_s: float, height: float) -> None:
    """Add a bell. Its second derivative peaks at -`height` / `width_s`², and it leaves no trace."""
    first, last = np.searchsorted(time_s, (at_s - 6 * width_s, at_s + 6 * width_s))
    track[first:last] += height * np.exp(-0.5 * ((time_s[first:last] - at_s) / width_s) ** 2)


def simulate_steps(
    bouts: list[Bout], person: Person, time_s: Floats, walked_m: Floats, rng: np.random.Generator
) -> Stepping:
    """Compute the oscillation of the pelvis in all bouts of walking."""
    whole = Stepping(np.zeros((6, len(time_s))), np.zeros(len(time_s)), np.zeros(len(time_s)))
    margin_s = 1.1 * person.step_time_s + 1
    for bout in bouts:
        reach_s = (bout.contacts_s[0] - margin_s, bout.contacts_s[-1] + margin_s)
        span = slice(*np.searchsorted(time_s, reach_s))
        part = _simulate_bout(bout, person, time_s[span], walked_m[span], rng)
        whole.displacement[:, span] += part.displacement
        np.copyto(whole.phase[span], part.phase, where=part.intensity > whole.intensity[span])
        whole.intensity[span] += part.intensity
    return whole


def _simulate_bout(
    bout: Bout, person: Person, time_s: Floats, walked_m: Floats, rng: np.random.Generator
) -> Stepping:
    step_s, count = person.step_time_s, len(bout.contacts_s)
    contacts_s = np.array(bout.contacts_s)
    sides = bout.first_side * (-1.0) ** np.arange(count)
    # The weight shifts for about a step before the first contact, and settles after the last.
    knots_s = np.r_[contacts_s[0] - 1.1 * step_s, contacts_s, contacts_s[-1] + 0.8 * step_s]
    smoothing = 0.06 / (time_s[1] - time_s[0])

    def smooth(values: Floats, at_s: Floats = knots_s) -> Floats:
        return gaussian_filter1d(np.interp(time_s, at_s, values), smoothing, truncate=5)

    def envelope(at_contacts: Floats, spread: float) -> Floats:
        varied = at_contacts * np.exp(rng.normal(0, spread * person.unsteadiness, count))
        return smooth(np.r_[0, varied, 0])

    walked_at_knots_m = np.asarray(np.interp(knots_s, time_s, walked_m))
    # Even a step on the spot lifts and shifts the body.
    lengths_m = np.maximum(
        (walked_at_knots_m[2:] - walked_at_knots_m[:-2]) / 2, 0.5 * person.step_length_m
    )
    fullness = lengths_m / person.step_length_m
    # The phase slows down while both feet are on the ground, and so a slow step comes as a burst.
    steps_s = np.diff(contacts_s)
    toe_offs_s = contacts_s[:-1] + double_support_share(steps_s) * steps_s
    toe_off_phases = np.arange(count - 1) + MIN_DOUBLE_SUPPORT_SHARE
    phase = smooth(
        np.sort(np.r_[-1.1, np.arange(count), toe_off_phases, count - 0.2]),
        np.sort(np.r_[knots_s, toe_offs_s]),
    )
    step = 2 * np.pi * phase
    # Zero when the right heel lands.
    stride = np.pi * (phase + (bout.first_side < 0))
    limp, weak_side = abs(person.limp), np.copysign(1, person.limp)

    moved = np.zeros((6, len(time_s)))
    strikes_mps2 = person.heel_strike_mps2 * fullness * (1 - 0.4 * person.limp * sides)
    strikes_mps2 *= np.exp(rng.normal(0, 0.13 * person.unsteadiness, count))
    _add_heel_strikes(moved, time_s, contacts_s, sides, strikes_mps2, person, rng)

    # The heel strike's own dip is part of the rise and fall.
    strike_dip_m = person.heel_strike_mps2 * fullness * HEEL_STRIKE_WIDTH_S**2
    rise_m = step_rise_m(lengths_m, np.full(count, step_s), person)
    rise_m = np.maximum(rise_m - 0.7 * strike_dip_m, 0.002 * fullness)
    rise = envelope(rise_m, 0.04)
    low = step - 2 * np.pi * LOWEST_POINT_STEP_SHARE
    moved[UP] -= rise / 2 * (1 + np.cos(low) + 0.045 * np.cos(2 * low + 0.5))

    # The pelvis tilts up on the weak side in the middle of that leg's swing, to clear the foot.
    in_weak_swing = ((1 - weak_side * np.sin(stride - np.pi * LOWEST_POINT_STEP_SHARE)) / 2) ** 3
    hiking = envelope(np.ones(count), 0.1) * in_weak_swing
    moved[UP] += hip_hike_m(person) * hiking
    moved[ROLL] -= weak_side * person.hip_hike_deg * hiking

    # Falling forward over the leg, then braking at the heel strike: a saw-tooth of acceleration.
    fall_mps2 = 0.45 * GRAVITY_MPS2 * lengths_m / (2 * person.sensor_height_cm / 100)
    # In a very slow step the body nearly stops, but does not go backwards.
    surge_m = np.minimum(fall_mps2 * (step_s / (2 * np.pi)) ** 2, 0.6 * lengths_m / (2 * np.pi))
    surge = envelope(surge_m, 0.06)
    braking = step - 2 * np.pi * 0.04
    moved[FORWARD] += surge * sum(np.sin(k * braking) / k**3.2 for k in (1, 2, 3))

    intensity = envelope(fullness, 0)
    # A frame is moved first, and the body catches up with it.
    catching_up_m = person.step_length_m * (0.2 if person.uses_frame else 0.03 * limp)
    moved[FORWARD] += catching_up_m * intensity * np.sin(stride)

    sway = envelope(np.full(count, person.sway_m), 0.1)
    moved[RIGHT] += sway * (np.sin(stride - 0.25) + 0.06 * np.sin(3 * stride + 0.6))

    twist = stride - np.pi * person.yaw_lag_steps
    yaw = envelope(person.yaw_deg * fullness, 0.12)
    moved[YAW] += yaw * (np.cos(twist) + 0.09 * np.cos(3 * twist - 1) + 0.2 * limp * np.sin(step))

    roll = envelope(person.roll_deg * np.sqrt(fullness), 0.1)
    moved[ROLL] -= roll * (0.8 * np.sin(stride + 0.5) + 0.28 * np.sin(3 * stride - 0.7))
    # The trunk lurches over the weak leg while it bears the weight.
    moved[ROLL] += 4 * person.limp * intensity * (1 + weak_side * np.sin(stride)) ** 2 / 4

    nod = envelope(person.pitch_deg * fullness, 0.12)
    moved[PITCH] += nod * (np.sin(step - 1.0) + 0.25 * np.sin(2 * step - 1.2))
    moved[PITCH] += (2.5 if person.uses_frame else 1.5 * person.limp) * intensity * np.sin(stride)
    return Stepping(moved, phase, intensity)


def _add_heel_strikes(
    moved: Floats,
    time_s: Floats,
    contacts_s: Floats,
    sides: Floats,
    strikes_mps2: Floats,
    person: Person,
    rng: np.random.Generator,
) -> None:
    """The shock of each landing: up, backward and away from the foot, with a small shake."""
    shakes = rng.normal(1, 0.3, (len(contacts_s), 4))
    for at_s, side, peak_mps2, shake in zip(contacts_s, sides, strikes_mps2, shakes, strict=True):
        for row, delay_s, width_s, push_mps2 in (
            (UP, HEEL_STRIKE_DELAY_S, HEEL_STRIKE_WIDTH_S, peak_mps2),
            (UP, REBOUND_DELAY_S, REBOUND_WIDTH_S, person.rebound * peak_mps2),
            (FORWARD, 0.05, 0.024, -0.45 * peak_mps2),
            (RIGHT, 0.06, 0.027, -0.55 * side * shake[0] * peak_mps2),
        ):
            add_bump(moved[row], time_s, at_s + delay_s, width_s, -push_mps2 * width_s**2)
        add_bump(moved[YAW], time_s, at_s + 0.04, 0.035, 0.12 * side * shake[1] * peak_mps2)
        add_bump(moved[PITCH], time_s, at_s + 0.09, 0.03, 0.13 * shake[2] * peak_mps2)
        add_bump(moved[ROLL], time_s, at_s + 0.11, 0.035, -0.16 * side * shake[3] * peak_mps2)
        if person.uses_frame and side > 0:
            # The frame meets the floor between two steps.
            add_bump(moved[UP], time_s, at_s + 0.55 * person.step_time_s, 0.02, -0.5 * 0.02**2)
