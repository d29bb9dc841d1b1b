import hashlib
import json
import shutil

import pyarrow.parquet as pq
import pytest

import upandgo
from tests.studies import SmallStudy, tug
from upandgo.gathering.archive import Archive
from upandgo.schemas.errors import UpandgoError

pytestmark = pytest.mark.slow

CORRECTIONS = "participant_id,trial,action,phase,start_s,end_s,reason"


def of_file(study, view, columns, source_path):
    return study.rows(
        f"""SELECT {columns} FROM {view} WHERE recording_id IN
        (SELECT recording_id FROM recordings WHERE source_path = ?) ORDER BY ALL""",
        source_path,
    )


def test_a_run_gives_the_values_that_analyze_gives(published):
    (alone,) = upandgo.analyze(published.path("north/N02_1.csv"), "tug", path_m=3, height_cm=170)
    assert dict(of_file(published, "features", "feature, value", "N02_1.csv")) == alone.features
    assert alone.features["total_duration"] > 0


def test_a_value_can_be_traced_to_its_bytes_settings_run_and_version(published):
    ((sha256, settings, version, outcome, signal_path),) = published.rows(
        """SELECT sha256, r.settings, r.version, outcome, signal_path
        FROM recordings r JOIN runs USING (run_id) WHERE source_path = 'N02_1.csv'"""
    )
    assert sha256 == hashlib.sha256(tug(2)).hexdigest()
    assert Archive(published.output.archive).path(sha256).read_bytes() == tug(2)
    assert all(published.column("SELECT mount FROM recordings"))
    assert json.loads(settings)["height_cm"] == 170
    assert (version, outcome) == (upandgo.__version__, "complete")
    signal = pq.read_table(published.output.root / signal_path).to_pandas()
    assert signal["time_s"][100] == 1
    assert signal["acc_v_mps2"].median() == pytest.approx(9.6, abs=0.6)


def test_a_run_with_nothing_new_measures_nothing_and_redraws_no_recording(
    study, night, monkeypatch
):
    def kept():
        folders = (study.output.signals, study.output.reports / "recordings")
        return {path: path.stat().st_mtime_ns for folder in folders for path in folder.iterdir()}

    values, files = study.values(), kept()
    checks = sorted(study.rows("FROM checks"))
    # Checks of unchanged rows are not run again.
    monkeypatch.delattr("upandgo.warehouse.expectations._run")
    summary = night(study)
    assert summary.rows() == [("north", 0, 3, 0, 0), ("south", 0, 1, 0, 0)]
    assert (study.values(), kept()) == (values, files)
    assert list(study.output.work.glob("scratch/*")) == []
    assert study.rows("FROM change_log WHERE run_id = ?", summary.run_id) == []
    assert sorted(study.rows("FROM checks")) == checks


def test_a_run_takes_what_changed_and_one_bad_file_stops_no_other(study, night):
    before = dict(study.rows("SELECT source_path, recording_id FROM recordings"))
    study.write("north/N-4711_1.csv", tug(7))
    study.write("north/N02_2.csv", "this is no recording\n")
    study.write("south/S01_2.csv", tug(8, hard_case="repeated_test"))
    night(study)
    assert study.measured_last() == {"N-4711_1.csv", "N02_2.csv", "S01_2.csv"}
    assert set(before.items()) < set(study.rows("SELECT source_path, recording_id FROM recordings"))
    assert study.status("N02_2.csv") == "rejected"
    assert of_file(study, "features", "*", "N02_2.csv") == []
    assert of_file(study, "method_runs", "succeeded", "N02_2.csv") == [(False,)]
    assert of_file(study, "recordings", "trial", "S01_2.csv")[:2] == [("2.1",), ("2.2",)]
    in_use = set(study.column("SELECT signal_path FROM recordings WHERE signal_path NOT NULL"))
    assert {f"signals/{path.name}" for path in study.output.signals.iterdir()} == in_use


def test_a_file_rejected_whole_counts_against_the_method_for_each_referenced_trial(study, night):
    study.write("south/S01_2.csv", "this was a test done twice\n")
    study.table(
        "south/references",
        "participant_id,trial,phase,start_s,end_s",
        "S01,2.1,turn_around,5,7",
        "S01,2.2,turn_around,25,27",
    )
    night(study)
    rejected = [("2.1", "rejected"), ("2.2", "rejected")]
    assert of_file(study, "recordings", "trial, status", "S01_2.csv") == rejected
    scored = "SELECT n, n_failed FROM agreement WHERE site = 'south'"
    assert study.rows(f"{scored} AND phase = 'turn_around'") == [(2, 2)]


def test_a_correction_changes_the_features_but_not_what_the_method_is_scored_on(study, night):
    agreement = study.values()["agreement"]
    automatic = of_file(study, "segments", "phase, start_s, end_s", "N-4711_1.csv")
    start_s = next(start_s for phase, start_s, _ in automatic if phase == "turn_around")
    study.table(
        "north/corrections",
        CORRECTIONS,
        f"N-4711,1,set,turn_around,{start_s - 0.25},{start_s + 2.25},seen on video",
        "N02,1,exclude,,,,used the armrests",
    )
    night(study)
    features = dict(of_file(study, "features", "feature, value", "N-4711_1.csv"))
    assert features["t2_duration"] == pytest.approx(2.5)
    assert study.column("SELECT phase FROM segments WHERE corrected") == ["turn_around"]
    kept = of_file(study, "automatic_segments", "phase, start_s, end_s", "N-4711_1.csv")
    assert kept == automatic
    assert study.rows("SELECT * FROM agreement ORDER BY ALL") == agreement != []
    assert (study.status("N02_1.csv"), study.codes("N02_1.csv")) == ("rejected", {"excluded"})
    assert "N02" not in study.column("SELECT participant_id FROM visit_features")


def test_compared_methods_run_where_they_apply_and_leave_the_features_alone(study, night):
    features = study.values()["features"]
    study.change_settings(compare_methods=["adaptive", "threshold"])
    night(study)
    assert set(study.column("SELECT method FROM agreement")) == {"guided", "adaptive"}
    assert study.values()["features"] == features


def test_a_rebuild_needs_no_site_and_gives_the_same_values(study, night):
    values = study.values()
    shutil.rmtree(study.path(""))
    shutil.rmtree(study.output.signals)
    assert night(study, rebuild=True).outcome == "complete"
    assert len(study.measured_last()) == 4
    assert study.values() == values


def test_a_rebuild_from_a_damaged_archive_is_refused(study, night):
    warehouse = study.output.warehouse.read_bytes()
    Archive(study.output.archive).path(hashlib.sha256(tug(2)).hexdigest()).write_bytes(b"rot")
    with pytest.raises(UpandgoError, match="missing from the archive, or damaged: 1"):
        night(study, rebuild=True)
    assert study.output.warehouse.read_bytes() == warehouse


def test_a_study_with_no_recordings_yet_publishes(tmp_path, night):
    study = SmallStudy(tmp_path)
    study.enrol("north")
    assert night(study).rows() == [("north", 0, 0, 0, 0)]
    assert study.rows("SELECT * FROM features_wide") == []
    assert (study.output.reports / "sites" / "north.html").exists()
