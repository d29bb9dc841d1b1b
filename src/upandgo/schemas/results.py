"""What measuring a recording gives."""

from dataclasses import asdict, dataclass, field, fields
from typing import Any

from upandgo.schemas.findings import Finding, Status, status_of
from upandgo.schemas.segments import Segment
from upandgo.schemas.signals import BodySignal, DeviceFacts


@dataclass(frozen=True, kw_only=True)
class MethodResult:
    """One method's automatic answer for one trial. It has no segments if the method failed."""

    method: str
    segments: tuple[Segment, ...] = ()
    conditions: dict[str, bool] = field(default_factory=dict)
    cut_off: frozenset[str] = frozenset()
    first_step_s: float | None = None
    failure: str | None = None
    elapsed_s: float = 0.0


@dataclass(frozen=True, kw_only=True)
class TrialResult:
    """One trial, measured or rejected. A feature that cannot be trusted is None."""

    source_path: str
    trial: str
    findings: tuple[Finding, ...] = ()
    segments: tuple[Segment, ...] = ()
    cut_off: frozenset[str] = frozenset()
    features: dict[str, float | None] = field(default_factory=dict)
    # The method that gave `segments` comes first, without any reviewer's correction.
    methods: tuple[MethodResult, ...] = ()
    device: DeviceFacts | None = None
    signal: BodySignal | None = field(default=None, repr=False, compare=False)

    @property
    def status(self) -> Status:
        return status_of(self.findings)

    @property
    def conditions(self) -> dict[str, bool]:
        return self.methods[0].conditions if self.methods else {}

    def to_dict(self) -> dict[str, Any]:
        """The object that `upandgo analyze --json` prints."""
        return {
            "source_path": self.source_path,
            "trial": self.trial,
            "status": self.status,
            "findings": [asdict(finding) for finding in self.findings],
            "segments": [asdict(segment) for segment in self.segments],
            "features": self.features,
            "conditions": self.conditions,
        }


@dataclass(frozen=True, kw_only=True)
class Inspection:
    """What a reader makes of one trial of a file, before any measuring."""

    source_path: str
    trial: str = "1"
    findings: tuple[Finding, ...] = ()
    format: str | None = None
    device: DeviceFacts | None = None

    @property
    def status(self) -> Status:
        return status_of(self.findings)

    def to_dict(self) -> dict[str, Any]:
        """The object that `upandgo inspect --json` prints."""
        facts = {fact.name: getattr(self.device, fact.name, None) for fact in fields(DeviceFacts)}
        return {
            "source_path": self.source_path,
            "trial": self.trial,
            "status": self.status,
            "findings": [asdict(finding) for finding in self.findings],
            **facts,
            "format": self.format,
        }
