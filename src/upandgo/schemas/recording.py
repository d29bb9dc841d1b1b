"""The pandera schema that the samples of every recording are checked against."""

from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from upandgo.schemas.signals import Floats, Mask

if TYPE_CHECKING:
    from pandas import DataFrame
    from pandera.pandas import DataFrameSchema

AXES = "xyz"
TIME_COLUMN = "time_s"
SENSOR_COLUMNS = {sensor: [f"{sensor}_{axis}" for axis in AXES] for sensor in ("acc", "gyro")}
# A stamp this far from the next is looked at again: it may belong to no sample.
LONGEST_STEP_S = 60.0

# No sensor gives more, in any unit or as counts.
_LARGEST_VALUE = 1e10
_LONGEST_RUN = 30


def readable(values: Floats) -> Mask:
    return np.abs(values) < _LARGEST_VALUE


def longest_constant_run(values: Floats) -> slice:
    edges = np.flatnonzero(np.diff(values, prepend=np.nan, append=np.nan) != 0)
    longest = int(np.argmax(np.diff(edges)))
    return slice(edges[longest], edges[longest + 1])


def _moves_on(samples: Floats) -> bool:
    steps_s = np.diff(samples[:, 0])
    return bool(((steps_s > 0) & (steps_s <= LONGEST_STEP_S)).all())


def _keep_changing(samples: Floats) -> bool:
    too_long = min(_LONGEST_RUN, len(samples) / 2)
    repeats = (samples[1:, 1:] == samples[:-1, 1:]).sum(axis=0)
    runs = (longest_constant_run(axis) for axis in samples.T[1:][repeats + 1 >= too_long])
    return all(run.stop - run.start < too_long for run in runs)


@cache
def recording_schema() -> "DataFrameSchema":
    """Time, then the axes of one sensor, or of both if they share a clock.

    A check's name says which closer look its failure calls for: see `harmonization.samples`.
    """
    from pandera.pandas import Check, Column, DataFrameSchema

    tests: dict[str, Callable[[DataFrame], bool]] = {
        "floats": lambda frame: set(frame.dtypes.to_numpy()) == {np.dtype(float)},
        "readable": lambda frame: bool(readable(frame.to_numpy()).all()),
        "increasing": lambda frame: _moves_on(frame.to_numpy()),
        "changing": lambda frame: _keep_changing(frame.to_numpy()),
    }
    return DataFrameSchema(
        {TIME_COLUMN: Column(float, nullable=True)},
        # Checks of the whole frame, since each column or check costs more than its arithmetic.
        checks=[Check(test, name=name, ignore_na=False) for name, test in tests.items()],
        # Without a type for the frame, pandera searches the disk for geopandas on every call.
        dtype=float,
        name="recording",
    )
