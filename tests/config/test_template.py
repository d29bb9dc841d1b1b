import re

import pytest

from upandgo.config.study_file import load_study
from upandgo.config.template import write_template
from upandgo.readers.site_tables import read_site_table
from upandgo.schemas.errors import UsageError
from upandgo.schemas.table_names import TABLE_NAMES


def test_the_scaffold_loads_as_it_is_and_its_tables_are_empty(tmp_path):
    settings, *tables = write_template(tmp_path / "new")
    study = load_study(settings)
    assert tuple(table.stem for table in tables) == TABLE_NAMES
    for table in tables:
        frame, findings = read_site_table(table.stem, table.name, table.read_bytes(), study)
        assert (len(frame), findings) == (0, ())


def test_every_example_in_the_comments_is_a_valid_setting(tmp_path):
    settings, *_ = write_template(tmp_path)
    settings.write_text(re.sub(r"(?m)^( *)# ( *(- )?\w+:)", r"\1\2", settings.read_text()))
    study = load_study(settings)
    assert [group.test for group in study.sites["south"]] == ["tug", "walk"]
    assert study.sites["north"][0].sensor.rate_hz == 100
    assert list(study.scales) == ["BBS"]


def test_nothing_is_overwritten(tmp_path):
    site = tmp_path / "sites/north"
    site.mkdir(parents=True)
    (site / "participants.csv").write_text("ours")
    (site / "Scores.xlsx").write_text("ours")
    write_template(tmp_path)
    assert (site / "participants.csv").read_text() == "ours"
    assert not (site / "scores.csv").exists()

    (tmp_path / "study.yaml").write_text("ours")
    with pytest.raises(UsageError, match="exists already"):
        write_template(tmp_path)
    assert (tmp_path / "study.yaml").read_text() == "ours"


def test_a_file_in_the_folders_place_is_a_usage_error(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(UsageError, match="cannot be written"):
        write_template(tmp_path / "file")
