"""Simulated recordings and tables as the bytes that devices and coordinators write."""

import csv
from collections.abc import Mapping, Sequence
from datetime import UTC, date, datetime
from io import BytesIO, StringIO

import numpy as np
import pyarrow as pa
import pyarrow.csv

from upandgo.schemas.signals import Floats, RawRecording

TableRow = Mapping[str, str | float | date | None]

AXES = "xyz"
# Enough for the finest resolution of any simulated device, in any unit.
DECIMALS = 6
# Every clock and time stamp starts here, so that no file depends on when it is written.
EPOCH = datetime(2024, 1, 15, 9, tzinfo=UTC)
MAT_HEADER_BYTES = 116
COUNTER_WRAPS_AT = 2**16


def plain_csv(recording: RawRecording) -> bytes:
    """Commas, seconds, and the units in the header where the recording has them."""

    def names(sensor: str, unit: str | None) -> list[str]:
        return [f"{sensor}_{axis}" + (f" ({unit})" if unit else "") for axis in AXES]

    header = ["time (s)", *names("acc", recording.acc_unit), *names("gyro", recording.gyro_unit)]
    return _delimited(header, [recording.acc.time_s, *_axes(recording)])


def decimal_comma_csv(recording: RawRecording) -> bytes:
    """Semicolons, decimal commas, Windows line ends and Unix milliseconds."""
    header = [
        "Timestamp [ms]",
        *(f"Acc {axis} [{recording.acc_unit}]" for axis in AXES.upper()),
        *(f"Gyro {axis} [{recording.gyro_unit}]" for axis in AXES.upper()),
    ]
    time_ms = np.round(1000 * (EPOCH.timestamp() + recording.acc.time_s)).astype(np.int64)
    text = _delimited(header, [time_ms, *_axes(recording)], ";")
    return text.replace(b".", b",").replace(b"\n", b"\r\n")


def bare_csv(recording: RawRecording) -> bytes:
    """Six columns with no time and no units."""
    return _delimited([sensor + axis for sensor in "ag" for axis in AXES], _axes(recording))


def gyro_first_tsv(recording: RawRecording) -> bytes:
    """Tabs, milliseconds, and the gyroscope before the accelerometer."""
    header = [
        "Time (ms)",
        *(f"Gyroscope {axis} ({recording.gyro_unit})" for axis in AXES.upper()),
        *(f"Accelerometer {axis} ({recording.acc_unit})" for axis in AXES.upper()),
    ]
    columns = [1000 * recording.acc.time_s, *recording.gyro.values.T, *recording.acc.values.T]
    return _delimited(header, columns, "\t")


NUMBERED_COLUMNS = {"time": "clock"} | {
    f"{sensor}_{axis}": f"ch{3 * group + index + 1}"
    for group, sensor in enumerate(("acc", "gyro"))
    for index, axis in enumerate(AXES)
}


def numbered_csv(recording: RawRecording) -> bytes:
    """Columns whose names say nothing: the study's settings must give `NUMBERED_COLUMNS`."""
    return _delimited(list(NUMBERED_COLUMNS.values()), [recording.acc.time_s, *_axes(recording)])


def xsens_text(recording: RawRecording) -> bytes:
    """An Xsens MT Manager export, of m/s² and rad/s. Its packet counter wraps after 10 s."""
    rate_hz = _rate_hz(recording)
    packets = np.round((recording.acc.time_s - 10) * rate_hz) % COUNTER_WRAPS_AT
    names = [f"{sensor}_{axis}" for sensor in ("Acc", "Gyr") for axis in AXES.upper()]
    preamble = f"// Start Time: Unknown\n// Update Rate: {rate_hz:.1f}Hz\n// Simulated\n"
    return preamble.encode() + _delimited(
        ["PacketCounter", *names], [packets, *_axes(recording)], "\t"
    )


def mobilise_d_mat(trials: Mapping[str, RawRecording], test_name: str) -> bytes:
    """A Mobilise-D `data.mat`, of g and deg/s, with all of a visit's trials."""
    from scipy.io import savemat

    def as_struct(recording: RawRecording) -> dict[str, object]:
        rate_hz = _rate_hz(recording)
        sensor = {
            "Acc": recording.acc.values,
            "Gyr": recording.gyro.values,
            "Timestamp": EPOCH.timestamp() + recording.acc.time_s,
            "Fs": {"Acc": rate_hz, "Gyr": rate_hz},
        }
        return {"SU": {"LowerBack": sensor}}

    test = {f"Trial{trial}": as_struct(recording) for trial, recording in trials.items()}
    file = BytesIO()
    savemat(file, {"data": {"TimeMeasure1": {test_name: test}}}, oned_as="column")
    # SciPy puts the time of writing in the header's text.
    header = b"MATLAB 5.0 MAT-file, simulated by upandgo".ljust(MAT_HEADER_BYTES)
    return header + file.getvalue()[MAT_HEADER_BYTES:]


def table_file(rows: Sequence[TableRow], suffix: str) -> bytes:
    """A site's table as `csv`, `tsv` or `xlsx`. A cell that a row lacks is empty."""
    header = list(dict.fromkeys(name for row in rows for name in row))
    cells: list[Sequence[object]] = [header, *([row.get(name) for name in header] for row in rows)]
    if suffix == "xlsx":
        return _workbook(cells)
    text = StringIO()
    csv.writer(text, delimiter={"csv": ",", "tsv": "\t"}[suffix], lineterminator="\n").writerows(
        cells
    )
    return text.getvalue().encode()


def _workbook(cells: Sequence[Sequence[object]]) -> bytes:
    from xlsxwriter import Workbook

    file = BytesIO()
    with Workbook(file, {"in_memory": True, "default_date_format": "dd/mm/yyyy"}) as workbook:
        workbook.set_properties({"created": EPOCH, "comments": "Simulated"})
        sheet = workbook.add_worksheet()
        for index, row in enumerate(cells):
            sheet.write_row(index, 0, row)
    return file.getvalue()


def _axes(recording: RawRecording) -> list[Floats]:
    return [*recording.acc.values.T, *recording.gyro.values.T]


def _rate_hz(recording: RawRecording) -> float:
    return round(1 / float(np.median(np.diff(recording.acc.time_s))), 3)


def _delimited(names: Sequence[str], columns: Sequence[np.ndarray], separator: str = ",") -> bytes:
    """A header and rows of numbers. NaN leaves its cell empty."""
    # Adding zero turns -0.0 into 0.0.
    arrays = [pa.array(np.round(column, DECIMALS) + 0, from_pandas=True) for column in columns]
    rows = BytesIO()
    options = pyarrow.csv.WriteOptions(include_header=False, delimiter=separator)
    pyarrow.csv.write_csv(pa.table(arrays, names=list(names)), rows, options)
    return f"{separator.join(names)}\n".encode() + rows.getvalue()
