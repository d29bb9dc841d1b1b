"""Read text files as tables, joining a header of several rows into one name for each column."""

import re
from collections.abc import Sequence
from dataclasses import replace

from upandgo.core.spelling import name_key, words
from upandgo.readers.body_sites import WornSensor
from upandgo.readers.bundle import File
from upandgo.readers.tables.names import (
    SECONDS_PER_UNIT,
    axis_name,
    is_time,
    quantity_named,
    time_unit_in,
)
from upandgo.readers.tables.table import Table
from upandgo.readers.tables.text_table import LONGEST_NAME, cells_of, find_layout, headless_layout
from upandgo.schemas.findings import Rejected
from upandgo.schemas.findings.reading import SUMMARY_REPORT, UNKNOWN_FORMAT
from upandgo.schemas.units import acc_unit_spelled, gyro_unit_spelled

_MAX_TITLE_ROWS = 3
_VARIANTS = {"raw", "cal", "uncal", "calibrated", "uncalibrated"}
_RESULTS = re.compile(
    r"cadence|(stride|step) (length|time|duration)|(gait|walking) speed|sit to stand|stand to sit"
    r"|turns? (duration|angle|velocity)|normative|double support|vector magnitude|axis 1"
)


def text_tables(files: Sequence[File], sensor: WornSensor) -> list[Table]:
    """Read the files that have a header of known names. Raises `Rejected` if none has."""
    tables = [table for file in files if (table := text_table(file, sensor))]
    if not tables:
        raise no_samples_error(files[0])
    return tables


def sources_with_sensors(tables: Sequence[Table]) -> list[str]:
    return [table.source for table in tables if any(map(axis_name, table.names))]


def text_table(file: File, sensor: WornSensor) -> Table | None:
    wanted = {name_key(name) for name in (sensor.columns or {}).values()}

    def known_names(cells: list[str]) -> int:
        return sum(
            bool(axis_name(cell) or is_time(cell))
            + 2 * (name_key(cell.split("(")[0]) in wanted or name_key(cell) in wanted)
            for cell in cells
            if 0 < len(cell) < LONGEST_NAME
        )

    if layout := find_layout(file, known_names):
        above = [cells_of(line, layout.separator) for line in layout.above[-_MAX_TITLE_ROWS:]]
        names = _with_variants(layout.header, [*layout.below, *above[-1:]])
        for row in reversed(above):
            names = _with_titles(names, row)
        return layout.table(_with_units(names, layout.below))
    if wanted and all(map(str.isdigit, wanted)) and (layout := headless_layout(file)):
        # Names such as 0, 1 and 2 look like data; without any, columns are counted from 1.
        first, _, rest = layout.text[layout.body_at :].partition("\n")
        cells = cells_of(first, layout.separator)
        if [cell for cell in cells if cell] == [str(n) for n in range(sum(map(bool, cells)))]:
            layout = replace(layout, header=cells, text=rest, body_at=0)
        return layout.table()
    return None


def _with_variants(names: list[str], rows: list[list[str]]) -> list[str]:
    """Add a row of `RAW` and `CAL` to the names, so that calibrated columns can be preferred."""
    for row in rows:
        if any(row) and {cell.lower() for cell in row if cell} <= _VARIANTS:
            variants = row + [""] * len(names)
            return [f"{n} {cell}".strip() for n, cell in zip(names, variants, strict=False)]
    return names


def _with_units(names: list[str], rows: list[list[str]]) -> list[str]:
    for row in rows:
        units = [cell.strip("[]") for cell in row] + [""] * len(names)
        if any(acc_unit_spelled(u) or gyro_unit_spelled(u) or time_unit_in(u) for u in units if u):
            return [f"{n} ({unit})" if unit else n for n, unit in zip(names, units, strict=False)]
    return names


def _with_titles(names: list[str], above: list[str]) -> list[str]:
    """Add a row above the names, which may give each group of columns its quantity or sensor."""
    above = above + [""] * len(names)
    # A column that has no axis, such as the time, is often named in the upper row only.
    names = [
        f"{cell} {name}".strip()
        if is_time(cell) and (not name or name in SECONDS_PER_UNIT)
        else name
        for name, cell in zip(names, above, strict=False)
    ]
    axes = [axis_name(name) for name in names]
    known = [axis for axis in axes if axis]
    if len(known) == len(set(known)):
        return names
    titles = [cell for cell, axis in zip(above, axes, strict=False) if cell and axis]
    if len(titles) < 2 and not any(quantity_named(" ".join(words(cell)))[0] for cell in titles):
        return names
    titled, title = [], ""
    for name, axis, cell in zip(names, axes, above, strict=False):
        title = cell[:LONGEST_NAME] or title
        titled.append(f"{title} {name}" if axis else name)
    return titled


def no_samples_error(file: File) -> Rejected:
    """Return the refusal of a text that has no columns of a sensor."""
    if results := _RESULTS.search(" ".join(words(file.head[:10_000]))):
        message = f"{file.name} holds results, such as '{results[0]}', and no samples."
        return Rejected(SUMMARY_REPORT.found(message))
    first_line = file.head.lstrip().partition("\n")[0]
    return no_sensor_columns_error(file.name, re.findall(r"[^\t;,|]+", first_line))


def no_sensor_columns_error(source: str, names: Sequence[str]) -> Rejected:
    shown = ", ".join(f"'{name[:40]}'" for name in names[:8]) + (" and more" * (len(names) > 8))
    message = f"{source} has no columns named as acceleration or rotation"
    return Rejected(UNKNOWN_FORMAT.found(f"{message}; it has {shown}." if shown else f"{message}."))
