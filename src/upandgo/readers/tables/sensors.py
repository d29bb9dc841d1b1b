"""Decide which columns of one or more tables are the accelerometer and the gyroscope to read."""

import re
from collections.abc import Mapping, Sequence
from pathlib import PurePosixPath

from upandgo.core.spelling import did_you_mean, name_key, words
from upandgo.readers.body_sites import WornSensor, labels_at
from upandgo.readers.choosing import choose
from upandgo.readers.tables.behaviour import settle_letter_g
from upandgo.readers.tables.names import Quantity, axis_name, file_label, variant_rank
from upandgo.readers.tables.table import Table
from upandgo.readers.tables.triple import Triple
from upandgo.schemas.findings import Finding, Rejected
from upandgo.schemas.findings.reading import (
    AMBIGUOUS_COLUMNS,
    COLUMN_NOT_FOUND,
    MISSING_AXIS,
    NO_ACCELEROMETER,
    NO_GRAVITY,
    NO_GYROSCOPE,
)
from upandgo.schemas.recording import AXES, SENSOR_COLUMNS
from upandgo.schemas.units import acc_unit_spelled, gyro_unit_spelled

_OTHER_UNITS = re.compile(r"(?i)[uµμmn]?T|m|mm|cm|deg|rad|°|m/s")


def triples_by_names(tables: Sequence[Table]) -> list[Triple]:
    """Group columns into triples. Among several tables, a file's name is a part of the labels."""
    found: dict[tuple[object, ...], Triple] = {}
    of_several = len({table.source for table in tables}) > 1
    for table in tables:
        path = PurePosixPath(table.source)
        of_file, label_of_file = file_label(path.stem)
        for index, name in enumerate(table.names):
            if (column := axis_name(name)) is None:
                continue
            quantity = column.quantity or _quantity_in(column.unit) or of_file
            if quantity is None or (not column.quantity and _OTHER_UNITS.fullmatch(column.unit)):
                continue
            if quantity == "acc" and of_file in ("linear", "gravity") and not column.quantity:
                quantity = of_file
            labels = [*path.parent.parts, label_of_file] if of_several else []
            label = " ".join(filter(None, [*labels, column.label]))
            rank = column.rank + of_several * variant_rank(words(path.stem))
            triple = Triple(
                table=table, quantity=quantity, label=label, rank=rank, letter=column.letter
            )
            key = (table, quantity, label, rank, column.letter)
            found.setdefault(key, triple).claim(column.axis, index)
    triples = list(found.values())
    for triple in triples:
        if (triple.letter, triple.quantity, len(triple.columns)) == ("g", "gyro", len(AXES)):
            settle_letter_g(triple, triples)
    return triples


def _quantity_in(unit: str) -> Quantity | None:
    if gyro_unit_spelled(unit) and "s" in unit.lower().replace("degrees", ""):
        return "gyro"
    return "acc" if acc_unit_spelled(unit) else None


def column_named(name: str, table: Table) -> int | None:
    """Find a column by its name, with or without its unit, in any case."""
    for spelled in (str, name_key, lambda text: name_key(re.split(r"[(\[]", text)[0])):
        keys = [spelled(own) for own in table.names]
        if keys.count(spelled(name)) == 1 or (spelled is str and name in keys):
            return keys.index(spelled(name))
    return None


