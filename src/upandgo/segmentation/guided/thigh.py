"""Chair transfers as a pocket shows them: the thigh swings between level and upright."""

import numpy as np

from upandgo.features.filters import running_mean
from upandgo.schemas.signals import RATE_HZ, BodySignal, V
from upandgo.segmentation.guided.moves import Transfer

SEATED_DEG = 28.0


def find_transfers(signal: BodySignal, step_time_s: float) -> tuple[Transfer, ...]:
    """Every change between a seated and an upright thigh."""
    up = running_mean(signal.up, 2 * step_time_s)
    tilt_deg = np.degrees(np.arctan2(np.linalg.norm(up[:, 1:], axis=1), up[:, V]))
    seated = tilt_deg > SEATED_DEG
    return tuple(
        Transfer(
            rising=bool(seated[index]),
            start_s=max(index / RATE_HZ - (0.9 if seated[index] else 0.5), 0),
            end_s=min(index / RATE_HZ + (0.4 if seated[index] else 1.1), signal.duration_s),
            middle_s=index / RATE_HZ,
            clarity=1.0,
        )
        for index in np.flatnonzero(np.diff(seated)).tolist()
    )
