"""Which columns of one or more tables are the accelerometer and the gyroscope to read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import PurePosixPath

from upandgo.readers.choosing import choose
from upandgo.readers.tables.names import Quantity, axis_name, file_label, unit_in
from upandgo.readers.tables.table import Table
from upandgo.schemas.findings import Finding, Rejected
from upandgo.schemas.findings.reading import (
    AMBIGUOUS_COLUMNS,
    COLUMN_NOT_FOUND,
    MISSING_AXIS,
    NO_ACCELEROMETER,
    NO_GRAVITY,
    NO_GYROSCOPE,
    UNKNOWN_FORMAT,
)
from upandgo.schemas.recording import AXES, SENSOR_COLUMNS
from upandgo.schemas.spelling import did_you_mean, name_key
from upandgo.schemas.units import acc_unit_spelled, gyro_unit_spelled


@dataclass(kw_only=True)
class Triple:
    """The columns of one quantity of one sensor, by axis."""

    table: Table
    quantity: Quantity
    label: str = ""
    columns: dict[int, int] = field(default_factory=dict)
    lesser: bool = False
    # Whether two columns claim one axis.
    ambiguous: bool = False

    @property
    def units(self) -> list[str]:
        return [unit_in(self.table.names[index]) for index in self.columns.values()]


def triples_by_names(tables: Sequence[Table]) -> list[Triple]:
    """Among several tables, a file's name is a part of its sensors' labels."""
    found: dict[tuple[object, ...], Triple] = {}
    for table in tables:
        path = PurePosixPath(table.source)
        of_file, label_of_file = file_label(path.stem)
        for index, name in enumerate(table.names):
            if (column := axis_name(name)) is None:
                continue
            quantity = column.quantity or of_file or _quantity_in(column.unit)
            if quantity is None:
                continue
            quantity = "linear" if (quantity, of_file) == ("acc", "linear") else quantity
            labels = [*path.parent.parts, label_of_file] if len(tables) > 1 else []
            label = " ".join(filter(None, [*labels, column.label]))
            lesser = column.lesser or (len(tables) > 1 and "uncalibrated" in path.stem.lower())
            triple = found.setdefault(
                (table, quantity, label, lesser),
                Triple(table=table, quantity=quantity, label=label, lesser=lesser),
            )
            if column.axis not in triple.columns:
                triple.columns[column.axis] = index
            elif table.names[triple.columns[column.axis]] == name:
                triple.ambiguous = True
    return list(found.values())


def _quantity_in(unit: str) -> Quantity | None:
    if gyro_unit_spelled(unit) and "s" in unit.lower().replace("degrees", ""):
        return "gyro"
    return "acc" if acc_unit_spelled(unit) else None


def column_named(name: str, tables: Sequence[Table]) -> tuple[Table, int] | None:
    """A column by its name, with or without its unit, in any case."""
    for spelled in (str, name_key, lambda text: name_key(text.split("(")[0].split("[")[0])):
        for table in tables:
            for index, own in enumerate(table.names):
                if spelled(own) == spelled(name):
                    return table, index
    return None


def triples_by_settings(tables: Sequence[Table], columns: Mapping[str, str]) -> list[Triple]:
    """Names say which columns are which sensor only where `sensor.columns` does not."""
    places = {key: column_named(name, tables) for key, name in columns.items()}
    names = [name for table in tables for name in table.names if name]
    if absent := [columns[key] for key, place in places.items() if place is None]:
        raise Rejected(
            *(
                COLUMN_NOT_FOUND.found(
                    f"There is no column '{name}'. {did_you_mean(name, names)}".strip()
                )
                for name in absent
            )
        )
    triples = triples_by_names(tables)
    quantities: tuple[Quantity, ...] = ("acc", "gyro")
    for quantity in quantities:
        keys = enumerate(SENSOR_COLUMNS[quantity])
        if not (given := {axis: place for axis, key in keys if (place := places.get(key))}):
            continue
        table = next(iter(given.values()))[0]
        named = [one for one in triples if one.quantity == quantity and one.table is table]
        indices = named[0].columns if len(named) == 1 else {}
        indices |= {axis: index for axis, (own, index) in given.items() if own is table}
        triples = [one for one in triples if one.quantity != quantity]
        triples.append(Triple(table=table, quantity=quantity, columns=indices))
    return triples


def chosen_pair(
    triples: Sequence[Triple], select: str | None, findings: list[Finding]
) -> tuple[Triple, Triple]:
    """One sensor's accelerometer and gyroscope. Raises `Rejected` with all that is missing."""
    sensors: dict[str, dict[Quantity, Triple]] = {}
    for triple in sorted(triples, key=lambda one: (len(one.columns) < 3, one.lesser)):
        sensors.setdefault(triple.label, {}).setdefault(triple.quantity, triple)
    if _one_sensor(list(sensors.values())):
        sensors = {"": {q: one for held in sensors.values() for q, one in held.items()}}
    held = choose(sensors, select, findings, usable=lambda held: {"acc", "gyro"} <= held.keys())
    faults = [fault for q in ("acc", "gyro") if (fault := _fault(q, held))]
    if faults:
        raise Rejected(*faults)
    return held["acc"], held["gyro"]


def _one_sensor(sensors: Sequence[Mapping[Quantity, Triple]]) -> bool:
    """Whether labels differ only as one accelerometer's and one gyroscope's might."""
    quantities = [quantity for held in sensors for quantity in held]
    if len(sensors) < 2 or len(quantities) != len(set(quantities)):
        return False
    triples = [one for held in sensors for one in held.values()]
    labels = {one.label for one in triples} - {""}
    return len(labels) < 2 or len({one.table for one in triples}) == len(triples)


def _fault(quantity: Quantity, held: Mapping[Quantity, Triple]) -> Finding | None:
    name = "accelerometer" if quantity == "acc" else "gyroscope"
    if (triple := held.get(quantity)) is None:
        present = ", ".join(
            f"'{one.table.names[index]}'" for one in held.values() for index in one.columns.values()
        )
        if quantity == "acc" and "linear" in held:
            return NO_GRAVITY.found(f"There is only acceleration without gravity, among {present}.")
        kind = NO_ACCELEROMETER if quantity == "acc" else NO_GYROSCOPE
        return kind.found(f"There are no columns of the {name}, only {present}.")
    if missing := [axis for index, axis in enumerate(AXES) if index not in triple.columns]:
        return MISSING_AXIS.found(f"The {name} has no column for {' or '.join(missing)}.")
    if triple.ambiguous:
        return AMBIGUOUS_COLUMNS.found(f"Several columns have the same name as the {name}'s.")
    return None


def no_sensor_columns(source: str, names: Sequence[str]) -> Rejected:
    shown = ", ".join(f"'{name[:40]}'" for name in names[:8]) + (" and more" * (len(names) > 8))
    message = f"{source} has no columns named as acceleration or rotation"
    return Rejected(UNKNOWN_FORMAT.found(f"{message}; it has {shown}." if shown else f"{message}."))
