"""A finding, the kind that it belongs to, and the exception that carries fatal ones."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

Severity = Literal["info", "warning", "error"]
Status = Literal["accepted", "flagged", "rejected"]
GRAVEST_FIRST: tuple[Severity, ...] = ("error", "warning", "info")


@dataclass(frozen=True)
class Finding:
    """Something that a person should know about a file, and what to do about it.

    Attributes:
        code: The kind of finding. A code never changes between releases.
        severity: An `error` rejects the trial, a `warning` flags it, and an `info` only informs.
        message: What was seen, and where.
        suggestion: What to do about it.
    """

    code: str
    severity: Severity
    message: str
    suggestion: str


@dataclass(frozen=True)
class FindingKind:
    """An entry of the catalogue. `title` names the cause without any one file's details."""

    code: str
    severity: Severity
    title: str
    suggestion: str

    def found(self, message: str, *, suggestion: str | None = None) -> Finding:
        """Return one case of this kind. `message` says what was seen, and where."""
        return Finding(self.code, self.severity, message, suggestion or self.suggestion)


class Rejected(Exception):
    """The input cannot be measured. It carries the findings so far; at least one is an error."""

    def __init__(self, *findings: Finding) -> None:
        super().__init__(*findings)
        self.findings = findings

    def __str__(self) -> str:
        return " ".join(finding.message for finding in self.findings)


def status_of(findings: Iterable[Finding]) -> Status:
    """Return a trial's status: an error rejects it, and a warning flags it."""
    severities = {finding.severity for finding in findings}
    if "error" in severities:
        return "rejected"
    return "flagged" if "warning" in severities else "accepted"
