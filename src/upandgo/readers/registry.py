"""Every format that can be read, and the choice among them by a recording's content."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from importlib import import_module
from typing import Protocol

import numpy as np

from upandgo.core.spelling import unknown
from upandgo.readers.body_sites import WornSensor, check_file_name, is_site_reported
from upandgo.readers.bundle import Bundle, File, open_bundle
from upandgo.schemas.findings import Rejected
from upandgo.schemas.findings.reading import (
    EMPTY_FILE,
    SUMMARY_REPORT,
    UNKNOWN_FORMAT,
)
from upandgo.schemas.sensor import Sensor
from upandgo.schemas.signals import RawRecording, RecordingFiles, UnreadableTrial

ENTRY_POINT_GROUP = "upandgo.formats"

# Modules of `readers.formats`. The first that recognises a file reads the recording.
SPECIFIC_FORMATS = (
    "mobilise_d",
    "apdm_h5",
    "axivity_cwa",
    "parquet",
    "witmotion",
    "bids",
    "apdm_csv",
    "movesense",
    "sensor_logger",
    "bts_gwalk",
    "delsys_trigno",
    "xsens_dot",
    "xsens_mt",
    "shimmer",
    "actigraph_imu",
    "xio_ngimu",
    "xio_ximu3",
    "metawear",
    "phyphox",
    "physics_toolbox",
    "sensor_log",
)
# These take any text, so a format listed after them would never be asked.
BUILT_IN = (*SPECIFIC_FORMATS, "delimited", "json")

_NOT_BLANK = re.compile(rb"[^\x00\t\r\n \xef\xbb\xbf\xfe\xff]")


class Reader(Protocol):
    """A module, class or object that reads one format."""

    def recognises(self, file: File) -> bool:
        """Tell whether a file is of this format, by its content. Must be quick."""

    def read(self, bundle: Bundle, sensor: WornSensor) -> Sequence[RawRecording | UnreadableTrial]:
        """Return the recording's trials, in the file's own units. Raises `Rejected`."""


def format_names() -> list[str]:
    plugins, broken = _plugins()
    return sorted({*BUILT_IN, *plugins, *broken})


def read_recording(
    files: RecordingFiles, sensor: Sensor, *, placement: str | None = None, to_measure: bool = False
) -> list[RawRecording | UnreadableTrial]:
    """Read each trial of a recording. Raises `Rejected`.

    Of several sensors, the one at `placement` is taken; with no placement, the lower back's.
    With `to_measure`, a text that is hours long is refused before all of it is parsed.
    """
    sensor = WornSensor(**dict(sensor), placement=placement)
    bundle = open_bundle(files, placement)
    if not bundle.files:
        raise Rejected(EMPTY_FILE.found(f"{files.name} holds no file that could be a recording."))
    if not bundle.where(lambda file: _NOT_BLANK.search(file.data)):
        raise Rejected(EMPTY_FILE.found(f"{files.name} has nothing in it."))
    # Damaged numbers overflow on their way to being found unreadable.
    with np.errstate(all="ignore"):
        reader = _reader_for(bundle, sensor)
        if to_measure:
            # It imports SciPy, which listing the formats must not.
            from upandgo.readers.length import refuse_long_text

            refuse_long_text(bundle, lambda excerpt: reader.read(excerpt, sensor))
        trials = reader.read(bundle, sensor)
    return [_with_name_checked(trial, files.name, sensor) for trial in trials]


def _with_name_checked(
    trial: RawRecording | UnreadableTrial, name: str, sensor: WornSensor
) -> RawRecording | UnreadableTrial:
    """Let the file's name speak for a sensor that was not chosen or doubted by its own label."""
    if is_site_reported(trial.findings):
        return trial
    return replace(trial, findings=(*trial.findings, *check_file_name(name, sensor)))


def _reader_for(bundle: Bundle, sensor: Sensor) -> Reader:
    plugins, broken = _plugins()
    if sensor.format in broken or (sensor.format and sensor.format not in format_names()):
        message = broken.get(sensor.format) or unknown("format", sensor.format, format_names())
        raise Rejected(UNKNOWN_FORMAT.found(message, suggestion="Correct `sensor.format`."))
    for name in [sensor.format] if sensor.format else [*plugins, *BUILT_IN]:
        reader = plugins.get(name) or _built_in(name)
        if sensor.format or bundle.where(reader.recognises):
            return reader
    if bundle.where(lambda file: file.data.startswith(b"%PDF")):
        raise Rejected(SUMMARY_REPORT.found(f"{bundle.name} is a PDF document."))
    message = f"{bundle.name} is not a table, and is not in a device format that upandgo can read."
    raise Rejected(UNKNOWN_FORMAT.found(" ".join([message, *broken.values()])))


def _built_in(name: str) -> Reader:
    return import_module(f"upandgo.readers.formats.{name}")


@cache
def _plugins() -> tuple[dict[str, Reader], dict[str, str]]:
    """Other packages' readers, and why any of them cannot be loaded: that stops no other."""
    from importlib.metadata import entry_points

    readers, broken = {}, {}
    for point in sorted(entry_points(group=ENTRY_POINT_GROUP), key=lambda point: point.name):
        try:
            reader = point.load()
            if not (callable(reader.recognises) and callable(reader.read)):
                raise TypeError("`recognises` and `read` must be functions")
            readers[point.name] = reader
        except Exception as error:
            broken[point.name] = f"The installed reader '{point.name}' cannot be loaded: {error}."
    return readers, broken
