"""Each file that release 0.1.0 misread or refused gives its right result."""

import csv

import pytest

import upandgo
from tests.readers.motions import codes, said
from upandgo.config.study_file import load_study
from upandgo.gathering.dry_run import dry_run
from upandgo.gathering.preview import preview_sites
from upandgo.readers.files import local_recording
from upandgo.readers.registry import read_recording
from upandgo.schemas.sensor import Sensor

pytestmark = pytest.mark.slow

# The stated rate, and the rate, the duration and the peak rotation that are right.
EXCERPT = (50, 2.38, 157)
INSPECTED = {
    "xsens-spaces-matrix.txt": (50, EXCERPT),
    "xsens-spaces.txt": (50, EXCERPT),
    "ticks-of-0.1ms.csv": (100, (100, 2.19)),
} | dict.fromkeys(
    [
        "gravity-named-g.csv",
        "apdm-format7.csv",
        "shimmer-capture.csv",
        "androsensor.csv",
        "sensorlog.json",
        "coremotion.json",
        "witmotion-app.txt",
        "movesense.json",
        "sensor-kinetics/",
    ],
    (None, EXCERPT),
)
# A finding that must be given, and a word that it must hold.
REPORTED = {
    "opal-sternum-only.h5": ("sensor_elsewhere", "Sternum"),
    "left-thigh-trial-3/": ("choice_needed", "back 3"),
}
# The stated rate, and the total time if it is known.
MEASURED = {"physics-toolbox-iphone.csv": (None, None), "ximu-packet-numbers.csv": (50, 10.23)}
WRONG_SCALE = ["gyro-scale-0.8.csv", "gyro-scale-0.28.csv"]
# The scores that are kept, and the warnings and errors about the tables.
SCORED = {
    "percent-cell/": ([85, 62], set()),
    "hidden-sheet/": ([11], set()),
    "redcap-no-id/": ([], {"table_column_missing"}),
    "error-cell/": (None, {"table_cell_invalid"}),
    "formula-no-value/": (None, {"table_formula_unsaved"}),
    "sex-mujer/": ([], {"table_code_doubtful", "table_cell_invalid"}),
    "redcap-codes/": ([], {"unknown_cohort", "table_cell_invalid"}),
    "ids-1017/": ([12, 5], {"table_row_ambiguous"}),
}
# The people whose recordings are measured.
PREVIEWED = {"ids-1017/": {"1017", "001017"}, "id-1e05/": {"100000"}, "reference-in-ms/": {"P1"}}


@pytest.fixture
def misread(validation_data):
    return validation_data / "misread"


def test_every_expected_row_is_checked_here(misread):
    with (misread / "expected.csv").open() as file:
        expected = {row["file"] for row in csv.DictReader(file)}
    assert expected == {*INSPECTED, *REPORTED, *MEASURED, *WRONG_SCALE, *SCORED, *PREVIEWED}


@pytest.mark.parametrize("name", INSPECTED)
def test_a_layout_is_read(misread, name):
    rate_hz, expected = INSPECTED[name]
    [seen] = upandgo.inspect(misread / name, rate_hz=rate_hz)
    assert not codes(seen)
    found = (seen.device.rate_hz, seen.device.duration_s, seen.device.peak_gyro_dps)
    assert found[: len(expected)] == pytest.approx(expected, rel=0.005)
    [raw] = read_recording(local_recording(misread / name), Sensor(rate_hz=rate_hz))
    # The sensor was worn with x up, whichever sign its format has.
    assert raw.acc.values[:, 0].mean() > 0
    assert 9.4 < seen.device.median_acc_mps2 < 10


@pytest.mark.parametrize("name", REPORTED)
def test_another_sensor_is_not_taken_silently(misread, name):
    [seen] = upandgo.inspect(misread / name)
    code, word = REPORTED[name]
    assert codes(seen) == {code}
    assert word in said(seen)


@pytest.mark.parametrize("name", MEASURED)
def test_a_trial_has_its_time_and_its_left_turn(misread, name):
    rate_hz, total_s = MEASURED[name]
    [result] = upandgo.analyze(misread / name, "tug", rate_hz=rate_hz)
    [turn] = (segment for segment in result.segments if segment.phase == "turn_around")
    assert turn.angle_deg == pytest.approx(194, abs=5)
    assert not total_s or result.features["total_duration"] == pytest.approx(total_s, abs=0.3)


@pytest.mark.parametrize("name", WRONG_SCALE)
def test_a_wrong_scale_of_the_gyroscope_is_named(misread, name):
    [result] = upandgo.analyze(misread / name, "tug")
    assert "gyro_scale_doubtful" in codes(result)


@pytest.mark.parametrize("name", SCORED)
def test_a_table_gives_its_values_and_findings(misread, name, tmp_path):
    with dry_run(load_study(misread / name, tmp_path), ["a"], {}) as (plan, _):
        tables = plan.inventories[0].tables
        findings = [placed.finding for placed in plan.inventories[0].findings]
    findings += [finding for table in tables for finding in table.findings]
    values, expected = SCORED[name]
    assert {finding.code for finding in findings if finding.severity != "info"} == expected
    assert values is None or [row["value"] for row in plan.site_rows["a"].scores] == values
    assert not any(row.get("sex") for table in tables for row in table.rows)


@pytest.mark.parametrize("name", PREVIEWED)
def test_a_recording_belongs_to_its_person(misread, name, tmp_path):
    [site] = preview_sites(load_study(misread / name, tmp_path), ["a"])
    measured = [trial for trial in site.trials if trial.status != "rejected"]
    assert {trial.delivery.participant_id for trial in measured} == PREVIEWED[name]
    warned = "reference_outside_recording" in {placed.finding.code for placed in site.findings}
    assert warned == (name == "reference-in-ms/")
