"""The finding catalogue, in one module for each stage that a recording passes."""

from upandgo.schemas.findings import gathering, measuring, published, reading, segmenting, tables
from upandgo.schemas.findings.kind import (
    Finding,
    FindingKind,
    Rejected,
    Severity,
    Status,
    status_of,
)

CATALOGUE: dict[str, FindingKind] = {
    kind.code: kind
    for stage in (gathering, tables, reading, segmenting, published, measuring)
    for kind in vars(stage).values()
    if isinstance(kind, FindingKind)
}

__all__ = ["CATALOGUE", "Finding", "FindingKind", "Rejected", "Severity", "Status", "status_of"]
