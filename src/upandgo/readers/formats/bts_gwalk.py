"""BTS G-Walk, as G-Studio writes its samples. Its report of a test may have the same name."""

import re
from dataclasses import replace

from upandgo.readers.body_sites import WornSensor
from upandgo.readers.bundle import Bundle, File
from upandgo.readers.tables.recording import recording_from
from upandgo.readers.tables.text_table import find_layout
from upandgo.schemas.findings import Finding, Rejected
from upandgo.schemas.findings.reading import NO_SAMPLES, SUMMARY_REPORT
from upandgo.schemas.signals import RawRecording

_SAMPLES, _REPORT = "bts g-studio", "bts bioengineering"
_REMEDY = "In G-Studio, export the trial's raw data as text, in place of its report."


def recognises(file: File) -> bool:
    return any(mark in file.top[:300] for mark in (_SAMPLES, _REPORT))


def _has_samples(file: File) -> bool:
    return recognises(file) and bool(re.search(r"(?im)^\W*t ?\(s\)", file.head))


def read(bundle: Bundle, sensor: WornSensor) -> list[RawRecording]:
    findings: list[Finding] = []
    if bundle.where(_has_samples):
        bundle = replace(
            bundle,
            files=tuple(bundle.where(lambda file: _has_samples(file) or not recognises(file))),
        )
    file = bundle.one(recognises, sensor, findings)
    # The row of titles above the units does not line up with the columns.
    layout = find_layout(
        file, lambda cells: len(cells) * (cells[0].lower().replace(" ", "") == "t(s)")
    )
    if layout is None and _REPORT in file.top:
        message = f"{file.name} is G-Studio's report of a test, and holds no samples."
        raise Rejected(SUMMARY_REPORT.found(message, suggestion=_REMEDY))
    if layout is None:
        raise Rejected(NO_SAMPLES.found(f"{file.name} has no table that starts with t(s)."))
    # A code page without ² or ° leaves other signs in their place.
    names = [
        re.sub(r"\(\W+/s\)", "(deg/s)", re.sub(r"\(m/s.*\)", "(m/s^2)", name))
        for name in layout.header
    ]
    return [recording_from("bts_gwalk", [layout.table(names)], sensor, findings=findings)]
