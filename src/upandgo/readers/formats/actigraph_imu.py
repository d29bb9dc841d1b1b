"""ActiLife's export of a GT9X's inertial unit, in g and deg/s."""

import re

from upandgo.readers.body_sites import WornSensor
from upandgo.readers.bundle import Bundle, File
from upandgo.readers.tables.headers import no_samples_error, text_table
from upandgo.readers.tables.recording import recording_from
from upandgo.schemas.findings import Rejected
from upandgo.schemas.findings.reading import NO_GYROSCOPE
from upandgo.schemas.signals import RawRecording

_IMU_REMEDY = (
    "Switch the IMU on when initializing the device, and export the IMU file from ActiLife."
)


def recognises(file: File) -> bool:
    return "data file created by actigraph" in file.top


def read(bundle: Bundle, sensor: WornSensor) -> list[RawRecording]:
    files = bundle.claimed_by(recognises)
    with_gyroscope = [file for file in files if "gyroscope" in file.top]
    if not with_gyroscope and re.search(r"epoch period \S+ (?!00:00:00)\d", files[0].top):
        raise no_samples_error(files[0])
    tables = [table for file in with_gyroscope if (table := text_table(file, sensor))]
    if not tables:
        message = f"{files[0].name} is an ActiGraph export with no gyroscope columns."
        raise Rejected(NO_GYROSCOPE.found(message, suggestion=_IMU_REMEDY))
    return [recording_from("actigraph_imu", tables, sensor, acc_unit="g", gyro_unit="deg/s")]
