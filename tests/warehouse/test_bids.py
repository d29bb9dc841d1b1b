"""The BIDS-Motion export of a published study."""

import csv
import json
import shutil
import subprocess
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest

import upandgo
from tests.conftest import missing
from tests.studies import SmallStudy, tug
from upandgo.warehouse.export import export_study

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def study(published, night, tmp_path_factory):
    """With two ids that BIDS cannot tell apart, a trial with a long gap, and a rejected one."""
    study = published.copy_to(tmp_path_factory.mktemp("bids") / "study")
    study.table(
        "north/participants",
        "participant_id,cohort,height_cm,sex,age_years",
        "N-4711,HA,170,f,61",
        "N02,HA,170,,",
        "N0é2,HA,,m,70.5",
        "N0e2,HA,,other,",
    )
    lines = tug(20).splitlines(keepends=True)
    study.write("north/N0é2_b.csv", b"".join(lines[:50] + lines[90:]))
    study.write("north/N0e2_1.csv", tug(21))
    study.write("south/S01_2.csv", lines[0])
    night(study)
    return SmallStudy(study.folder)


@pytest.fixture(scope="module")
def export(study):
    return export_study(study.output, "bids")


def table(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def scans(export):
    return {
        row["recording_id"]: path.parent / row["filename"]
        for path in export.rglob("*_scans.tsv")
        for row in table(path)
    }


def validator_errors(folder):
    if not (package := find_spec("bids_validator_deno")):
        missing("bids-validator-deno is not installed")
    from deno import find_deno_bin

    # Its own launcher would let it use the network.
    script = Path(package.origin).with_name("bids-validator.js")
    command = [find_deno_bin(), "run", "--allow-read", "--allow-env", "--no-prompt", script]
    ended = subprocess.run(
        [*command, folder, "--json"], capture_output=True, text=True, check=False
    )
    assert ended.stdout, ended.stderr
    issues = json.loads(ended.stdout)["issues"]["issues"]
    return [issue for issue in issues if issue["severity"] == "error"]


def test_the_export_passes_the_bids_validator_which_a_spoilt_copy_fails(export, tmp_path):
    assert validator_errors(export) == []
    spoilt = shutil.copytree(export, tmp_path / "spoilt")
    next(spoilt.rglob("*_motion.json")).write_text("{}")
    assert "SIDECAR_KEY_REQUIRED" in {issue["code"] for issue in validator_errors(spoilt)}


def test_every_measured_trial_is_exported_and_no_rejected_one(study, export):
    measured = study.column("SELECT recording_id FROM recordings WHERE status <> 'rejected'")
    assert sorted(scans(export)) == sorted(measured)
    assert len(measured) == len(list(export.rglob("*_motion.tsv"))) == 6
    people = {
        row["participant_id"]: row["site_participant_id"]
        for row in table(export / "participants.tsv")
    }
    assert {people["sub-northN0e2x1"], people["sub-northN0e2x2"]} == {"N0e2", "N0é2"}
    assert "(simulated)" in json.loads((export / "dataset_description.json").read_text())["Name"]


def test_events_are_the_warehouses_phases(study, export):
    for recording_id, path in scans(export).items():
        events = table(Path(str(path).replace("_motion.tsv", "_events.tsv")))
        phases = study.rows(
            "SELECT phase, start_s, end_s - start_s FROM segments WHERE recording_id = ?",
            recording_id,
        )
        assert {e["trial_type"]: (float(e["onset"]), float(e["duration"])) for e in events} == {
            phase: pytest.approx(times, abs=0.001) for phase, *times in phases
        }


def test_our_reader_gets_the_same_features_and_gaps_back(study, export):
    gaps = []
    for recording_id, path in scans(export).items():
        [result] = upandgo.analyze(path, "tug", path_m=3)
        stored = dict(
            study.rows("SELECT feature, value FROM features WHERE recording_id = ?", recording_id)
        )
        for feature in (
            "total_duration",
            "t2_angle",
            "t2_max_gyro_v",
            "stw_range_acc_ap",
            "w_cadence",
        ):
            assert result.features[feature] == pytest.approx(stored[feature], rel=0.02)
        gaps.append(int(np.sum(result.signal.in_gap)))
    assert sorted(gaps) == [0, 0, 0, 0, 0, 40]
