"""Tables to a recording: what every format with named columns has in common."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np
import pyarrow as pa

from upandgo.readers.bundle import File
from upandgo.readers.choosing import words
from upandgo.readers.tables.names import axis_name, is_time, quantity_named, time_unit_in
from upandgo.readers.tables.sensors import (
    Triple,
    chosen_pair,
    column_named,
    no_sensor_columns,
    triples_by_names,
    triples_by_settings,
)
from upandgo.readers.tables.stamps import rate_stated_in
from upandgo.readers.tables.table import Table, blank, numbers
from upandgo.readers.tables.text_table import cells_of, find_layout
from upandgo.readers.tables.time_base import TimeBase, row_times_s, time_base_by_names
from upandgo.schemas.findings import Finding, Rejected
from upandgo.schemas.findings.reading import (
    AMBIGUOUS_COLUMNS,
    MISSING_AXIS,
    NO_ACCELEROMETER,
    NO_GYROSCOPE,
    RAW_COUNTS,
)
from upandgo.schemas.signals import Channel, Floats, RawRecording
from upandgo.schemas.spelling import name_key
from upandgo.schemas.study import Sensor
from upandgo.schemas.units import AccUnit, GyroUnit, acc_unit_spelled, gyro_unit_spelled

Unit = TypeVar("Unit")

_COUNTS = re.compile(r"(?i)counts?|lsb|adc|no_units|bits")


def text_tables(files: Sequence[File], sensor: Sensor) -> list[Table]:
    """The files that have a header of known names. A row of units joins the names."""
    wanted = {name_key(name) for name in (sensor.columns or {}).values()}

    def known_names(cells: list[str]) -> int:
        return sum(
            len(cell) < 200 and (name_key(cell) in wanted or bool(axis_name(cell)) or is_time(cell))
            for cell in cells
            if cell
        )

    tables = []
    for file in files:
        if layout := find_layout(file, known_names):
            names = _with_units(layout.header, layout.below)
            above = cells_of(layout.above[-1], layout.separator) if layout.above else []
            tables.append(layout.table(_with_titles(names, above)))
    if not tables:
        first_line = files[0].head.lstrip().partition("\n")[0]
        raise no_sensor_columns(files[0].name, re.findall(r"[^\t;,|]+", first_line))
    return tables


def _with_units(names: list[str], rows: list[list[str]]) -> list[str]:
    for row in rows:
        units = [cell.strip("[]") for cell in row] + [""] * len(names)
        if any(acc_unit_spelled(u) or gyro_unit_spelled(u) or time_unit_in(u) for u in units if u):
            return [f"{n} ({unit})" if unit else n for n, unit in zip(names, units, strict=False)]
    return names


def _with_titles(names: list[str], above: list[str]) -> list[str]:
    """A row above the names may give each group of columns its sensor, as merged cells do."""
    axes = [axis_name(name) for name in names]
    known = [axis for axis in axes if axis]
    if len(known) == len(set(known)) and all(axis.quantity for axis in known):
        return names
    titles = [cell for cell, axis in zip(above, axes, strict=False) if cell and axis]
    if len(titles) < 2 and not any(quantity_named(" ".join(words(cell)))[0] for cell in titles):
        return names
    titled, title = [], ""
    for name, axis, cell in zip(names, axes, above + [""] * len(names), strict=False):
        title = cell or title
        titled.append(f"{title} {name}" if axis else name)
    return titled


def usual_time_base(table: Table) -> TimeBase:
    return time_base_by_names(table.names, rate_stated_in(table.preamble))


def recording_from(
    format: str,
    tables: Sequence[Table],
    sensor: Sensor,
    *,
    acc_unit: AccUnit | None = None,
    gyro_unit: GyroUnit | None = None,
    time_base: Callable[[Table], TimeBase] = usual_time_base,
    triples: Sequence[Triple] | None = None,
    findings: Sequence[Finding] = (),
) -> RawRecording:
    """The units given here are the format's own, for columns whose names state none."""
    said, faults = list(findings), list[Finding]()
    if sensor.columns:
        triples = triples_by_settings(tables, sensor.columns)
    elif triples is None:
        triples = triples_by_names(tables)
    if not triples:
        raise no_sensor_columns(tables[0].source, tables[0].names)
    pair: Sequence[Triple] = ()
    try:
        pair = chosen_pair(triples, sensor.select, said)
    except Rejected as refusal:
        faults += refusal.findings

    channels = {}
    # With no pair to read, the clock is still looked at, so that all faults are told at once.
    for table in dict.fromkeys(one.table for one in pair or triples[:1]):
        base = _with_settings(time_base(table), table, sensor)
        own = [one for one in pair if one.table is table]
        wanted = [index for one in own or triples[:1] for index in one.columns.values()]
        try:
            cells = table.load(list(dict.fromkeys(wanted + base.columns)), said)
            values = {one.quantity: _values(one, cells, faults) for one in own}
            time_s = row_times_s(base, table.names, cells, sensor.rate_hz, said)
        except Rejected as refusal:
            faults += refusal.findings
            continue
        for one in own:
            channels[one.quantity] = _channel(time_s, values[one.quantity], one, cells)
    if pair:
        acc_unit = _unit(pair[0], acc_unit_spelled, faults) or acc_unit
        gyro_unit = _unit(pair[1], gyro_unit_spelled, faults) or gyro_unit
    if faults:
        raise Rejected(*dict.fromkeys(faults + said))
    return RawRecording(
        format=format,
        acc=channels["acc"],
        gyro=channels["gyro"],
        acc_unit=acc_unit,
        gyro_unit=gyro_unit,
        findings=tuple(dict.fromkeys(said)),
    )


