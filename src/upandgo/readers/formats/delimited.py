"""Any delimited text or workbook whose columns are known by name, or named in the settings."""

from upandgo.readers.body_sites import WornSensor
from upandgo.readers.bundle import Bundle, File
from upandgo.readers.tables.headers import no_samples_error, sources_with_sensors, text_tables
from upandgo.readers.tables.json_tables import is_json
from upandgo.readers.tables.recording import recording_from
from upandgo.schemas.signals import RawRecording


def recognises(file: File) -> bool:
    return bool(file.head.strip()) and not is_json(file) and not file.head.startswith("%PDF")


def read(bundle: Bundle, sensor: WornSensor) -> list[RawRecording]:
    files = bundle.claimed_by(recognises)
    tables = text_tables(files, sensor)
    if not sensor.columns and not sources_with_sensors(tables):
        raise no_samples_error(files[0])
    # Other tables with a clock, such as a magnetometer's, are no cause for a warning.
    left_out = bundle.left_out([table.source for table in tables], notes_expected=True)
    return [recording_from("delimited", tables, sensor, findings=left_out)]
