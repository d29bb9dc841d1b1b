"""Tables in which sensors share the columns, and one column says whose each row is."""

import re
from collections.abc import Sequence
from dataclasses import replace

import pyarrow as pa
import pyarrow.compute as pc

from upandgo.core.spelling import words
from upandgo.readers.tables.table import Table
from upandgo.schemas.findings import Finding

_SENSOR_COLUMN = re.compile(
    r"(sensor|device|imu|node|body)( ?(name|id|type|label|location|position|site|part)\w*)?"
    r"|location|placement|type|设备名称"
)
_MOST_SENSORS = 64


def split_by_sensor(table: Table) -> list[Table]:
    """Return a table for each sensor, with the sensor's name as its `source`."""
    indices = [
        i for i, name in enumerate(table.names) if _SENSOR_COLUMN.fullmatch(" ".join(words(name)))
    ]
    parts = [table]
    for index in indices[:2]:
        parts = [one for part in parts for one in _split(part, index, len(parts) == 1)]
    return parts


def _split(table: Table, index: int, is_whole: bool) -> list[Table]:
    cells = table.load([index], [])[index]
    if pa.types.is_nested(cells.type):
        return [table]
    owners = pc.utf8_trim_whitespace(cells.cast(pa.string()))
    names = [name for name in pc.unique(owners).slice(0, _MOST_SENSORS + 1).to_pylist() if name]
    if len(names) == 1:
        return [replace(table, preamble=f"{table.preamble}\nsensor: {names[0]}")]
    if not 1 < len(names) < _MOST_SENSORS:
        return [table]
    folder = "" if is_whole else f"{table.source.removesuffix('.rows')}/"
    return [_rows_of(table, f"{folder}{name}.rows", pc.equal(owners, name)) for name in names]


def _rows_of(table: Table, source: str, kept: pa.Array) -> Table:
    def load(indices: Sequence[int], findings: list[Finding]) -> dict[int, pa.Array]:
        return {index: cells.filter(kept) for index, cells in table.load(indices, findings).items()}

    return replace(table, source=source, load=load)
