"""Sort a sensor's time stamps, remove delivery delays, and find its rate and its gaps."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from upandgo.dsp.quantiles import median
from upandgo.harmonization.jitter import snap_to_ticks
from upandgo.schemas.findings import Finding
from upandgo.schemas.findings.reading import (
    CLOCK_REPAIRED,
    RATE_CONFLICT,
    RATE_OFF_NOMINAL,
    RECORDING_TOO_LONG,
    TIME_BACKWARDS,
    UNREADABLE_VALUES,
)
from upandgo.schemas.recording import LONGEST_STEP_S
from upandgo.schemas.signals import Channel, Floats, Mask

LONGEST_S = 3600
# A packet that arrives later than this is not merely out of order.
LATEST_PACKET_S = 0.5
# A phone hands over its queue of samples within this time.
_LONGEST_DELAY_S = 1.0
_SMALLEST_LOSS_S = 0.04
# Steps that vary by this share of their length are not those of a sensor's own clock.
_JITTER_SHARE = 0.1


@dataclass(frozen=True, kw_only=True)
class Sampled:
    """Samples at strictly increasing times, `period_s` apart except where some are lost.

    `values` is kept in Fortran order, in which arithmetic across three axes is many times quicker.
    """

    time_s: Floats
    values: Floats
    period_s: float

    @cached_property
    def gaps_s(self) -> Floats:
        """A row for each gap: the times of the samples on either side."""
        before = np.flatnonzero(np.diff(self.time_s) > 1.75 * self.period_s)
        return np.column_stack([self.time_s[before], self.time_s[before + 1]])

    @cached_property
    def medians(self) -> Floats:
        return np.array([median(axis) for axis in self.values.T])

    @cached_property
    def lengths(self) -> Floats:
        return np.asarray(np.linalg.norm(self.values, axis=1))

    def lost_share(self, in_gaps_up_to_s: float = np.inf) -> float:
        if not len(self.gaps_s):
            return 0.0
        widths_s = self.gaps_s[:, 1] - self.gaps_s[:, 0]
        lost_s = (widths_s[widths_s <= in_gaps_up_to_s] - self.period_s).sum()
        return float(lost_s / (self.time_s[-1] - self.time_s[0] + self.period_s))

    def only(self, kept: Mask) -> "Sampled":
        if kept.all():
            return self
        values = np.asfortranarray(self.values[kept])
        return Sampled(time_s=self.time_s[kept], values=values, period_s=self.period_s)


def rate_disagreement(who_says: str, stated_hz: float | None, rate_hz: float) -> list[Finding]:
    if not stated_hz or not (off := abs(rate_hz / stated_hz - 1)) > 0.005:
        return []
    message = f"{who_says} {stated_hz:g} Hz. The file's time stamps give {rate_hz:.4g} Hz."
    return [(RATE_CONFLICT if off > 0.05 else RATE_OFF_NOMINAL).found(message)]


def too_long(duration_s: float) -> Finding:
    return RECORDING_TOO_LONG.found(
        f"The recording spans {duration_s / 60:,.0f} minutes; the limit is {LONGEST_S // 60}."
    )


def in_order(channel: Channel, findings: list[Finding]) -> Channel:
    """Sort late packets into place and drop repeated ones. Equal stamps may remain."""
    time_s, values = channel.time_s, channel.values
    if (stray := _stray_stamps(time_s)).any():
        message = f"Time stamps that are far from their neighbours: {stray.sum():,}."
        findings.append(UNREADABLE_VALUES.found(message))
        time_s, values = time_s[~stray], values[~stray]
    behind_s = np.maximum.accumulate(time_s) - time_s
    order = np.argsort(time_s, kind="stable")
    rows = np.column_stack([time_s, values])[order]
    repeated = np.append(False, (rows[1:] == rows[:-1]).all(axis=1))
    late = np.zeros(len(rows), bool)
    late[order[~repeated]] = behind_s[order[~repeated]] > 0
    if (far := late & (behind_s > LATEST_PACKET_S)).any():
        first = int(np.argmax(far))
        message = f"At sample {first + 1:,}, time goes back by {behind_s[first]:.4g} s."
        findings.append(TIME_BACKWARDS.found(message))
    elif late.any() or repeated.any():
        message = f"Packets out of order: {late.sum():,}; repeated: {repeated.sum():,}."
        findings.append(CLOCK_REPAIRED.found(message))
    return Channel(time_s=rows[~repeated, 0], values=rows[~repeated, 1:])


def _stray_stamps(time_s: Floats) -> Mask:
    """Find single wrong stamps: a right one is the median of its neighbours."""
    stray = np.zeros(len(time_s), bool)
    if len(time_s) < 20:
        return stray
    usual_s = np.median(np.lib.stride_tricks.sliding_window_view(time_s, 5), axis=1)
    stray[2:-2] = np.abs(time_s[2:-2] - usual_s) > LATEST_PACKET_S
    for edge, ahead_s in (
        (slice(2), usual_s[0] - time_s[:2]),
        (slice(-2, None), time_s[-2:] - usual_s[-1]),
    ):
        stray[edge] = (ahead_s < -LATEST_PACKET_S) | (ahead_s > LONGEST_STEP_S)
    return stray if stray.mean() < 0.11 else np.zeros_like(stray)


def evenly_sampled(channel: Channel, findings: list[Finding]) -> Sampled:
    """Estimate when the samples were taken, from sorted stamps that span some time."""
    time_s, values = channel.time_s, np.asfortranarray(channel.values, dtype=float)
    if (repaired_s := _repaired_stamps(channel)) is not None:
        time_s = repaired_s
        message = (
            "The time stamps show when the samples arrived, so they are uneven. They were replaced "
            "by evenly spaced times."
        )
        findings.append(CLOCK_REPAIRED.found(message))
    new = np.append(True, np.diff(np.maximum.accumulate(time_s)) > 0)
    if not new.all():
        message = (
            "Samples that were left out because they repeat the previous time stamp: "
            f"{(~new).sum():,}."
        )
        findings.append(CLOCK_REPAIRED.found(message))
    steps_s = np.diff(time_s[new])
    # The mean, since stamps in whole milliseconds alternate about the true period.
    period_s = steps_s[steps_s < 1.75 * median(steps_s)].mean()
    return Sampled(time_s=time_s, values=values, period_s=float(period_s)).only(new)


def _repaired_stamps(channel: Channel) -> Floats | None:
    """Replace uneven stamps by the times that make the signal smoothest; None keeps the stamps."""
    time_s, steps_s = channel.time_s, np.diff(channel.time_s)
    if len(steps_s) <= 20:
        return None
    usual_s = median(steps_s)
    shared = np.count_nonzero(steps_s <= 0.1 * usual_s) / len(steps_s) > 0.1
    bursts = shared or np.count_nonzero(steps_s <= 0.51 * usual_s) / len(steps_s) > 0.03
    if not bursts and steps_s[steps_s < 1.75 * usual_s].std() < _JITTER_SHARE * usual_s:
        return None
    rises = np.diff(channel.values, axis=0)

    def roughness(steps_s: Floats) -> float:
        share = steps_s[:-1] / np.maximum(steps_s[:-1] + steps_s[1:], 1e-9)
        return float(np.abs(rises[:-1] - share[:, None] * (rises[:-1] + rises[1:])).mean())

    as_stamped, if_even = np.inf if shared else roughness(steps_s), roughness(np.ones(len(steps_s)))
    ticks_s = snap_to_ticks(time_s)
    if ticks_s is not None and roughness(np.diff(ticks_s)) < min(as_stamped, if_even):
        return ticks_s
    return _without_delays(time_s) if if_even < as_stamped else None


def _without_delays(time_s: Floats) -> Floats:
    """Compute even times for samples that were stamped on delivery.

    A delay is made up for by the burst that follows it, and a loss never is. So the least delay
    of the coming second stays level, except for a step up at each loss.
    """
    from scipy.ndimage import minimum_filter1d, uniform_filter1d

    steps_s = np.diff(time_s)
    index = np.arange(len(time_s))
    usual = steps_s <= max(_LONGEST_DELAY_S, np.percentile(steps_s, 99))
    period_s = steps_s[usual].mean() or steps_s.mean()
    for _ in range(3):
        half = int(np.clip(_LONGEST_DELAY_S / period_s / 2, 5, len(time_s)))
        delay_s = time_s - index * period_s
        least_s = minimum_filter1d(delay_s, 2 * half + 1, origin=-half, mode="nearest")
        rise_s = np.diff(least_s)
        lost = rise_s > max(3 * period_s, _SMALLEST_LOSS_S)
        # The recording may end before a short delay is made up for.
        lost[-half // 2 :] &= rise_s[-half // 2 :] > 0.2
        lost_s = np.append(0, np.cumsum(rise_s * lost))
        period_s = max((time_s[-1] - time_s[0] - lost_s[-1]) / index[-1], period_s / 2)
    even_s = (
        time_s - delay_s + lost_s + uniform_filter1d(least_s - lost_s, 4 * half + 1, mode="nearest")
    )
    # On the whole the times stay those of the stamps, by which references are given.
    centred_s: Floats = even_s + np.median(time_s - even_s)
    return centred_s
