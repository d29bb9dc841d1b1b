import csv
from collections import Counter

import pytest

from upandgo.config.study_file import load_study
from upandgo.schemas.errors import UsageError
from upandgo.simulation.study import write_study


def contents(folder):
    files = (file for file in folder.rglob("*") if file.is_file())
    return {file.relative_to(folder).as_posix(): file.read_bytes() for file in files}


def small(folder, **options):
    return write_study(folder, **{"test": "tug", "recordings": 2} | options)


@pytest.mark.slow
def test_a_seed_fixes_every_byte_in_every_layout(tmp_path):
    for name, seed in (("first", 0), ("again", 0), ("other", 1)):
        small(tmp_path / name, recordings=40, seed=seed)
    first, again, other = (contents(tmp_path / name) for name in ("first", "again", "other"))
    assert {name.rpartition(".")[2] for name in first} >= {"csv", "tsv", "txt", "mat", "xlsx"}
    assert first == again
    assert not set(first.values()) & set(other.values())


def test_the_settings_load_and_say_that_the_study_is_simulated(tmp_path):
    write_study(tmp_path, tiny=True, test="tug")
    study = load_study(tmp_path)
    assert study.simulated
    assert len(study.sites) == 3


@pytest.mark.parametrize("recordings", [1, 5])
def test_a_study_has_as_many_trials_as_were_asked_for(tmp_path, recordings):
    small(tmp_path, recordings=recordings)
    phases = Counter()
    for table in tmp_path.glob("sites/*/references.*"):
        if table.suffix == ".xlsx":
            from python_calamine import CalamineWorkbook

            rows = CalamineWorkbook.from_path(table).get_sheet_by_index(0).to_python()
        else:
            delimiter = "\t" if table.suffix == ".tsv" else ","
            rows = csv.reader(table.read_text().splitlines(), delimiter=delimiter)
        phases.update(row[3] for row in rows)
    assert phases["stand_up"] == phases["sit_down"] == recordings


def test_writing_it_again_touches_no_file_and_keeps_the_output(tmp_path):
    small(tmp_path)
    (tmp_path / "output").mkdir()
    (tmp_path / "output" / "warehouse.duckdb").write_text("kept")

    def stamps():
        return {file: file.stat().st_mtime_ns for file in (tmp_path / "sites").rglob("*")}

    before = stamps()
    small(tmp_path)
    assert stamps() == before
    assert (tmp_path / "output" / "warehouse.duckdb").read_text() == "kept"


def test_another_study_leaves_nothing_of_the_earlier_one(tmp_path):
    small(tmp_path / "reused", recordings=6)
    for name in ("reused", "fresh"):
        small(tmp_path / name, seed=1)
    assert contents(tmp_path / "reused") == contents(tmp_path / "fresh")


def test_a_folder_with_a_users_file_is_refused_and_left_alone(tmp_path):
    (tmp_path / "study.yaml").write_text("mine")
    with pytest.raises(UsageError, match=r"holds study\.yaml.*new or empty folder"):
        small(tmp_path)
    assert contents(tmp_path) == {"study.yaml": b"mine"}


def test_a_simulated_file_that_the_user_changed_is_not_overwritten(tmp_path):
    small(tmp_path)
    (tmp_path / "study.yaml").write_text("mine")
    with pytest.raises(UsageError, match="was changed after it was simulated"):
        small(tmp_path)
    assert (tmp_path / "study.yaml").read_text() == "mine"


@pytest.mark.parametrize("options", [{"test": "walk"}, {"recordings": 0}, {"tiny": True}])
def test_wrong_options_are_refused_before_anything_is_written(tmp_path, options):
    with pytest.raises(UsageError):
        small(tmp_path / "study", **options)
    assert not (tmp_path / "study").exists()
