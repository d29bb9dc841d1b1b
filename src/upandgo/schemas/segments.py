"""The phases of a trial, as a method found them."""

from dataclasses import dataclass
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
    """A phase, in seconds from the first sample. Turns have an angle, positive to the left."""

    phase: str
    start_s: float
    end_s: float
    angle_deg: float | None = None
    corrected: bool = False

    @property
    def duration_s(self) -> float:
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
        return {segment.phase: segment for segment in self.segments}[phase]
