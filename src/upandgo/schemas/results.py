"""What measuring a recording gives."""

from dataclasses import asdict, dataclass, field, fields
from typing import Any, Literal

from upandgo.schemas.findings import Finding, Status, status_of
from upandgo.schemas.segments import Segment
from upandgo.schemas.signals import BodySignal, DeviceFacts

Side = Literal["left", "right"]
StrideLengthBasis = Literal["path", "model"]


@dataclass(frozen=True)
class Step:
    """One heel strike of a test.

    Attributes:
        time_s: The time, in seconds from the recording's first sample.
        side: The foot, `left` or `right`. It is None where the signal does not show it.
        phase: The phase in which the foot lands.
        steady: Whether the step belongs to a steady stride: one of a straight walk that is not
            beside a start, a stop or a turn.
    """

    time_s: float
    side: Side | None
    phase: str
    steady: bool


@dataclass(frozen=True, kw_only=True)
class Extraction:
    """What the feature stage gives for one trial."""

    features: dict[str, float | None] = field(default_factory=dict)
    # For each feature with no value, the code of the finding that says why.
    missing: dict[str, str] = field(default_factory=dict)
    findings: tuple[Finding, ...] = ()
    steps: tuple[Step, ...] = ()
    stride_length_basis: StrideLengthBasis | None = None
    # The turns whose segment must be stored without an angle.
    withheld_angles: frozenset[str] = frozenset()


@dataclass(frozen=True, kw_only=True)
class MethodResult:
    """One method's automatic answer for one trial.

    Attributes:
        method: The method's name.
        segments: The phases that it found. There are none if it failed.
        conditions: Whether the phases meet each logical condition, C1 to C4, of
            Albites-Sanabria 2025.
        cut_off: The phases during which the recording starts or stops.
        first_step_s: The time of the first step, if the method gives it.
        failure: Why the method gave no phases. It is None if the method succeeded.
        crashed: Whether the failure was an error in the program or on the computer.
        elapsed_s: The computing time that the method took.
    """

    method: str
    segments: tuple[Segment, ...] = ()
    conditions: dict[str, bool] = field(default_factory=dict)
    cut_off: frozenset[str] = frozenset()
    first_step_s: float | None = None
    failure: str | None = None
    crashed: bool = False
    elapsed_s: float = 0.0


@dataclass(frozen=True, kw_only=True)
class TrialMeasurement:
    """The results of one trial, without its signal.

    Attributes:
        source_path: The path of the file, the zip or the folder.
        trial: The trial's name, such as `1`. A test that was done twice gives `1.1` and `1.2`.
        findings: Everything that a person should know about the trial.
        segments: The phases in their order, with a reviewer's corrections applied.
        cut_off: The phases during which the recording starts or stops.
        features: The value of each feature of the test. A value that cannot be trusted is None,
            and a finding says why. A rejected trial has no features.
        missing: For each feature that is None, the code of the finding that says why.
        steps: The heel strikes of the test, in their order.
        stride_length_basis: Whether stride length and speed come from the length of the `path`
            or from the pendulum `model`. It is None if they have no value.
        methods: The automatic answer of each method. The first one gave `segments`.
        device: What the file shows about the sensor. It is None if the file cannot be read.
        evidence: Internal values for the checks that judge a site's trials together.
    """

    source_path: str
    trial: str
    findings: tuple[Finding, ...] = ()
    segments: tuple[Segment, ...] = ()
    cut_off: frozenset[str] = frozenset()
    features: dict[str, float | None] = field(default_factory=dict)
    missing: dict[str, str] = field(default_factory=dict)
    steps: tuple[Step, ...] = ()
    stride_length_basis: StrideLengthBasis | None = None
    methods: tuple[MethodResult, ...] = ()
    device: DeviceFacts | None = None
    evidence: dict[str, float] = field(default_factory=dict, repr=False)

    @property
    def status(self) -> Status:
        """`accepted`, `flagged` (measured, with a warning) or `rejected` (not measured)."""
        return status_of(self.findings)

    @property
    def conditions(self) -> dict[str, bool]:
        """Whether the first method's phases meet each logical condition, C1 to C4."""
        return self.methods[0].conditions if self.methods else {}

    def to_dict(self) -> dict[str, Any]:
        """Return the object that `upandgo analyze --json` prints."""
        return {
            "source_path": self.source_path,
            "trial": self.trial,
            "status": self.status,
            "findings": [asdict(finding) for finding in self.findings],
            "segments": [asdict(segment) for segment in self.segments],
            "features": self.features,
            "conditions": self.conditions,
            "steps": [asdict(step) for step in self.steps],
            "stride_length_basis": self.stride_length_basis,
        }


@dataclass(frozen=True, kw_only=True)
class TrialResult(TrialMeasurement):
    """One trial, measured or rejected: the fields of `TrialMeasurement`, and its signal.

    Attributes:
        signal: The harmonized signal. It is None if the file cannot be read.
        signal_start_s: The time of the signal's first sample. It is zero, unless a trial log
            gives the trial a stretch of a longer recording.
    """

    signal: BodySignal | None = field(default=None, repr=False, compare=False)
    signal_start_s: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Inspection:
    """What is read in one trial of a file, before any measuring.

    Attributes:
        source_path: The path of the file, the zip or the folder.
        trial: The trial's name. It is `1`, unless the file holds several trials.
        findings: What was assumed in reading the file, or why it cannot be read.
        format: The file format that was recognised, if any.
        device: What the file shows about the sensor. It is None if the file cannot be read.
    """

    source_path: str
    trial: str = "1"
    findings: tuple[Finding, ...] = ()
    format: str | None = None
    device: DeviceFacts | None = None

    @property
    def status(self) -> Status:
        """`accepted`, `flagged` (read, with a warning) or `rejected` (not readable)."""
        return status_of(self.findings)

    def to_dict(self) -> dict[str, Any]:
        """Return the object that `upandgo inspect --json` prints."""
        facts = {fact.name: getattr(self.device, fact.name, None) for fact in fields(DeviceFacts)}
        return {
            "source_path": self.source_path,
            "trial": self.trial,
            "status": self.status,
            "findings": [asdict(finding) for finding in self.findings],
            **facts,
            "format": self.format,
        }
