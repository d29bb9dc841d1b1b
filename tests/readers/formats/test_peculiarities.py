"""What is particular to one format."""

import io

import h5py
import numpy as np
import pytest
from scipy.io import loadmat

from tests.readers import exports, phone_exports
from tests.readers.motions import (
    assert_holds,
    codes,
    inspected,
    put,
    rows,
    said,
    simulated_tug,
    standardized,
)
from tests.readers.writing import other
from upandgo.measure import inspect_recording
from upandgo.readers.files import local_recording
from upandgo.readers.matlab import mat_variables
from upandgo.schemas.findings import Rejected
from upandgo.schemas.sensor import Sensor

TUG = simulated_tug().between(1, 7)


def without(files, *names):
    return {name: content for name, content in files.items() if not name.endswith(names)}


def test_a_damaged_axivity_block_leaves_a_gap_and_moves_no_later_sample(tmp_path):
    data = bytearray(exports.axivity_cwa(TUG)["trial.cwa"])
    data[1024 + 5 * 512 + 100] ^= 1
    signal = standardized(put(tmp_path, {"trial.cwa": data}))
    assert codes(signal) == {"damaged_part", "long_gap"}
    assert list(np.flatnonzero(signal.in_gap)[[0, -1]]) == pytest.approx([200, 239], abs=1)
    assert signal.gyro_dps[250:550] == pytest.approx(TUG.gyro[250:550], abs=0.1)


@pytest.mark.slow
def test_opals_with_no_lumbar_label_are_listed_until_one_is_selected(tmp_path):
    path = put(tmp_path, exports.apdm_h5(TUG, labels=("Left Foot", "Sternum")))
    assert codes(inspected(path)) == {"choice_needed"}
    assert "'Left Foot (XI-000)', 'Sternum (XI-001)'" in said(inspected(path, select="Wrist"))
    assert_holds(standardized(path, select="sternum"), TUG)
    assert_holds(standardized(path, select="XI-001"), TUG)


def test_an_hdf5_file_cannot_bring_in_another_file(tmp_path):
    elsewhere = put(tmp_path / "elsewhere", exports.apdm_h5(TUG))
    buffer = io.BytesIO()
    with h5py.File(buffer, "w") as file:
        file["Sensors"] = h5py.ExternalLink(str(elsewhere), "/Sensors")
    assert codes(inspected(put(tmp_path, {"trial.h5": buffer.getvalue()}))) == {"unknown_format"}


class TestMobiliseD:
    def trials(self, folder, select, **options):
        unit = exports.mobilise_d_unit(TUG)
        good, bad = {"SU": {"LowerBack": unit}}, {"SU": {"LowerBack": without(unit, "Gyr")}}
        tests = {
            "Test1": {"Trial10": good, "Trial2": bad, "Trial1": good},
            "Test11": {"Trial1": good},
        }
        path = put(folder, exports.mat(tests, **options))
        return list(inspect_recording(local_recording(path), Sensor(select=select)))

    @pytest.mark.parametrize("version", [5, 7.3])
    def test_a_bad_trial_does_not_stop_the_others_of_its_test(self, tmp_path, version):
        seen = self.trials(tmp_path, "Test1", version=version)
        assert [(one.trial, codes(one)) for one in seen] == [
            ("1", set()),
            ("2", {"no_gyroscope"}),
            ("10", set()),
        ]

    @pytest.mark.parametrize(
        "select", ["Test1.Trial10", "test 1 trial 10", "Test1/Trial10/LowerBack"]
    )
    def test_one_trial_can_be_selected(self, tmp_path, select):
        assert [one.trial for one in self.trials(tmp_path, select)] == ["10"]

    @pytest.mark.parametrize("select", [None, "Test8"])
    def test_the_tests_are_listed_when_none_is_named(self, tmp_path, select):
        [seen] = self.trials(tmp_path, select)
        assert codes(seen) == {"choice_needed"}
        assert "'Test1', 'Test11'" in said(seen)

    def test_a_real_file_holds_what_scipy_reads_in_it(self, validation_data):
        path = validation_data / "real-study/sites/mobilise-d/MS001/data.mat"
        ours, theirs = (
            variables["data"]["TimeMeasure1"]["Test5"]["Trial2"]["SU"]["LowerBack"]
            for variables in (
                mat_variables(path.read_bytes(), ""),
                loadmat(path, simplify_cells=True),
            )
        )
        for field in ("Acc", "Gyr", "Timestamp"):
            assert np.array_equal(ours[field].squeeze(), theirs[field])


def test_xsens_with_no_rate_line_needs_the_rate(tmp_path):
    path = put(tmp_path, exports.xsens_mt(TUG, "// General information:\n"))
    assert codes(inspected(path)) == {"no_time_base"}
    assert_holds(standardized(path, rate_hz=100), TUG)


@pytest.mark.parametrize("lumbar", ["", "sep=,\nDevi"], ids=["empty", "cut"])
def test_another_sensor_does_not_silently_stand_in_for_a_damaged_one(tmp_path, lumbar):
    files = exports.xsens_dot(TUG, "Thigh") | {"L_D422CD00.csv": lumbar}
    seen = inspected(put(tmp_path, files))
    assert codes(seen) - {"sensor_elsewhere"} == {"file_left_out"}


def test_sensor_loggers_metadata_cut_short_leaves_the_sign_in_doubt(tmp_path):
    files = phone_exports.sensor_logger(TUG, standardised=True)
    files["Metadata.csv"] = files["Metadata.csv"][:-5]
    assert codes(inspected(put(tmp_path, files))) == {"sign_assumed"}


