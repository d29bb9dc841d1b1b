"""Turn tables into a recording. Every format with named columns uses this."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np
import pyarrow as pa

from upandgo.core.spelling import name_key, words
from upandgo.readers.body_sites import WornSensor, check_file_name, check_preamble, is_site_reported
from upandgo.readers.tables.acceleration import Sign, add_gravity, sign_by_names, with_usual_sign
from upandgo.readers.tables.behaviour import require_rotation
from upandgo.readers.tables.headers import no_sensor_columns_error
from upandgo.readers.tables.held import is_held, without_held_values
from upandgo.readers.tables.names import COUNT_UNITS, axis_name, quantity_named, variant_rank
from upandgo.readers.tables.sensors import (
    choose_triples,
    column_named,
    triples_by_names,
    triples_by_settings,
)
from upandgo.readers.tables.stacked import split_by_sensor
from upandgo.readers.tables.stamps import rate_stated_in
from upandgo.readers.tables.table import Table, blank, numbers
from upandgo.readers.tables.time_base import TimeBase, row_times_s, time_base_by_names
from upandgo.readers.tables.triple import Triple
from upandgo.schemas.findings import Finding, Rejected
from upandgo.schemas.findings.reading import (
    ACC_SCALE_UNKNOWN,
    AMBIGUOUS_COLUMNS,
    MISSING_AXIS,
    NO_ACCELEROMETER,
    NO_GYROSCOPE,
    RAW_COUNTS,
    UNREADABLE_VALUES,
)
from upandgo.schemas.signals import Channel, Floats, RawRecording
from upandgo.schemas.units import AccUnit, GyroUnit, acc_unit_spelled, gyro_unit_spelled

Unit = TypeVar("Unit")
TimeBaseOf = Callable[[Triple], TimeBase]


def usual_time_base(triple: Triple) -> TimeBase:
    """Order the time columns: a sensor's own is named after it, or stands just before it."""
    names = triple.table.names
    base = time_base_by_names(names, rate_stated_in(triple.table.preamble))
    first = min(triple.columns.values(), default=0)

    def mismatch(index: int) -> tuple[int, ...]:
        quantity, rest = quantity_named(" ".join(words(names[index])))
        return (
            not set(triple.label.split()) <= set(rest),
            quantity != triple.quantity,
            variant_rank(rest),
            names[index] in names[index + 1 : first]
            or (index > first and names[index] in names[:index]),
        )

    return replace(base, stamps=tuple(sorted(base.stamps, key=mismatch)))


def recording_from(
    format: str,
    tables: Sequence[Table],
    sensor: WornSensor,
    *,
    acc_unit: AccUnit | None = None,
    gyro_unit: GyroUnit | None = None,
    time_base: TimeBaseOf = usual_time_base,
    triples: Sequence[Triple] | None = None,
    sign: Sign | None = None,
    findings: Sequence[Finding] = (),
) -> RawRecording:
    """Read one sensor from tables. Raises `Rejected`.

    The units and the sign given here are the format's own, for columns whose names state none.
    """
    said, faults = list(findings), list[Finding]()
    if sensor.columns or triples is None:
        tables = [part for table in tables for part in split_by_sensor(table)]
        triples = triples_by_names(tables)
        if sensor.columns:
            triples = triples_by_settings(tables, sensor.columns, triples)
    if not triples:
        raise no_sensor_columns_error(tables[0].source, tables[0].names)
    try:
        chosen = choose_triples(triples, sensor, said)
    except Rejected as refusal:
        # The clock is still looked at, so that all of the file's faults are told at once.
        _channels(
            [triple for triple in triples if triple.columns][:1], sensor, time_base, said, faults
        )
        raise Rejected(*dict.fromkeys([*refusal.findings, *faults])) from None
    channels = _channels(chosen, sensor, time_base, said, faults)
    acc_unit = _unit(chosen[:-1], acc_unit_spelled, faults) or acc_unit
    gyro_unit = _unit(chosen[-1:], gyro_unit_spelled, faults) or gyro_unit
    if faults:
        raise Rejected(*dict.fromkeys(faults + said))
    if not is_site_reported(said):
        table = chosen[0].table
        said += check_preamble(table.preamble, sensor) or check_file_name(table.source, sensor)
    *parts, gyro = (channels[triple] for triple in chosen)
    acc = add_gravity(*parts) if len(parts) > 1 else parts[0]
    require_rotation(chosen[-1], gyro.values, acc.values)
    acc = with_usual_sign(acc, sign or sign_by_names(chosen[0], chosen[-1], acc), sensor, said)
    return RawRecording(
        format=format,
        acc=acc,
        gyro=gyro,
        acc_unit=acc_unit,
        gyro_unit=gyro_unit,
        findings=tuple(dict.fromkeys(said)),
    )


