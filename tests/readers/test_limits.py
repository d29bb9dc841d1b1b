"""Past a limit a recording is refused, without being loaded."""

import gzip
import io
import struct
import tracemalloc
import zlib

import h5py
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlsxwriter

from tests.readers.motions import codes, inspected, put, said, simulated_tug, standardized, zipped
from tests.readers.saved import HEADER, table
from tests.readers.writing import NAMES, plain
from upandgo.readers import limits
from upandgo.schemas.findings import Rejected


def assert_too_large(path, limit, within_bytes=30_000_000):
    tracemalloc.start()
    try:
        seen = inspected(path)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert codes(seen) == {"file_too_large"}
    assert f"{limit:,}" in said(seen)
    assert peak < within_bytes


def deflated_zeros(count, window_bits):
    stream = zlib.compressobj(1, wbits=window_bits)
    return b"".join(stream.compress(bytes(10**6)) for _ in range(count // 10**6)) + stream.flush()


def test_a_file_over_the_limit_is_not_opened(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)
    assert_too_large(tmp_path / "huge.csv", limits.MAX_FILE_BYTES)


def with_declared_size(size):
    data = bytearray(zipped({"trial.csv": bytes(50_000_000)}))
    struct.pack_into("<I", data, data.rindex(b"PK\x01\x02") + 24, size)
    return {"trial.zip": data}


@pytest.mark.slow
def test_a_zip_is_judged_by_its_unpacked_size_which_it_cannot_understate(tmp_path):
    assert_too_large(put(tmp_path, with_declared_size(2**31)), limits.MAX_UNPACKED_BYTES)
    assert codes(inspected(put(tmp_path, with_declared_size(100)))) == {"damaged_file"}


def test_a_zip_of_too_many_files_is_refused(tmp_path):
    data = zipped({f"{number}.csv": "" for number in range(limits.MAX_MEMBERS + 1)})
    assert_too_large(put(tmp_path, {"trial.zip": data}), limits.MAX_MEMBERS)


def test_a_zips_member_names_write_nothing(tmp_path):
    outside = tmp_path / "outside.txt"
    data = zipped({"../../outside.csv": plain(simulated_tug()), str(outside): ""})
    assert inspected(put(tmp_path, {"trial.zip": data})).status == "accepted"
    assert [path.name for path in tmp_path.rglob("*.*")] == ["trial.zip"]


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["gzip", "mat"])
def test_a_stream_is_unpacked_no_further_than_the_limit(kind, tmp_path):
    data = deflated_zeros(limits.MAX_UNPACKED_BYTES + 10**7, 31 if kind == "gzip" else 15)
    if kind == "mat":
        data = b"MATLAB 5.0".ljust(124) + b"\0\1IM" + struct.pack("<II", 15, len(data)) + data
    assert_too_large(put(tmp_path, data), limits.MAX_UNPACKED_BYTES)


def test_a_zip_inside_a_zip_stays_shut(tmp_path):
    inner = zipped({"trial.csv": plain(simulated_tug())})
    seen = inspected(put(tmp_path, {"trial.zip": zipped({"inner.zip": inner})}))
    assert codes(seen) == {"unknown_format"}


def test_an_empty_gzip_file_is_empty(tmp_path):
    assert codes(inspected(put(tmp_path, gzip.compress(b"")))) == {"empty_file"}


def test_a_small_hdf5_file_cannot_claim_huge_arrays(tmp_path):
    buffer = io.BytesIO()
    with h5py.File(buffer, "w") as file:
        file.create_dataset("Sensors/1/Accelerometer", (10**10, 3), "f8", chunks=(100, 3))
    assert_too_large(put(tmp_path, buffer.getvalue()), limits.MAX_UNPACKED_BYTES)


def test_a_far_off_cell_does_not_make_a_workbook_fill_the_memory(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "trial.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, NAMES)
        sheet.write(1_000_000, 16_000, 1)
    assert_too_large(tmp_path / "trial.xlsx", limits.MAX_WORKBOOK_CELLS)


def test_one_long_text_in_many_cells_does_not_fill_the_memory(tmp_path):
    text = "x" * 32_000
    with xlsxwriter.Workbook(tmp_path / "trial.xlsx") as book:
        book.add_worksheet().write_column(0, 0, [text] * 10_000)
    assert_too_large(tmp_path / "trial.xlsx", limits.MAX_UNPACKED_BYTES)
    column = pa.DictionaryArray.from_arrays(np.zeros(10_000, "i4"), [text])
    pq.write_table(
        pa.table(dict.fromkeys(NAMES, column)), tmp_path / "a.parquet", store_schema=False
    )
    assert_too_large(tmp_path / "a.parquet", limits.MAX_UNPACKED_BYTES)


def test_rows_are_counted_before_they_are_parsed(tmp_path):
    assert_too_large(
        put(tmp_path, HEADER + "1,1\n" * (limits.MAX_ROWS + 1)), limits.MAX_ROWS, 10**8
    )
    pq.write_table(pa.table({"acc_x": np.zeros(limits.MAX_ROWS + 1, "i1")}), tmp_path / "a.parquet")
    assert_too_large(tmp_path / "a.parquet", limits.MAX_ROWS)


def test_one_endless_line_is_refused(tmp_path):
    assert_too_large(put(tmp_path, "acc_x," * 10**6), limits.MAX_LINE_CHARACTERS)


def test_a_recording_of_hours_is_described_but_not_measured(tmp_path):
    motion = simulated_tug()
    path = put(tmp_path, table(motion, time=motion.time_s + 7200 * (motion.time_s > 5)))
    assert inspected(path).device.duration_s > 7200
    with pytest.raises(Rejected, match="120 minutes; the limit is 60"):
        standardized(path)
