"""A sensor's own samples, from rows that repeat its last value until it has a new one."""

import numpy as np

from upandgo.schemas.signals import Channel


def is_held(channel: Channel) -> bool:
    """Tell whether values are repeated over several rows, as no sampled movement's are."""
    changes = np.flatnonzero((np.diff(channel.values, axis=0) != 0).any(axis=1))
    return len(changes) > 50 and bool(np.mean(np.diff(changes) == 1) < 0.05)


def without_held_values(channel: Channel) -> Channel:
    time_s, values = channel.time_s, channel.values
    # Rows hold zeros until the sensor's first report.
    new = np.flatnonzero((np.diff(values, axis=0, prepend=0) != 0).any(axis=1))
    if len(new) < 3:
        return channel
    steps_s = np.diff(time_s[new])
    jumps = np.abs(np.diff(values[new], axis=0)).max(axis=1)
    period_s = np.median(np.nan_to_num(steps_s))
    if not period_s > 0:
        return Channel(time_s=time_s[new], values=values[new])
    # A still sensor reports the same value again. One that stalled comes back with a jump.
    still = (steps_s > 1.75 * period_s) & (jumps <= 3 * np.median(np.nan_to_num(jumps)))
    reports = np.where(still, np.minimum(np.round(steps_s / period_s), np.diff(new)), 1).astype(int)
    rows = np.repeat(new[:-1], reports)
    nth = np.arange(len(rows)) - np.repeat(np.cumsum(reports) - reports, reports)
    later_s = nth * np.repeat(np.nan_to_num(steps_s) / reports, reports)
    rows = np.append(rows, new[-1])
    return Channel(time_s=time_s[rows] + np.append(later_s, 0), values=values[rows])
