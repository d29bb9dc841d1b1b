"""The phyphox app's zip, folder or workbook: a table for each sensor, from a shared zero."""

import re

from upandgo.readers.body_sites import WornSensor
from upandgo.readers.bundle import Bundle, File
from upandgo.readers.tables.headers import text_tables
from upandgo.readers.tables.recording import recording_from
from upandgo.schemas.findings import Finding
from upandgo.schemas.findings.reading import RECORDING_PAUSED
from upandgo.schemas.signals import RawRecording

_HEADER = re.compile(
    r"^\W*time \(s\)\W+(x|(linear )?acceleration x|gyroscope x) \((m/s(\^2|²)|rad/s)\)",
    re.MULTILINE,
)


def recognises(file: File) -> bool:
    return "time (s)" in file.top and bool(_HEADER.search(file.top))


def read(bundle: Bundle, sensor: WornSensor) -> list[RawRecording]:
    # A table's columns may have been renamed or moved, so all of them are offered.
    tables = text_tables(bundle.where(lambda file: file.head) or bundle.files, sensor)
    return [recording_from("phyphox", tables, sensor, findings=_pauses(bundle))]


def _pauses(bundle: Bundle) -> list[Finding]:
    """Report pauses. The app's clock stands still in them, so only its events show them."""
    events = bundle.where(lambda file: "experiment time" in file.top)
    starts = re.findall(r"(?m)^\W*START\b", events[0].head) if events else []
    if len(starts) < 2:
        return []
    return [RECORDING_PAUSED.found(f"The experiment was started {len(starts)} times.")]