def _with_settings(base: TimeBase, table: Table, sensor: Sensor) -> TimeBase:
    name = (sensor.columns or {}).get("time")
    if name is None or (place := column_named(name, [table])) is None:
        return base
    counters = [index for index in base.counters if index == place[1]]
    return replace(base, stamps=[place[1]], counters=counters, unit=None)


def _values(triple: Triple, cells: Mapping[int, pa.Array], faults: list[Finding]) -> Floats:
    indices = [triple.columns[axis] for axis in range(3)]
    values = np.column_stack([numbers(cells[index]) for index in indices])
    empty = np.isnan(values).all(axis=0)
    if empty.any():
        names = ", ".join(f"'{triple.table.names[index]}'" for index in np.array(indices)[empty])
        absent = NO_ACCELEROMETER if triple.quantity == "acc" else NO_GYROSCOPE
        kind = absent if empty.all() else MISSING_AXIS
        faults.append(kind.found(f"There are no numbers under {names}."))
    return values


def _channel(
    time_s: Floats, values: Floats, triple: Triple, cells: Mapping[int, pa.Array]
) -> Channel:
    """Where sensors take turns to fill the rows, an empty row is no lost sample."""
    if np.isnan(values).all(axis=1).mean() > 0.2:
        filled = ~np.all([blank(cells[index]) for index in triple.columns.values()], axis=0)
        return Channel(time_s=time_s[filled], values=values[filled])
    return Channel(time_s=time_s, values=values)


def _unit(
    triple: Triple, spelled: Callable[[str], Unit | None], faults: list[Finding]
) -> Unit | None:
    names = ", ".join(f"'{triple.table.names[index]}'" for index in triple.columns.values())
    if any(_COUNTS.fullmatch(unit) for unit in triple.units):
        faults.append(RAW_COUNTS.found(f"The columns {names} are not calibrated."))
    units = {spelled(unit) for unit in triple.units} - {None}
    if len(units) > 1:
        faults.append(AMBIGUOUS_COLUMNS.found(f"The columns {names} differ in their units."))
    return next(iter(units), None)
