"""upandgo: from raw L-test and Timed Up and Go recordings to a checked warehouse.

`analyze` measures one recording, and `connect` opens a study's warehouse.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from upandgo.api import (
        AccUnit,
        BodySignal,
        DeviceFacts,
        Finding,
        Gait,
        GyroUnit,
        Inspection,
        MethodName,
        MethodResult,
        PlacementName,
        Segment,
        Severity,
        Side,
        Status,
        Step,
        StrideLengthBasis,
        TestName,
        TrialMeasurement,
        TrialResult,
        UpandgoError,
        UsageError,
        analyze,
        connect,
        inspect,
    )

__version__ = "0.2.0"
__all__ = [
    "AccUnit",
    "BodySignal",
    "DeviceFacts",
    "Finding",
    "Gait",
    "GyroUnit",
    "Inspection",
    "MethodName",
    "MethodResult",
    "PlacementName",
    "Segment",
    "Severity",
    "Side",
    "Status",
    "Step",
    "StrideLengthBasis",
    "TestName",
    "TrialMeasurement",
    "TrialResult",
    "UpandgoError",
    "UsageError",
    "analyze",
    "connect",
    "inspect",
]


def __getattr__(name: str) -> Any:
    # On first use, so that `upandgo --help` does not wait for NumPy.
    if name in __all__:
        return getattr(import_module("upandgo.api"), name)
    raise AttributeError(f"module 'upandgo' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
