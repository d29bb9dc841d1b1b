"""Which columns are taken, by their names or by the settings."""

import numpy as np
import pytest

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
from tests.readers.writing import NAMES, other, plain
from upandgo.readers.tables.names import axis_name
from upandgo.readers.tables.stamps import rate_stated_in

TUG = simulated_tug().between(1, 7)
AXES = NAMES[1:]


@pytest.mark.parametrize(
    ("name", "quantity", "axis", "label", "unit"),
    [
        ("ax", "acc", 0, "", ""),
        ("GYROZ", "gyro", 2, "", ""),
        ("y_acc", "acc", 1, "", ""),
        ("accX[mg]", "acc", 0, "", "mg"),
        ("Accel-Y (g)", "acc", 1, "", "g"),
        ("pelvis_GYRO_x", "gyro", 0, "pelvis", ""),
        ("Angular velocity Z(°/s)", "gyro", 2, "", "°/s"),
        ("rotationRate.y", "gyro", 1, "", ""),
        ("gyro_ml_dps", "gyro", 1, "", "dps"),
        ("acc_z_g", "acc", 2, "", "g"),
        ("gy (g)", "acc", 1, "", "g"),
        ("Beschleunigung X", "acc", 0, "", ""),
        ("accelerationIncludingGravity.x", "acc", 0, "", ""),
        ("userAcceleration.x", "linear", 0, "", ""),
        ("FreeAcc_Z", "linear", 2, "", ""),
        ("gravity_y", "gravity", 1, "", ""),
    ],
)
def test_a_name_says_what_its_column_holds(name, quantity, axis, label, unit):
    column = axis_name(name)
    assert (column.quantity, column.axis, column.label, column.unit) == (
        quantity,
        axis,
        label,
        unit,
    )


@pytest.mark.parametrize(
    "name", ["Mag_X", "Euler_Z", "Angular acceleration X", "gyro_bias_x", "acc_norm", "max", "day"]
)
def test_other_columns_are_left_alone(name):
    assert axis_name(name) is None


@pytest.mark.parametrize(
    ("preamble", "rate_hz"),
    [
        ("Acquisition frequency: 100 Hz", 100),
        ("Sampling rate;102,4", 102.4),
        ("# fs=128", 128),
        ("Low-pass frequency: 20 Hz\nSample rate: 200 Hz", 200),
        ("Accelerometer rate: 100 Hz\nGyroscope rate: 200 Hz", None),
        ("Heart rate: 70", None),
    ],
)
def test_a_rate_is_taken_from_the_preamble_only_if_it_is_clear(preamble, rate_hz):
    assert rate_stated_in(preamble) == rate_hz


def two_sensors(first, second):
    names = [f"{place}_{name}" for place in (first, second) for name in AXES]
    body = rows(TUG.time_s, other(TUG).acc, other(TUG).gyro, TUG.acc, TUG.gyro)
    return ",".join(["time", *names]) + "\n" + body


@pytest.mark.parametrize("label", ["Lumbar", "LowerBack", "lower_back", "L5", "sacrum"])
def test_of_several_sensors_the_lower_backs_is_taken(label, tmp_path):
    signal = standardized(put(tmp_path, two_sensors("foot", label)))
    assert_holds(signal, TUG)
    assert "choice_made" in codes(signal, "info")


def test_select_overrules_the_lower_back(tmp_path):
    assert_holds(
        standardized(put(tmp_path, two_sensors("lumbar", "left_thigh")), select="Thigh"), TUG
    )


def test_unlabelled_sensors_are_listed(tmp_path):
    path = put(tmp_path, two_sensors("imu11", "imu1"))
    assert codes(inspected(path)) == {"choice_needed"}
    assert "'imu 11', 'imu 1'" in said(inspected(path))
    assert_holds(standardized(path, select="IMU1"), TUG)


def test_sensors_may_be_named_in_a_row_above(tmp_path):
    text = ",Foot,,,,,,Lumbar\n" + two_sensors("", "").replace(",_", ",")
    assert_holds(standardized(put(tmp_path, text)), TUG)


def test_sensors_that_share_the_columns_are_not_mixed(tmp_path):
    both = [
        rows(m.time_s, [name] * 600, m.acc, m.gyro) for name, m in (("A", other(TUG)), ("B", TUG))
    ]
    text = ",".join(["time", "Device name", *AXES]) + "\n" + "".join(both)
    assert codes(inspected(put(tmp_path, text))) == {"choice_needed"}
    assert_holds(standardized(put(tmp_path, text), select="B"), TUG)


def test_a_lower_back_with_no_gyroscope_borrows_none(tmp_path):
    text = plain(TUG).replace("acc_", "lumbar_acc_").replace("gyro_", "foot_gyro_")
    assert codes(inspected(put(tmp_path, text))) == {"no_gyroscope"}


def test_each_sensor_keeps_its_own_time_column(tmp_path):
    slow = TUG.at(80)
    gyro = rows(slow.time_s, slow.gyro).splitlines() + [",,,"] * (600 - len(slow.gyro))
    text = ",".join(["acc_time", *AXES[:3], "gyro_time", *AXES[3:]]) + "\n"
    signal = standardized(put(tmp_path, text + rows(TUG.time_s, TUG.acc, gyro)))
    assert_holds(signal, TUG)
    assert codes(signal) == set()


def test_held_values_do_not_pass_for_a_higher_rate(tmp_path):
    held = np.arange(600) // 4 * 4
    text = ",".join(NAMES) + "\n" + rows(TUG.time_s, TUG.acc[held], TUG.gyro[held])
    assert inspected(put(tmp_path, text)).device.rate_hz == pytest.approx(25)


@pytest.mark.parametrize(
    ("header", "names"),
    [
        ("Uhr,K1,K2,K3,K4,K5,K6\n", ["uhr", "k1", "k2", "k3", "k4", "k5", "k6"]),
        ("", range(1, 8)),
        ("0,1,2,3,4,5,6\n", range(7)),
    ],
)
def test_the_settings_map_any_other_table(header, names, tmp_path):
    path = put(tmp_path, header + rows(TUG.time_s, TUG.acc, TUG.gyro))
    assert codes(inspected(path)) == {"unknown_format"}
    assert_holds(standardized(path, columns=dict(zip(NAMES, map(str, names), strict=True))), TUG)


def test_a_slip_in_the_settings_gets_a_suggestion(tmp_path):
    seen = inspected(put(tmp_path, plain(TUG)), columns={"gyro_x": "gyro_xx"})
    assert codes(seen) == {"column_not_found"}
    assert "Did you mean 'gyro_x'?" in said(seen)


def test_a_row_that_has_lost_a_cell_counts_as_lost_and_not_as_shifted(tmp_path):
    lines = plain(TUG).replace("\n", ",1\n").splitlines()
    lines[300] = ",".join(cell for at, cell in enumerate(lines[300].split(",")) if at != 1)
    signal = standardized(put(tmp_path, "\n".join(lines)))
    assert list(np.flatnonzero(signal.bridged)) == [299]
    assert codes(signal) == {"unreadable_values"}


def test_faults_of_the_columns_and_of_the_clock_are_told_together(tmp_path):
    text = "acc_x,acc_y\n" + rows(TUG.acc[:, :2])
    assert codes(inspected(put(tmp_path, text))) == {"missing_axis", "no_gyroscope", "no_time_base"}