def test_a_lumbar_trigno_with_only_emg_is_not_replaced_by_another(tmp_path):
    text = "Application:, Trigno Discover\nLumbar (1), Tibia (2)\nEMG 1 (mV), "
    text += ", ".join(f"{kind} {axis}" for kind in ("ACC", "GYRO") for axis in "XYZ")
    text += "\n" + ", ".join(["100 Hz"] * 7) + "\n" + rows(TUG.time_s, TUG.acc_g, TUG.gyro)
    assert codes(inspected(put(tmp_path, text))) == {"no_gyroscope"}
    assert_holds(standardized(put(tmp_path, text), select="Tibia"), TUG)


def test_a_wrong_rate_setting_does_not_override_the_file(tmp_path):
    signal = standardized(put(tmp_path, exports.xsens_mt(TUG)), rate_hz=200)
    assert codes(signal) == {"rate_conflict"}
    assert_holds(signal, TUG)


def test_g_studios_report_is_refused_unless_the_samples_lie_beside_it(tmp_path):
    report = "BTS Bioengineering S.p.A. - Timed Up and Go - 1\nDurata\t9,8\n".encode("utf-16")
    assert codes(inspected(put(tmp_path, {"report.txt": report}))) == {"summary_report"}
    assert_holds(standardized(put(tmp_path, {"report.txt": report} | exports.bts_gwalk(TUG))), TUG)


def test_actigraph_counts_by_epoch_are_a_report(tmp_path):
    text = (
        "-- Data File Created By ActiGraph --\nEpoch Period (hh:mm:ss) 00:01:00\nAxis1,Steps\n3,4\n"
    )
    assert codes(inspected(put(tmp_path, text))) == {"summary_report"}


def test_phyphox_with_only_linear_acceleration_has_no_gravity(tmp_path):
    files = without(phone_exports.phyphox(TUG), "Accelerometer.csv")
    assert codes(inspected(put(tmp_path, files))) == {"no_gravity"}


def test_phyphox_raw_data_holds_one_sensor(tmp_path):
    files = {"Raw Data.csv": phone_exports.phyphox(TUG)["Accelerometer.csv"]}
    assert codes(inspected(put(tmp_path, files))) == {"no_gyroscope"}


def test_a_pause_in_phyphox_is_flagged(tmp_path):
    events = '"event","experiment time"\n"START",0\n"PAUSE",3\n"START",3\n"PAUSE",6\n'
    files = phone_exports.phyphox(TUG) | {"meta/time.csv": events}
    assert codes(inspected(put(tmp_path, files))) == {"recording_paused"}


@pytest.mark.parametrize(
    ("missing", "expected"),
    [
        (["Gravity.csv"], {"no_gravity"}),
        (["Gravity.csv", "Gyroscope.csv"], {"no_gravity", "no_gyroscope"}),
        (["Metadata.csv"], {"sign_assumed"}),
    ],
)
def test_sensor_logger_says_what_its_export_lacks(tmp_path, missing, expected):
    assert (
        codes(inspected(put(tmp_path, without(phone_exports.sensor_logger(TUG), *missing))))
        == expected
    )


def test_physics_toolbox_is_judged_by_its_slowest_sensor_and_not_by_its_rows(tmp_path):
    path = put(tmp_path, phone_exports.physics_toolbox(TUG, gyro_every=7))
    assert inspected(path).device.rate_hz == pytest.approx(100)
    with pytest.raises(Rejected, match=r"gyroscope is sampled at 14\.3 Hz.*20 Hz"):
        standardized(path)


def test_physics_toolbox_at_rest_has_no_gaps(tmp_path):
    acc = TUG.acc.copy()
    acc[:80] = acc[80]
    signal = standardized(
        put(tmp_path, phone_exports.physics_toolbox(type(TUG)(100, acc, TUG.gyro)))
    )
    assert not signal.in_gap.any()


class TestBids:
    STEM = "sub-01_task-tug_tracksys-imu"

    def test_the_samples_file_finds_sidecars_beside_it_and_above_it(self, tmp_path):
        files = {f"sub-01/motion/{name}": text for name, text in exports.bids(TUG).items()}
        files["task-tug_motion.json"] = files.pop(f"sub-01/motion/{self.STEM}_motion.json")
        folder = put(tmp_path, files | {"dataset_description.json": "{}"})
        assert_holds(standardized(folder / f"sub-01/motion/{self.STEM}_motion.tsv"), TUG)

    def test_without_its_channels_it_is_refused(self, tmp_path):
        files = without(exports.bids(TUG), "channels.tsv")
        assert codes(inspected(put(tmp_path, files))) == {"sidecar_missing"}

    def test_a_latency_channel_is_the_clock(self, tmp_path):
        files = exports.bids(TUG) | {f"{self.STEM}_motion.json": '{"SamplingFrequency": 102}'}
        files[f"{self.STEM}_channels.tsv"] += "t\tn/a\tLATENCY\tn/a\ts\n"
        lines = files[f"{self.STEM}_motion.tsv"].splitlines()
        files[f"{self.STEM}_motion.tsv"] = rows(lines, TUG.time_s, separator="\t")
        assert_holds(standardized(put(tmp_path, files)), TUG)

    def test_of_several_runs_one_must_be_selected(self, tmp_path):
        files = exports.bids(other(TUG), f"{self.STEM}_run-1") | exports.bids(
            TUG, f"{self.STEM}_run-2"
        )
        assert codes(inspected(put(tmp_path, files))) == {"choice_needed"}
        assert_holds(standardized(put(tmp_path, files), select="run-2"), TUG)
