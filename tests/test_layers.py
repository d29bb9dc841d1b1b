from dataclasses import replace

import pytest

import upandgo
from tests.studies import SmallStudy, tug
from upandgo.core.code_version import reachable_code
from upandgo.schemas.placements import LOWER_BACK, PLACEMENTS

STAGES = {"harmonization", "segmentation", "features"}


@pytest.mark.parametrize("stage", sorted(STAGES))
def test_a_stage_imports_no_other_stage(stage):
    assert {module.partition("/")[0] for module in reachable_code([stage])} & STAGES == {stage}


@pytest.fixture
def sternum(monkeypatch):
    profile = replace(
        LOWER_BACK,
        name="sternum",
        label="breastbone",
        sensor_labels=(r"\bsternum\b",),
        boundary_offsets_s=LOWER_BACK.boundary_offsets_s | {"rise": (0.25, 0.0)},
    )
    monkeypatch.setitem(PLACEMENTS, "sternum", profile)


def test_a_new_placement_needs_nothing_but_its_profile(sternum, tmp_path):
    for label, seed in (("lumbar", 1), ("sternum", 2)):
        (tmp_path / "both").mkdir(exist_ok=True)
        (tmp_path / "both" / f"{label}.csv").write_bytes(tug(seed))
    (tmp_path / "alone.csv").write_bytes(tug(2))
    (found,) = upandgo.analyze(tmp_path / "both", "tug", placement="sternum")
    (usual,) = upandgo.analyze(tmp_path / "alone.csv", "tug")
    shift_s = usual.features["total_duration"] - found.features["total_duration"]
    assert shift_s == pytest.approx(
        0.25 - LOWER_BACK.boundary_offsets_s.get("rise", (0, 0))[0], abs=0.002
    )

    study = SmallStudy(tmp_path / "study")
    study.change_settings(site="north", placement="sternum")
    assert study.settings.sites["north"][0].placement == "sternum"
