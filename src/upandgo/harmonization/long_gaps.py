"""Fill long gaps so that they do not tilt or turn the rest of the recording.

An interpolated rate keeps the speed of the gap's edges. A swinging thigh then seems to turn
upside down, and that error would reach far into the samples that were recorded.
"""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import find_objects, label

from upandgo.dsp.strapdown import integrate_rate, to_held_frame
from upandgo.schemas.signals import RATE_HZ, Floats, Mask

# Over this time, the body's own accelerations nearly cancel and gravity is left. A judgement.
GRAVITY_WINDOW_S = 3.0
# Chosen on gaps that were cut into the paris and castellon trials. A longer time loses turns.
TURNING_WINDOW_S = 0.4
# The turning at a gap's edge dies away within this time, so that a very long gap invents no turn.
TURNING_REACH_S = 2.0


class _Edge(NamedTuple):
    """Gravity in the sensor's axes, and the rate about it, where a recorded stretch ends."""

    gravity_mps2: Floats
    turning_dps: float


def fill_long_gaps(acc_mps2: Floats, gyro_dps: Floats, in_gap: Mask) -> tuple[Floats, Floats]:
    """Put into each gap a steady movement from the posture before it to the one after it."""
    if not in_gap.any() or in_gap.all():
        return acc_mps2, gyro_dps
    edges = _edges(acc_mps2, gyro_dps, in_gap)
    acc_mps2, gyro_dps = acc_mps2.copy(order="K"), gyro_dps.copy(order="K")
    for (gap,) in find_objects(label(in_gap)[0]):
        # A gap at an end of the recording has only one side.
        sides = [edges[at] for at in (gap.start - 1, gap.stop) if at in edges]
        before, after, count = sides[0], sides[-1], gap.stop - gap.start
        gravity_mps2 = np.linspace(before.gravity_mps2, after.gravity_mps2, count + 1)
        fading = np.maximum(1 - np.arange(count + 1) / min(count, TURNING_REACH_S * RATE_HZ), 0)
        turning_dps = before.turning_dps * fading + after.turning_dps * fading[::-1]
        sizes_mps2 = np.linalg.norm(gravity_mps2, axis=1, keepdims=True)
        up = gravity_mps2 / np.maximum(sizes_mps2, 1e-9)
        tilting_dps = np.degrees(np.cross(up[1:], up[:-1])) * RATE_HZ
        acc_mps2[gap] = (up * sizes_mps2[[0, -1]].mean())[1:]
        gyro_dps[gap] = tilting_dps + (up * turning_dps[:, None])[1:]
    return acc_mps2, gyro_dps


def _edges(acc_mps2: Floats, gyro_dps: Floats, in_gap: Mask) -> dict[int, _Edge]:
    """Describe both ends of each recorded stretch, from its own samples alone."""
    turned = integrate_rate(np.radians(gyro_dps))
    held_mps2, held_dps = (to_held_frame(turned, values.T) for values in (acc_mps2, gyro_dps))
    edges = {}
    for (stretch,) in find_objects(label(~in_gap)[0]):
        own = np.arange(stretch.start, stretch.stop)
        # A sample's rate turns the sensor from the posture of the sample before it.
        for inwards, posture in ((own, max(own[0] - 1, 0)), (own[::-1], own[-1])):
            gravity_mps2 = held_mps2[:, inwards[: round(GRAVITY_WINDOW_S * RATE_HZ)]].mean(axis=1)
            rate_dps = held_dps[:, inwards[: round(TURNING_WINDOW_S * RATE_HZ)]].mean(axis=1)
            turning_dps = rate_dps @ gravity_mps2 / max(float(np.linalg.norm(gravity_mps2)), 1e-9)
            edges[int(inwards[0])] = _Edge(gravity_mps2 @ turned[..., posture], turning_dps)
    return edges
