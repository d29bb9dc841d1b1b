"""A guess about a sensor, a clock, a column or a sign is right, or it is reported."""

import numpy as np
import pytest

from tests.readers.motions import (
    G,
    assert_holds,
    codes,
    inspected,
    put,
    rows,
    simulated_tug,
    standardized,
)
from tests.readers.phone_exports import sensor_kinetics
from tests.readers.writing import NAMES, other, plain, stamps
from upandgo.config.yaml_document import read_yaml
from upandgo.readers.files import local_recording
from upandgo.readers.registry import read_recording
from upandgo.readers.tables.names import axis_name, is_time
from upandgo.schemas.sensor import Sensor

TUG = simulated_tug().between(1, 9)
COUNT = len(TUG.acc)


def read(path, placement, **sensor):
    [raw] = read_recording(local_recording(path), Sensor(**sensor), placement=placement)
    return raw


def table(first_name, first, kept=slice(None)):
    body = rows(first[kept], TUG.acc[kept], TUG.gyro[kept])
    return ",".join([first_name, *NAMES[1:]]) + "\n" + body


LABELLED = {
    "columns": plain(TUG).replace("acc_", "chest_acc_").replace("gyro_", "chest_gyro_"),
    "file": {"P1_LeftFoot.csv": plain(TUG)},
    "folder": {"Shank.csv": plain(TUG), "notes.txt": "fine"},
    "title": ",Sternum,,,,,\n" + plain(TUG),
    "preamble": "Sensor location: right wrist\n" + plain(TUG),
    "cells": "location," + plain(TUG).strip().replace("\n", "\nankle,") + "\n",
}


@pytest.mark.parametrize("where", LABELLED)
def test_a_lone_sensor_of_another_body_site_is_reported(where, tmp_path):
    assert codes(read(put(tmp_path, LABELLED[where]), "lower-back")) == {"sensor_elsewhere"}


def test_select_confirms_a_label_and_a_diagnosis_is_no_label(tmp_path):
    assert not codes(read(put(tmp_path, LABELLED["columns"]), "lower-back", select="chest"))
    assert not codes(read(put(tmp_path, {"knee_arm_2.csv": plain(TUG)}), "lower-back"))


def test_the_placement_chooses_the_sensor(tmp_path):
    path = put(tmp_path, {"Lumbar.csv": plain(other(TUG)), "Thigh.csv": plain(TUG)})
    assert read(path, "pocket").acc.values == pytest.approx(TUG.acc, abs=1e-5)
    assert read(path, "lower-back").acc.values == pytest.approx(other(TUG).acc, abs=1e-5)
    assert codes(read(path / "Lumbar.csv", "pocket")) == {"sensor_elsewhere"}


@pytest.mark.parametrize("names", [("Shank_L_4", "Trunk_4"), ("IMU_L_5", "IMU_R_5")])
def test_a_side_and_a_trials_number_are_no_vertebra(names, tmp_path):
    path = put(tmp_path, {f"{name}.csv": plain(TUG) for name in names})
    assert codes(inspected(path)) == {"choice_needed"}


@pytest.mark.parametrize("ticks_a_second", [10_000, 100_000, 32_768, 25_600])
def test_a_stated_rate_gives_ticks_their_unit(ticks_a_second, tmp_path):
    ticks = np.round(TUG.time_s * ticks_a_second).astype(int) + 777
    signal = standardized(put(tmp_path, table("timestamp", ticks)), rate_hz=100)
    assert_holds(signal, TUG)
    assert not codes(signal)


@pytest.mark.parametrize(
    ("name", "scale", "rate_hz"), [("time", 1, 1000), ("time_ms", 1000, 1000), ("time", 1000, 50)]
)
def test_a_real_clock_overrules_a_stated_rate(name, scale, rate_hz, tmp_path):
    seen = inspected(put(tmp_path, table(name, TUG.time_s * scale)), rate_hz=rate_hz)
    assert (round(seen.device.rate_hz), codes(seen)) == (100, {"rate_conflict"})


SKIPS = {
    "every fifth": np.arange(COUNT) % 5 == 0,
    "at random": np.random.default_rng(1).random(COUNT) < 0.15,
}


@pytest.mark.parametrize("when", SKIPS)
def test_a_counter_that_skips_where_no_sample_is_lost_is_no_clock(when, tmp_path):
    signal = standardized(put(tmp_path, table("packet", np.cumsum(1 + SKIPS[when]))), rate_hz=100)
    assert_holds(signal, TUG)
    assert "counter_ignored" in codes(signal, "info")


@pytest.mark.parametrize("when", SKIPS)
def test_a_counter_that_skips_with_lost_samples_is_a_clock(when, tmp_path):
    seen = inspected(put(tmp_path, table("packet", np.arange(COUNT), ~SKIPS[when])), rate_hz=100)
    assert seen.device.duration_s == pytest.approx(TUG.time_s[-1], abs=0.05)
    assert "many_samples_lost" in codes(seen)


