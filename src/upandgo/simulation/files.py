"""Simulated recordings as the files that devices write."""

from collections.abc import Sequence
from io import BytesIO
from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import csv

from upandgo.schemas.signals import Floats, RawRecording

AXES = "xyz"
# Enough for the finest resolution of any simulated device, in any unit.
DECIMALS = 6


def delimited(names: Sequence[str], columns: Sequence[Floats], separator: str = ",") -> bytes:
    """A header and rows of numbers. NaN leaves its cell empty."""
    # Adding zero turns -0.0 into 0.0.
    arrays = [pa.array(np.round(column, DECIMALS) + 0.0, from_pandas=True) for column in columns]
    rows = BytesIO()
    options = csv.WriteOptions(include_header=False, delimiter=separator)
    csv.write_csv(pa.table(arrays, names=list(names)), rows, options)
    return f"{separator.join(names)}\n".encode() + rows.getvalue()


def plain_csv(recording: RawRecording) -> bytes:
    """Commas, seconds, and the units in the header where the recording has them."""

    def names(sensor: str, unit: str | None) -> list[str]:
        return [f"{sensor}_{axis}" + (f" ({unit})" if unit else "") for axis in AXES]

    return delimited(
        ["time (s)", *names("acc", recording.acc_unit), *names("gyro", recording.gyro_unit)],
        [recording.acc.time_s, *recording.acc.values.T, *recording.gyro.values.T],
    )


def write_csv(recording: RawRecording, path: Path) -> None:
    """Write a recording whose two sensors share a clock, making its folder if need be."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(plain_csv(recording))
