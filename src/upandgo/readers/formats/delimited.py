"""Any delimited text or workbook whose columns are known by name, or named in the settings."""

from upandgo.readers.bundle import Bundle, File
from upandgo.readers.tables.recording import recording_from, text_tables
from upandgo.schemas.signals import RawRecording
from upandgo.schemas.study import Sensor


def recognises(file: File) -> bool:
    return bool(file.head.strip())


def read(bundle: Bundle, sensor: Sensor) -> list[RawRecording]:
    tables = text_tables(bundle.where(recognises) or bundle.files, sensor)
    return [recording_from("delimited", tables, sensor)]
