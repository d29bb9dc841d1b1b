"""A large text is judged by its ends only where they prove it too long to measure."""

import numpy as np
import pytest

from tests.readers.motions import put
from upandgo.readers.files import local_recording
from upandgo.readers.length import LARGE_BYTES
from upandgo.readers.registry import read_recording
from upandgo.schemas.findings import Rejected
from upandgo.schemas.sensor import Sensor

ROWS = 100_000


def read(folder, time_s, **sensor):
    """`time_s` of None leaves the clock out."""
    header = "acc_x,acc_y,acc_z,gyro_x,gyro_y,gyro_z,note,"
    start = "9.8,0.1,0.2,1,2,3," + "n" * (LARGE_BYTES // ROWS) + ","
    stamps = [""] * ROWS if time_s is None else map(str, time_s.round(3).tolist())
    text = header + ("other\n" if time_s is None else "time (s)\n")
    path = put(folder, text + "".join(f"{start}{stamp}\n" for stamp in stamps))
    return read_recording(local_recording(path), Sensor(**sensor), to_measure=True)


def test_a_clock_that_spans_hours_is_refused(tmp_path):
    with pytest.raises(Rejected, match="83 minutes; the limit is 60"):
        read(tmp_path, np.arange(ROWS) / 20)


def test_a_sensor_whose_rows_end_early_is_not_as_long_as_the_file(tmp_path):
    rest = "n" * (LARGE_BYTES // ROWS) + "\n"
    text = "acc_x,acc_y,acc_z,gyro_x,gyro_y,gyro_z,emg\n" + f"9.8,0,0,1,2,3,{rest}" * 5_000
    files = local_recording(put(tmp_path, text + f",,,,,,{rest}" * ROWS))
    [raw] = read_recording(files, Sensor(rate_hz=10), to_measure=True)
    assert len(raw.acc.time_s) == 5_000


def test_rows_that_last_hours_at_the_given_rate_are_refused(tmp_path):
    with pytest.raises(Rejected, match="83 minutes; the limit is 60"):
        read(tmp_path, None, rate_hz=20)


@pytest.mark.parametrize("has_clock", [True, False])
def test_a_large_file_within_the_limit_is_read_whole_despite_a_stray_stamp(has_clock, tmp_path):
    time_s = np.append(np.arange(ROWS - 1) / 28, 99_999)
    [raw] = read(tmp_path, time_s if has_clock else None, rate_hz=28)
    assert len(raw.acc.time_s) == ROWS
