"""The geometry of the legs: how far a step raises and lowers the pelvis.

The product estimates a step's length from this rise with a stiff pendulum. This model shares no
formula and no constant with that estimate, so the estimate's errors show in simulated trials.
"""

import numpy as np

from upandgo.schemas.signals import Floats
from upandgo.simulation.person import Person

HIP_SHARE_OF_HEIGHT = 0.53
# From a hip joint to the middle of the pelvis.
HALF_PELVIS_SHARE_OF_HEIGHT = 0.052
# At a usual pace, both feet are on the ground for this share of each step.
MIN_DOUBLE_SUPPORT_SHARE = 0.22


def double_support_share(step_time_s: Floats) -> Floats:
    """Return the share of each step that is spent on both feet.

    A leg cannot swing much more slowly than it falls, so a slow step is mostly standing.
    """
    swing_s = 0.4 + 0.22 * step_time_s
    return np.maximum(1 - swing_s / step_time_s, MIN_DOUBLE_SUPPORT_SHARE)


def step_rise_m(step_length_m: Floats, step_time_s: Floats, person: Person) -> Floats:
    """Return how far the pelvis is higher on one foot than on both, in each step.

    The foot rolls over the ground like an arc of a wheel, and the hip moves round that arc's
    centre. Double support rounds off the lowest point, and the landing knee deepens it by bending.
    """
    leg_m = HIP_SHARE_OF_HEIGHT * person.height_cm / 100
    foot_radius_m = person.foot_radius_share * leg_m
    above_centre_m = leg_m - foot_radius_m
    lean_rad = np.linspace(0, np.pi / 2, 200)
    travel_m = foot_radius_m * lean_rad + above_centre_m * np.sin(lean_rad)
    drop_m = np.interp(step_length_m / 2, travel_m, above_centre_m * (1 - np.cos(lean_rad)))
    # The knee bends more as the landing gets faster.
    knee_rad = np.radians(person.knee_flexion_deg) * np.sqrt(step_length_m / step_time_s)
    knee_dip_m = leg_m * (1 - np.cos(knee_rad / 2))
    return drop_m * (1 - double_support_share(step_time_s)) + knee_dip_m


def hip_hike_m(person: Person) -> float:
    """Return how far hip hiking lifts the middle of the pelvis, whatever the step's length."""
    half_pelvis_m = HALF_PELVIS_SHARE_OF_HEIGHT * person.height_cm / 100
    return half_pelvis_m * float(np.sin(np.radians(person.hip_hike_deg)))
