"""The phases of a trial, as a method found them."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from upandgo.schemas.findings import Finding


class Span(NamedTuple):
    """A stretch of time, in seconds from the first sample."""

    start_s: float
    end_s: float

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s


@dataclass(frozen=True)
class Segment:
    """One phase of a trial.

    Attributes:
        phase: The phase's name, such as `stand_up` or `walk_1`.
        start_s: Its start, in seconds from the recording's first sample.
        end_s: Its end, in seconds from the recording's first sample.
        angle_deg: A turn's angle, positive to the left. It is None for other phases, and for a
            turn whose rotation was not wholly recorded.
        corrected: Whether a reviewer set its start or its end.
    """

    phase: str
    start_s: float
    end_s: float
    angle_deg: float | None = None
    corrected: bool = False

    @property
    def duration_s(self) -> float:
        """The phase's duration, in seconds."""
        return self.end_s - self.start_s


@dataclass(frozen=True, kw_only=True)
class Segmentation:
    """One performance of a test: every phase of its protocol, in order."""

    segments: tuple[Segment, ...]
    # The first step may come before the end of `stand_up`. None leaves it to the step detector.
    first_step_s: float | None = None
    # Set only by a method that has a cadence algorithm of its own, in steps a minute.
    cadence_spm: float | None = None
    # Phases that were under way when the recording started or stopped.
    cut_off: frozenset[str] = frozenset()
    findings: tuple[Finding, ...] = ()

    def __getitem__(self, phase: str) -> Segment:
        return self._by_phase[phase]

    @cached_property
    def _by_phase(self) -> dict[str, Segment]:
        return {segment.phase: segment for segment in self.segments}

    def shifted(self, by_s: float) -> "Segmentation":
        """Give the same performance, later by `by_s`."""
        return replace(
            self,
            segments=tuple(
                replace(s, start_s=s.start_s + by_s, end_s=s.end_s + by_s) for s in self.segments
            ),
            first_step_s=None if self.first_step_s is None else self.first_step_s + by_s,
        )
