"""What holds for every format: on files that the tests write, and on real exports."""

import csv

import pytest

from tests.readers.exports import EXPORTS
from tests.readers.motions import assert_holds, codes, inspected, put, simulated_tug, standardized
from upandgo.readers.registry import BUILT_IN

SELECT = {"taichi_trial5_6s.csv": "EMG 01 03558", "emgworks.csv": "Avanti sensor 2"}
CAUSES = {"no gyroscope": "no_gyroscope", "uncalibrated": "raw_counts", "not a": "unknown_format"}


def test_every_format_has_an_export_to_be_tested_on():
    assert {name.split()[0] for name in EXPORTS} == set(BUILT_IN)


@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_gives_back_the_motion_with_no_settings(name, tmp_path):
    motion = simulated_tug().between(1, 7)
    path = put(tmp_path, EXPORTS[name](motion))
    signal = standardized(path)
    assert_holds(signal, motion)
    assert codes(signal) == set()


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    [
        "xsens_mt",
        "xsens_dot",
        "shimmer",
        "delsys_trigno emgworks",
        "actigraph_imu",
        "metawear",
        "sensor_logger",
        "physics_toolbox",
        "sensor_log",
        "bts_gwalk",
    ],
)
def test_an_export_that_a_spreadsheet_saved_again_reads_the_same(name, tmp_path):
    motion = simulated_tug().between(1, 7)
    files = {
        file: text.upper()
        .replace("SEP=,", "sep=;")
        .replace(",", ";")
        .replace("\n", "\r\n")
        .encode("utf-16")
        for file, text in EXPORTS[name](motion).items()
    }
    assert_holds(standardized(put(tmp_path, files)), motion)


@pytest.mark.slow
@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_is_recognised_and_timed_by_its_own_clock(name, tmp_path):
    rate_hz = 2 / 0.0135 if "1.4" in name else 98.0 if "axivity" in name else 50.0
    device = inspected(put(tmp_path, EXPORTS[name](simulated_tug().at(rate_hz)))).device
    assert device.format == name.split()[0]
    assert device.rate_hz == pytest.approx(rate_hz, rel=0.001)
    assert device.duration_s == pytest.approx(simulated_tug().time_s[-1], abs=0.25)


@pytest.mark.slow
def test_real_exports_give_their_expected_outcomes_and_numbers(validation_data):
    with (validation_data / "devices" / "expected.csv").open() as file:
        expected = list(csv.DictReader(file))
    assert len(expected) >= 18
    for row in expected:
        path = validation_data / "devices" / row["path"]
        seen = inspected(path, select=SELECT.get(path.name))
        if row["outcome"] == "refuse":
            [cause] = (code for start, code in CAUSES.items() if row["note"].startswith(start))
            assert cause in codes(seen, "error"), row["path"]
            continue
        device = seen.device
        assert (device.format, device.acc_unit, device.gyro_unit) == (
            row["format"],
            row["acc_unit"],
            row["gyro_unit"],
        )
        assert [
            device.rate_hz,
            device.duration_s,
            device.median_acc_mps2,
            device.peak_gyro_dps,
        ] == pytest.approx(
            [
                float(row[n])
                for n in ("rate_hz", "duration_s", "median_acc_norm_mps2", "max_gyro_norm_dps")
            ],
            rel=0.02,
        ), row["path"]
        assert ("gyro_clipped" in codes(seen)) == ("clips" in row["note"]), row["path"]