def _channels(
    triples: Sequence[Triple],
    sensor: WornSensor,
    time_base: TimeBaseOf,
    said: list[Finding],
    faults: list[Finding],
) -> dict[Triple, Channel]:
    on_one_clock: dict[tuple[Table, TimeBase], list[Triple]] = {}
    for triple in triples:
        base = _with_settings(time_base(triple), triple.table, sensor)
        on_one_clock.setdefault((triple.table, base), []).append(triple)
    channels = {}
    for (table, base), sharing in on_one_clock.items():
        wanted = [index for triple in sharing for index in triple.columns.values()]
        try:
            cells = table.load(list(dict.fromkeys(wanted + base.columns)), said)
            values = [_values(triple, cells, said, faults) for triple in sharing]
            filled = [_filled_rows(*both, cells) for both in zip(sharing, values, strict=True)]
            used = np.any(filled, axis=0)
            if not used.any():
                continue
            # The gyroscope comes last, and is the smoother of the two signals.
            signal = values[-1]
            if not used.all():
                cells, signal = {i: c.filter(used) for i, c in cells.items()}, signal[used]
            time_s = row_times_s(base, table.names, cells, sensor.rate_hz, said, signal)
        except Rejected as refusal:
            faults += refusal.findings
            continue
        for triple, own, rows in zip(sharing, values, filled, strict=True):
            channel = Channel(time_s=time_s[rows[used]], values=own if rows.all() else own[rows])
            channels[triple] = without_held_values(channel) if is_held(channel) else channel
    return channels


def _with_settings(base: TimeBase, table: Table, sensor: WornSensor) -> TimeBase:
    name = (sensor.columns or {}).get("time")
    if name is None or (index := column_named(name, table)) is None:
        return base
    return replace(base, stamps=(index,), counters=(index,) * (index in base.counters), unit=None)


def _values(
    triple: Triple, cells: Mapping[int, pa.Array], said: list[Finding], faults: list[Finding]
) -> Floats:
    indices = [index for _, index in sorted(triple.columns.items())]
    values = np.array([numbers(cells[index]) for index in indices]).T
    if not np.isnan(values).any() and len(values):
        return values
    empty = np.isnan(values).all(axis=0)
    if empty.any():
        names = ", ".join(f"'{triple.table.names[index]}'" for index in np.array(indices)[empty])
        absent = NO_GYROSCOPE if triple.quantity == "gyro" else NO_ACCELEROMETER
        kind = absent if empty.all() else MISSING_AXIS
        faults.append(kind.found(f"There are no numbers under {names}."))
    for index, unread in zip(indices, np.isnan(values).T, strict=True):
        if unread.any() and len(rows := np.flatnonzero(unread & ~blank(cells[index]))):
            shown = str(cells[index][int(rows[0])].as_py()).strip()[:40]
            message = f"Sample {rows[0] + 1:,} has '{shown}' under '{triple.table.names[index]}'."
            said.append(UNREADABLE_VALUES.found(message))
            break
    return values


def _filled_rows(triple: Triple, values: Floats, cells: Mapping[int, pa.Array]) -> np.ndarray:
    """Mark a sensor's own rows: not the empty ones at its end, nor those of other sensors."""
    rows = np.ones(len(values), bool)
    if not np.isnan(values).all(axis=1).any():
        return rows
    filled = ~np.all([blank(cells[index]) for index in triple.columns.values()], axis=0)
    rows[len(rows) - int(np.argmax(filled[::-1])) :] = False
    takes_turns = np.count_nonzero(np.diff(filled)) > filled.sum() / 3
    others = (cells[index] for index in cells if axis_name(triple.table.names[index]))
    if takes_turns and any((~blank(other) & ~filled).any() for other in others):
        return filled
    return rows & filled.any()


def _unit(
    triples: Sequence[Triple], spelled: Callable[[str], Unit | None], faults: list[Finding]
) -> Unit | None:
    names = ", ".join(triple.quoted_names for triple in triples)
    stated = [unit for triple in triples for unit in triple.units]
    if any(COUNT_UNITS.fullmatch(unit) for unit in stated):
        faults.append(RAW_COUNTS.found(f"The columns {names} are not calibrated."))
    # Gravity's length alone would take these for mg, 2% off.
    if any(name_key(unit) in ("cms2", "gal") for unit in stated):
        faults.append(ACC_SCALE_UNKNOWN.found(f"The columns {names} are in cm/s^2."))
    units = {spelled(unit) for unit in stated} - {None}
    if len(units) > 1:
        faults.append(AMBIGUOUS_COLUMNS.found(f"The columns {names} differ in their units."))
    return next(iter(units), None)
