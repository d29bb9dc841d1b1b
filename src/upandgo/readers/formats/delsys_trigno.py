"""Delsys Trigno, from Discover or EMGworks. Each column runs down at its own rate."""

import re
from collections.abc import Iterator, Mapping

import numpy as np
import pyarrow as pa

from upandgo.readers.body_sites import WornSensor, labels_at
from upandgo.readers.bundle import Bundle, File
from upandgo.readers.tables.names import Quantity
from upandgo.readers.tables.recording import recording_from
from upandgo.readers.tables.sensors import choose_triples
from upandgo.readers.tables.table import Table, blank, numbers, table_of
from upandgo.readers.tables.text_table import LONGEST_NAME, TextLayout, cells_of, find_layout
from upandgo.readers.tables.triple import Triple
from upandgo.schemas.findings import Finding, Rejected
from upandgo.schemas.findings.reading import NO_ACCELEROMETER, NO_GYROSCOPE
from upandgo.schemas.recording import AXES
from upandgo.schemas.signals import RawRecording

_MARKS = re.compile(
    r"trigno discover|\bx ?\[s\]\W{1,4}[^\n:]{1,80}: |label: .*sampling frequency|acc x \(\d+ ?hz\)"
)
_CHANNEL = re.compile(r"(?i)(?:(?P<sensor>.*): *)?(?P<kind>acc|gyro)(?: \d+)?[ .](?P<axis>[xyz])\b")
_TIME = re.compile(r"(?i)X ?\[s\]|.*Time Series")
_RATE = re.compile(r"(?i)(\d+(?:[.,]\d+)?) ?Hz")
# Every Trigno rate is a whole number of samples in this time.
_FRAME_S = 0.0135


def recognises(file: File) -> bool:
    # The pattern is slow to fail, and most files have none of its words.
    has_words = any(word in file.top for word in ("trigno", "[s]", "label: ", "acc x ("))
    return has_words and bool(_MARKS.search(file.top))


def read(bundle: Bundle, sensor: WornSensor) -> list[RawRecording]:
    findings: list[Finding] = []
    file = bundle.one(recognises, sensor, findings)
    layout = find_layout(
        file, lambda cells: sum(bool(_CHANNEL.match(c[:LONGEST_NAME])) for c in cells)
    )
    if layout is None:
        message = f"{file.name} has no ACC or GYRO channels."
        raise Rejected(NO_ACCELEROMETER.found(message), NO_GYROSCOPE.found(message))
    whole = layout.table(ragged=True)
    if len(bundle.where(recognises)) > 1:
        sensor = sensor.without_select()
    triples = list(_triples(layout, whole))
    wanted_titles = labels_at(sensor.placement, [title for title in _titles(layout) if title])
    if wanted_titles and not sensor.select and not {t.label for t in triples} & set(wanted_titles):
        message = f"The sensor '{wanted_titles[0]}' has no ACC or GYRO channels."
        remedy = "Record it in a mode with both, or name another sensor with `select`."
        raise Rejected(NO_GYROSCOPE.found(message, suggestion=remedy))
    pair = choose_triples(triples, sensor, findings)
    wanted = [index for triple in pair for index in _columns(triple).values()]
    cells = whole.load(list(dict.fromkeys(wanted)), findings)
    tables = [_own_table(layout, triple, cells) for triple in pair]
    return [
        recording_from(
            "delsys_trigno", tables, sensor, acc_unit="g", gyro_unit="deg/s", findings=findings
        )
    ]


def _titles(layout: TextLayout) -> list[str]:
    """Return Discover's row of sensor names, each above its sensor's first column."""
    rows = (cells_of(line, layout.separator) for line in reversed(layout.above))
    return next((row for row in rows if any(row) and ":" not in row[0]), [])


def _triples(layout: TextLayout, table: Table) -> Iterator[Triple]:
    titles = _titles(layout)
    found: dict[tuple[str, Quantity], Triple] = {}
    title = ""
    for index, name in enumerate(layout.header):
        title = "".join(titles[index : index + 1]) or title
        if (channel := _CHANNEL.match(name)) and not _TIME.match(name):
            label = channel["sensor"] or title
            quantity: Quantity = "acc" if channel["kind"].lower() == "acc" else "gyro"
            triple = found.setdefault(
                (label, quantity), Triple(table=table, quantity=quantity, label=label)
            )
            triple.claim(AXES.index(channel["axis"].lower()), index)
    yield from found.values()


def _columns(triple: Triple) -> dict[str, int]:
    """Return the axes by plain names, and the time column that stands before them, if one does."""
    names = triple.table.names
    columns = {
        " ".join(
            [triple.quantity, AXES[axis], *re.findall(r"\([^\d(]+\)", names[index])[:1]]
        ): index
        for axis, index in triple.columns.items()
    }
    times = [index for index, name in enumerate(names) if _TIME.match(name)]
    # An export that was resampled to one rate has one time column for all.
    own = [
        index
        for index in times
        if index == min(triple.columns.values()) - 1 or (times == [0] and "[" in names[0])
    ]
    return columns | ({"time (s)": own[0]} if own else {})


def _own_table(layout: TextLayout, triple: Triple, cells: Mapping[int, pa.Array]) -> Table:
    columns = {name: cells[index] for name, index in _columns(triple).items()}
    used = ~blank(cells[triple.columns[0]])
    if "time (s)" in columns:
        # Some exports fill up the shorter columns with zeros.
        used &= numbers(columns["time (s)"]) != 0
    count = int(np.flatnonzero(used).max(initial=0)) + 1
    rate_hz = _rate_hz(layout, triple.columns[0])
    return table_of(
        f"{triple.quantity}.csv",
        {name: column[:count] for name, column in columns.items()},
        f"rate: {rate_hz} Hz" if rate_hz else "",
    )


def _rate_hz(layout: TextLayout, index: int) -> float | None:
    cells = [cell for row in [*layout.below, layout.header] for cell in row[index : index + 1]]
    if not (stated := _RATE.search(" ".join(cells))):
        return None
    rate_hz = float(stated[1][:20].replace(",", "."))
    exact_hz = round(rate_hz * _FRAME_S) / _FRAME_S
    return exact_hz if stated[1].isdigit() and abs(exact_hz - rate_hz) < 1 else rate_hz
