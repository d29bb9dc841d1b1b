"""The pandera schema that the samples of every recording are checked against."""

from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from upandgo.schemas.signals import Floats, Mask

if TYPE_CHECKING:
    from pandera.pandas import DataFrameSchema

AXES = "xyz"
TIME_COLUMN = "time_s"
SENSOR_COLUMNS = {sensor: [f"{sensor}_{axis}" for axis in AXES] for sensor in ("acc", "gyro")}

# No sensor gives more, in any unit or as counts.
_LARGEST_VALUE = 1e10


def readable(values: Floats) -> Mask:
    return np.abs(values) < _LARGEST_VALUE


def longest_constant_run(values: Floats) -> slice:
    edges = np.flatnonzero(np.diff(values, prepend=np.nan, append=np.nan) != 0)
    longest = int(np.argmax(np.diff(edges)))
    return slice(edges[longest], edges[longest + 1])


def _keeps_changing(values: Floats) -> bool:
    run = longest_constant_run(values[readable(values)]) if readable(values).any() else slice(0, 0)
    return run.stop - run.start < min(50, len(values) / 2)


@cache
def recording_schema() -> "DataFrameSchema":
    """Sensors with clocks of their own are checked in a frame each.

    A check's name says which closer look its failure calls for: see `harmonization.samples`.
    """
    from pandera.pandas import Check, Column, DataFrameSchema

    def check(name: str, holds: Callable[[Floats], object]) -> Check:
        return Check(lambda column: bool(holds(column.to_numpy())), name=name, ignore_na=False)

    is_readable = check("readable", lambda values: readable(values).all())
    increases = check("increasing", lambda time_s: (np.diff(time_s) > 0).all())
    changes = check("changing", _keeps_changing)
    axes = {
        name: Column(float, [is_readable, changes], nullable=True, required=False)
        for names in SENSOR_COLUMNS.values()
        for name in names
    }
    time = Column(float, [is_readable, increases], nullable=True)
    return DataFrameSchema({TIME_COLUMN: time, **axes}, name="recording", strict=True)