def triples_by_settings(
    tables: Sequence[Table], columns: Mapping[str, str], by_names: Sequence[Triple]
) -> list[Triple]:
    """Make triples from `sensor.columns`, and use the names only for what it leaves out."""
    places = {
        table: {key: column_named(columns[key], table) for key in columns} for table in tables
    }
    names = [name for table in tables for name in table.names if name]
    if absent := [columns[k] for k in columns if all(p[k] is None for p in places.values())]:
        messages = (f"There is no column '{name}'. {did_you_mean(name, names)}" for name in absent)
        raise Rejected(*(COLUMN_NOT_FOUND.found(message.strip()) for message in messages))
    triples = list(by_names)
    quantities: tuple[Quantity, ...] = ("acc", "gyro")
    for quantity in quantities:
        if not columns.keys() & set(SENSOR_COLUMNS[quantity]):
            continue
        named = [triple for triple in triples if triple.quantity == quantity]
        triples = [triple for triple in triples if triple.quantity != quantity]
        of_files = {t: file_label(PurePosixPath(t.source).stem) for t in tables if len(tables) > 1}
        # Where a file's name gives this quantity, files such as a magnetometer's are not it.
        is_named = any(of_file == quantity for of_file, _ in of_files.values())
        for table, place in places.items():
            keys = enumerate(SENSOR_COLUMNS[quantity])
            given = {axis: index for axis, key in keys if (index := place.get(key)) is not None}
            of_file, label = of_files.get(table, (None, ""))
            if given and of_file == (quantity if is_named else None):
                rest = named[0].columns if len(named) == 1 and named[0].table is table else {}
                triples.append(
                    Triple(table=table, quantity=quantity, label=label, columns=rest | given)
                )
    return triples


def choose_triples(
    triples: Sequence[Triple], sensor: WornSensor, findings: list[Finding]
) -> list[Triple]:
    """Return one sensor's acceleration, in one part or two, and then its gyroscope.

    Raises `Rejected` with all that is missing.
    """
    sensors: dict[str, dict[Quantity, Triple]] = {}
    for triple in sorted(triples, key=lambda one: (len(one.columns) < 3, one.rank)):
        sensors.setdefault(triple.label, {}).setdefault(triple.quantity, triple)
    if _is_one_sensor(list(sensors.values()), sensor.placement):
        sensors = {"": {q: one for held in sensors.values() for q, one in held.items()}}
    held = choose(sensors, sensor, findings, usable=lambda held: {*_needed(held)} <= held.keys())
    if faults := [fault for quantity in _needed(held) if (fault := _fault(quantity, held))]:
        raise Rejected(*faults)
    return [held[quantity] for quantity in _needed(held)]


def _needed(held: Mapping[Quantity, Triple]) -> tuple[Quantity, ...]:
    if "acc" not in held and held.keys() >= {"linear", "gravity"}:
        return ("linear", "gravity", "gyro")
    return ("acc", "gyro")


def _is_one_sensor(sensors: Sequence[Mapping[Quantity, Triple]], placement: str | None) -> bool:
    """Tell whether labels differ only as one accelerometer's and one gyroscope's might."""
    quantities = [quantity for held in sensors for quantity in held]
    if len(sensors) < 2 or len(quantities) != len(set(quantities)):
        return False
    triples = [one for held in sensors for one in held.values()]
    labels = {one.label for one in triples} - {""}
    in_own_files = len({one.table for one in triples}) == len(triples)
    return len(labels) < 2 or (
        in_own_files and len(labels_at(placement, list(labels))) in (0, len(labels))
    )


def _fault(quantity: Quantity, held: Mapping[Quantity, Triple]) -> Finding | None:
    name = "gyroscope" if quantity == "gyro" else "accelerometer"
    if (triple := held.get(quantity)) is None:
        present = ", ".join(one.quoted_names for one in held.values())
        if quantity == "acc" and "linear" in held:
            return NO_GRAVITY.found(f"There is only acceleration without gravity, among {present}.")
        if quantity == "gyro" and "gravity" in held and held["gravity"].letter:
            present += ". The columns named with g hold gravity, and not rotation"
        kind = NO_ACCELEROMETER if quantity == "acc" else NO_GYROSCOPE
        return kind.found(f"There are no columns of the {name}, only {present}.")
    if missing := [axis for index, axis in enumerate(AXES) if index not in triple.columns]:
        return MISSING_AXIS.found(f"The {name} has no column for {' or '.join(missing)}.")
    if triple.ambiguous:
        return AMBIGUOUS_COLUMNS.found(f"The names do not show which columns are the {name}.")
    return None
