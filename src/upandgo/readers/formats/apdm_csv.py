"""APDM's csv of format 7: rows of sensors, of quantities and of axes, in m/s² and rad/s."""

import re
from itertools import pairwise

from upandgo.readers.body_sites import WornSensor
from upandgo.readers.bundle import Bundle, File
from upandgo.readers.tables.headers import no_samples_error
from upandgo.readers.tables.recording import recording_from
from upandgo.readers.tables.text_table import cells_of, find_layout
from upandgo.schemas.findings import Finding
from upandgo.schemas.signals import RawRecording


def recognises(file: File) -> bool:
    return bool("accelerometer" in file.top and re.search(r"(?m)^[\" ]*format=7\b", file.top))


def read(bundle: Bundle, sensor: WornSensor) -> list[RawRecording]:
    findings: list[Finding] = []
    file = bundle.one(recognises, sensor, findings)
    if len(bundle.where(recognises)) > 1:
        sensor = sensor.without_select()
    layout = find_layout(file, lambda cells: sum(cell.upper() == "X" for cell in cells) * 3)
    above = [cells_of(line, layout.separator) for line in layout.above] if layout else []
    rows = [row for row in above if any(row)]
    if layout is None or len(rows) < 2:
        raise no_samples_error(file)
    table = layout.table(_join_names(rows[-2], rows[-1], layout.header))
    return [
        recording_from(
            "apdm_csv", [table], sensor, acc_unit="m/s^2", gyro_unit="rad/s", findings=findings
        )
    ]


def _join_names(titles: list[str], quantities: list[str], axes: list[str]) -> list[str]:
    """Name each column. A sensor's number stands above its accelerometer, and its label later."""
    width = max(len(quantities), len(axes))
    names, axes = (row + [""] * (width - len(row)) for row in (quantities, axes))
    starts = [place for place, name in enumerate(names) if name.lower() == "accelerometer"]
    for start, end in pairwise([*starts, width]):
        label, quantity = " ".join(filter(None, reversed(titles[start:end]))), ""
        for place in range(start, end):
            quantity = names[place] or quantity
            names[place] = f"{label} {quantity} {axes[place]}".strip()
    return names