@pytest.mark.parametrize("separator", [" ", ","])
def test_rows_that_lack_a_cell_throughout_are_refused(separator, tmp_path):
    names = ["time", "status", *NAMES[1:], "mag_x", "mag_y", "mag_z"]
    body = rows(TUG.time_s, TUG.acc, TUG.gyro, TUG.acc, separator=separator)
    assert codes(inspected(put(tmp_path, separator.join(names) + "\n" + body))) == {
        "misaligned_columns"
    }


def test_a_comment_mark_and_units_between_spaces_shift_nothing(tmp_path):
    head = "# time (s) " + " ".join(f"{n} ({'g' if 'acc' in n else 'deg/s'})" for n in NAMES[1:])
    body = rows(TUG.time_s, TUG.acc_g, TUG.gyro, separator="   ")
    assert_holds(standardized(put(tmp_path, f"{head}\n{body}")), TUG)


def lettered(**triples):
    names = ["time", *(letter + axis for letter in triples for axis in "xyz")]
    return ",".join(names) + "\n" + rows(TUG.time_s, *triples.values())


def test_the_letter_g_is_a_gyroscope_only_if_it_behaves_as_one(tmp_path):
    gravity = G * TUG.acc / np.linalg.norm(TUG.acc, axis=1, keepdims=True)
    for g in (gravity, TUG.acc_g):
        assert_holds(standardized(put(tmp_path, lettered(a=TUG.acc, g=g, w=TUG.gyro))), TUG)
    assert_holds(standardized(put(tmp_path, lettered(a=TUG.acc, g=TUG.gyro))), TUG)
    assert codes(inspected(put(tmp_path, lettered(a=TUG.acc, g=gravity)))) == {"no_gyroscope"}
    both = lettered(a=TUG.acc, g=TUG.gyro, w=other(TUG).gyro)
    assert codes(inspected(put(tmp_path, both))) == {"ambiguous_columns"}


def test_a_compass_is_no_gyroscope_whatever_its_name_and_a_biased_gyroscope_is_one(tmp_path):
    field = 48 * TUG.acc[:, ::-1] / np.linalg.norm(TUG.acc, axis=1, keepdims=True)
    assert codes(inspected(put(tmp_path, lettered(a=TUG.acc, gyro_=field)))) == {
        "ambiguous_columns"
    }
    assert inspected(put(tmp_path, lettered(a=TUG.acc, gyro_=TUG.gyro + 28))).status != "rejected"


@pytest.mark.parametrize(
    ("name", "quantity"),
    [
        ("Low Noise Accelerometer X", "acc"),
        ("High Range Accel X", "acc"),
        ("Gyro X bias corrected", "gyro"),
        ("Acceleration incl. gravity X", "acc"),
        ("Acceleration X no gravity", "linear"),
    ],
)
def test_a_phrase_is_read_as_a_whole(name, quantity):
    assert (axis_name(name).quantity, axis_name(name).label) == (quantity, "")


def test_a_time_since_the_start_is_a_clock_and_a_start_time_is_not():
    assert is_time("Seconds from recording start")
    assert not is_time("Start time")
    assert axis_name("Accelerometer range X") is None


def test_mapped_columns_take_their_quantity_from_the_files_names(tmp_path):
    columns = {f"{kind}_{axis}": f"{axis}_value" for kind in ("acc", "gyro") for axis in "xyz"}
    assert_holds(standardized(put(tmp_path, sensor_kinetics(TUG)), columns=columns), TUG)


def test_apples_sign_is_assumed_aloud_until_the_settings_state_it(tmp_path):
    body = rows(stamps(TUG.time_s), -TUG.acc_g, TUG.gyro_rad)
    path = put(tmp_path, "time,gFx,gFy,gFz,wx,wy,wz\n" + body)
    for sign, warnings in ((None, {"sign_assumed"}), ("apple", set())):
        assert_holds(signal := standardized(path, acc_sign=sign), TUG)
        assert codes(signal) == warnings
    assert_holds(
        standardized(put(tmp_path, lettered(a=-TUG.acc, w=TUG.gyro)), acc_sign="apple"), TUG
    )


def test_a_table_with_some_of_apples_names_is_doubted(tmp_path):
    path = put(tmp_path, lettered(**{"acceleration.": TUG.acc_g, "rotationRate.": TUG.gyro_rad}))
    assert codes(inspected(path)) == {"sign_assumed"}


@pytest.mark.parametrize(
    ("written", "meant"),
    [(r"sites\tokyo", r"sites\tokyo"), (r"\\nas\north", r"\\nas\north"), (r"a\\t", r"a\t")],
)
def test_a_windows_path_in_double_quotes_keeps_its_backslashes(written, meant):
    assert read_yaml(f'name: é\nsource: &a "{written}"').values["source"] == meant
