"""The finding catalogue, in one module for each stage that a recording passes."""

from importlib import import_module
from pkgutil import iter_modules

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
    for stage in iter_modules(__path__)
    for kind in vars(import_module(f"{__name__}.{stage.name}")).values()
    if isinstance(kind, FindingKind)
}

__all__ = ["CATALOGUE", "Finding", "FindingKind", "Rejected", "Severity", "Status", "status_of"]
