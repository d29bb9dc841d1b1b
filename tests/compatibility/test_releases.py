import json
import shutil
from itertools import groupby
from operator import itemgetter

import duckdb
import pytest

import upandgo
from docs.generate import view_columns
from tests.compatibility.keep import FORMATS, interface
from tests.studies import SmallStudy
from upandgo.warehouse.export import DATA_DICTIONARY
from upandgo.warehouse.format import FORMAT_VERSION

each_format = pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))


def columns_by_view(dictionary):
    return {view: [row[2] for row in rows] for view, rows in groupby(dictionary, itemgetter(0))}


@each_format
def test_no_name_that_a_release_had_is_gone(version):
    released = (FORMATS / str(version) / "interface.txt").read_text().splitlines()
    assert "view features.value DOUBLE" in released
    assert set(released) - set(interface()) == set()


@pytest.mark.slow
@each_format
def test_new_columns_of_a_view_come_after_the_released_ones(version, tmp_path):
    shutil.unpack_archive(
        FORMATS / str(version) / "simulated-study.tar.xz", tmp_path, filter="data"
    )
    with upandgo.connect(tmp_path / "study") as released:
        before = columns_by_view(released.execute(DATA_DICTIONARY).fetchall())
        scales = {scale for (scale,) in released.sql("SELECT scale FROM scales").fetchall()}
    if "visits_wide" in before:
        # It has a column for each scale of a study, and the empty warehouse below has no study.
        before["visits_wide"] = [name for name in before["visits_wide"] if name not in scales]
    now = columns_by_view(view_columns())
    assert "features_wide" in before
    assert [view for view, names in before.items() if now[view][: len(names)] != names] == []


@pytest.mark.slow
@each_format
def test_a_study_that_a_release_stored_opens_whole_and_runs_on(version, night, tmp_path):
    kept = FORMATS / str(version)
    shutil.unpack_archive(kept / "simulated-study.tar.xz", tmp_path, filter="data")
    study = SmallStudy(tmp_path / "study")
    stored, runs = study.values(), study.rows("SELECT run_id, outcome FROM runs ORDER BY ALL")
    counts = json.loads((kept / "row-counts.json").read_text())
    assert {view: len(stored[view]) for view in counts} == counts
    with upandgo.connect(study.output.freezes / "first" / "warehouse.duckdb") as frozen:
        assert frozen.sql("SELECT count(*) FROM features").fetchall() == [(counts["features"],)]

    assert night(study).outcome == "complete"
    assert study.values()["recordings"] == stored["recordings"]
    assert study.rows("SELECT run_id, outcome FROM runs ORDER BY ALL")[:-1] == runs
    assert "S02" not in study.column("SELECT participant_id FROM participants")
    assert "file_gone" in study.codes("N02_1.csv")


@pytest.mark.slow
def test_the_warehouse_is_in_the_storage_format_of_older_clients(published):
    with duckdb.connect(published.output.warehouse, read_only=True) as connection:
        ((tags,),) = connection.sql(
            "SELECT tags FROM duckdb_databases() WHERE NOT internal"
        ).fetchall()
    assert tags["storage_version"].startswith("v1.0.0")
