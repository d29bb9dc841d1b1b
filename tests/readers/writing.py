"""What the writers of test files share."""

import io
from datetime import datetime, timedelta

import numpy as np
import xlsxwriter

from tests.readers.motions import UNIX_S, rows

START = datetime(2024, 3, 9, 23, 59, 55)
NAMES = ["time", "acc_x", "acc_y", "acc_z", "gyro_x", "gyro_y", "gyro_z"]


def moments(time_s, start=START):
    return [start + timedelta(seconds=seconds) for seconds in time_s.tolist()]


def stamps(time_s, form="%Y-%m-%dT%H:%M:%S.%f"):
    return [moment.strftime(form) for moment in moments(time_s)]


def unix(time_s, per_second):
    return UNIX_S * per_second + np.round(time_s * per_second).astype(np.int64)


def other(motion):
    """Another sensor's samples, which a reader must not take."""
    return type(motion)(motion.rate_hz, motion.acc[::-1], -motion.gyro[::-1])


def columns(motion):
    return dict(zip(NAMES, [motion.time_s, *motion.acc.T, *motion.gyro.T], strict=True))


def plain(motion):
    return ",".join(NAMES) + "\n" + rows(motion.time_s, motion.acc, motion.gyro)


def workbook(sheets):
    buffer = io.BytesIO()
    options = {"in_memory": True, "default_date_format": "yyyy-mm-dd hh:mm:ss.000"}
    with xlsxwriter.Workbook(buffer, options) as book:
        book.set_properties({"created": START})
        for name, cells in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(cells):
                sheet.write_row(number, 0, row)
    return {"trial.xlsx": buffer.getvalue()}


def xlsx(motion):
    return workbook(
        {
            "Notes": [["Tired"]],
            "Data": [NAMES, *np.c_[motion.time_s, motion.acc, motion.gyro].tolist()],
        }
    )
