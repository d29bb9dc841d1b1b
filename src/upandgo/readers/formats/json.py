"""JSON with the samples as arrays or as records, whose keys are known as columns' names are."""

from upandgo.readers.body_sites import WornSensor
from upandgo.readers.bundle import Bundle, File
from upandgo.readers.tables.json_tables import is_json, json_tables
from upandgo.readers.tables.recording import recording_from
from upandgo.schemas.signals import RawRecording


def recognises(file: File) -> bool:
    return is_json(file)


def read(bundle: Bundle, sensor: WornSensor) -> list[RawRecording]:
    tables = [table for file in bundle.claimed_by(recognises) for table in json_tables(file)]
    return [recording_from("json", tables, sensor)]
