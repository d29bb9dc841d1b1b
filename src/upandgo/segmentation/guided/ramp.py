"""The ends of a turn, from a ramp fitted to the heading."""

import numpy as np

from upandgo.schemas.signals import RATE_HZ, Floats, samples


def fit_turn(
    heading_deg: Floats, guess_s: tuple[float, float], window_s: tuple[float, float]
) -> tuple[float, float]:
    """The start and the end of the ramp that fits best inside the window."""
    window = samples(*window_s)
    heading = heading_deg[window][::2]
    time_s = (window.start + 2 * np.arange(len(heading))) / RATE_HZ
    start_s, end_s = guess_s
    for _ in range(8):
        progress = (time_s - start_s) / (end_s - start_s)
        inside = (progress > 0) & (progress < 1)
        design = np.column_stack(
            [np.ones(len(time_s)), progress.clip(0, 1), inside * (progress - 1), -progress * inside]
        )
        _, angle, early, late = np.linalg.lstsq(design, heading)[0]
        shift = np.clip(np.array([early, late]) / angle, -0.2, 0.2) * (end_s - start_s)
        start_s, end_s = max(start_s + shift[0], window_s[0]), min(end_s + shift[1], window_s[1])
    return start_s - 0.1, end_s + 0.1
