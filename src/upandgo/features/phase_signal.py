"""The filtered signal of one transfer or turn, as the features' functions see it."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from upandgo.dsp.filters import interpolated
from upandgo.features.spans import span_of
from upandgo.schemas.features import AXES, is_lateral
from upandgo.schemas.protocols import STAND_UP
from upandgo.schemas.segments import Span
from upandgo.schemas.signals import RATE_HZ, Floats

if TYPE_CHECKING:
    from upandgo.features.trial import Trial


@dataclass(frozen=True)
class PhaseSignal:
    """The signal of StW, T1, T2, T3 or TtS."""

    trial: "Trial"
    # The protocol's phase on which it rests.
    phase: str
    span: Span

    @cached_property
    def filtered(self) -> dict[str, Floats]:
        """Interpolate from the exact bounds, so that no feature jumps as a bound is rounded."""
        self.trial.window(self.span)
        first, stop = np.multiply(self.span, RATE_HZ)
        at = np.linspace(first, stop - 1, round(stop - first))
        return {
            sensor: interpolated(values.T, at).T for sensor, values in self.trial.filtered.items()
        }

    @property
    def turns(self) -> bool:
        return self.phase != STAND_UP.name

    @cached_property
    def turn(self) -> Span:
        """Give the part in which the person turns, which for TtS is not the whole."""
        turn = span_of(self.trial.segmentation, self.phase)
        self.trial.window(turn)
        return turn

    @cached_property
    def turn_deg(self) -> float:
        """Give the segment's own angle, positive to the left, so that a turn has only one."""
        turn = self.turn
        own_deg = self.trial.segmentation[self.phase].angle_deg
        return self.trial.signal.angle_deg(*turn) if own_deg is None else own_deg

    @cached_property
    def flexion_deg(self) -> float:
        self.trial.require_axis("ap")
        return float(np.ptp(self.trial.signal.pitch_deg[self.trial.window(self.span)]))

    def channel(self, sensor: str, axis: str) -> Floats:
        """Give the filtered samples, with a right turn mirrored into a left one."""
        values = self.filtered[sensor][:, AXES.index(axis)]
        self.trial.require_axis(axis)
        mirrored = self.turns and is_lateral(sensor, axis) and self.turn_deg < 0
        return -values if mirrored else values
