"""A turn as a thigh shows it. The leg swings, so its heading is a noisy guide to the body's."""

from dataclasses import replace

import numpy as np

from upandgo.dsp.filters import running_mean
from upandgo.schemas.signals import ML, RATE_HZ, BodySignal, Floats, samples
from upandgo.segmentation.guided.search import Candidate
from upandgo.segmentation.guided.traces import smoothed
from upandgo.segmentation.guided.turns import Turn

# All of these were chosen on the castellon labels.
# The swing is learned from the walks, which reach this far into the turn's rough bounds.
WALK_OVERLAP_S = 0.2
# In squared radians. It holds back the fit where the walks are short.
SWING_RIDGE = 1e-4
# The mean times of a turn's first and last 40% are precise. Its ends lie this share of the time
# between them further out, as for a turn that gathers speed and then keeps it.
OUTER_SHARE = 0.4
LEAD_SHARE = 0.5
SMOOTHING_S = 0.12
# Each fitted end moves half-way to that estimate, but at most this far, as turns differ in shape.
MAX_SHIFT_S = 0.15


def heading_without_swing(
    signal: BodySignal, turn: Candidate, walks_s: tuple[float, float], step_time_s: float
) -> Floats:
    """Remove the part of the heading that follows the leg's swing in the walks beside a turn."""
    near = samples(walks_s[0] - 4 * step_time_s, walks_s[1] + 4 * step_time_s)
    swing_rad = np.radians(np.cumsum(signal.gyro_dps[near, ML:], axis=0)) / RATE_HZ
    traces = np.column_stack([signal.heading_deg[near], signal.up[near, ML:], swing_rad])
    traces -= running_mean(running_mean(traces, 2 * step_time_s), 2 * step_time_s)
    time_s = signal.time_s[near]
    straight = (time_s < turn.start_s + WALK_OVERLAP_S) | (time_s >= turn.end_s - WALK_OVERLAP_S)
    recorded = ~signal.in_gap[near]
    walking = traces[straight & recorded & (time_s >= walks_s[0]) & (time_s < walks_s[1])]
    ridge = SWING_RIDGE * max(len(walking), 1) * np.eye(traces.shape[1] - 1)
    swing = walking[:, 1:]
    weights = np.linalg.solve(swing.T @ swing + ridge, swing.T @ walking[:, 0])
    heading_deg = signal.heading_deg.copy()
    heading_deg[near] -= traces[:, 1:] @ weights
    return heading_deg


def refine_ends(fitted: Turn, heading_deg: Floats, rough: Candidate, step_time_s: float) -> Turn:
    """Average the fitted ends with a second estimate, which also scales with the turn."""
    first, last, stride = (
        round(RATE_HZ * s) for s in (rough.start_s, rough.end_s, 2 * step_time_s)
    )
    low = max(first - stride, 0)
    near_deg = heading_deg[low : last + stride + 1]
    before_deg, after_deg = near_deg[: first - low + 1].mean(), near_deg[last - low :].mean()
    if abs(after_deg - before_deg) < abs(rough.angle_deg) / 2:
        return fitted
    turned_deg = smoothed(near_deg, SMOOTHING_S)[first - low : last - low + 1] - before_deg
    done = turned_deg / (after_deg - before_deg)
    early_s = rough.start_s + (1 - np.clip(done / OUTER_SHARE, 0, 1)).sum() / RATE_HZ
    late_s = rough.end_s - (1 - np.clip((1 - done) / OUTER_SHARE, 0, 1)).sum() / RATE_HZ
    lead_s = LEAD_SHARE * (late_s - early_s)
    apart_s = np.array([early_s - lead_s - fitted.start_s, late_s + lead_s - fitted.end_s])
    start_by_s, end_by_s = np.clip(apart_s / 2, -MAX_SHIFT_S, MAX_SHIFT_S).tolist()
    return replace(fitted, start_s=fitted.start_s + start_by_s, end_s=fitted.end_s + end_by_s)
