"""A sensor's channel from the arrays of a binary file."""

from typing import Any

import numpy as np
import pyarrow as pa

from upandgo.readers.limits import MAX_ROWS, check_limit
from upandgo.readers.tables.time_base import TimeBase, row_times_s
from upandgo.schemas.findings import Finding, FindingKind, Rejected
from upandgo.schemas.findings.reading import DAMAGED_FILE
from upandgo.schemas.signals import Channel, Floats


def floats(value: Any) -> Floats:
    """Return an array's numbers; none if it is anything else."""
    if not isinstance(value, np.ndarray) or value.dtype.kind not in "fiu":
        return np.zeros(0)
    check_limit(value.size // 3, MAX_ROWS, "rows")
    return value.astype(float)


def channel_of(
    name: str,
    array: Any,
    *,
    absent: FindingKind,
    stamps: Any,
    stated_hz: float | None,
    setting_hz: float | None,
    findings: list[Finding],
) -> Channel:
    """Make a channel from three axes in rows or columns, with stamps if each sample has one."""
    values, times = floats(array), floats(stamps).ravel()
    if not values.size:
        raise Rejected(absent.found(f"The sensor has no numbers under `{name}`."))
    if values.ndim != 2 or 3 not in values.shape:
        raise Rejected(DAMAGED_FILE.found(f"`{name}` has the shape {values.shape}, not n by 3."))
    values = values if values.shape[1] == 3 else values.T
    stamped = len(times) == len(values)
    usable_hz = stated_hz if stated_hz and 0 < stated_hz < np.inf else None
    base = TimeBase(stamps=(0,) * stamped, rate_hz=usable_hz)
    cells = {0: pa.array(times if stamped else values[:, 0])}
    return Channel(time_s=row_times_s(base, ["Time"], cells, setting_hz, findings), values=values)
