import shutil

import duckdb
import pytest

from docs.generate import view_columns


def test_every_view_is_described_and_every_column_has_a_description_and_a_unit():
    columns = view_columns()
    assert {"recordings", "features_wide", "reliability"} < {column[0] for column in columns}
    assert [column for column in columns if not all(column)] == []


@pytest.mark.slow
def test_a_copy_of_the_warehouse_alone_answers_every_view(published, tmp_path):
    copy = shutil.copy(published.output.warehouse, tmp_path / "renamed.duckdb")
    with duckdb.connect(copy, read_only=True, config={"enable_external_access": False}) as alone:
        views = [name for (name,) in alone.sql("SHOW TABLES").fetchall()]
        rows = {view: len(alone.sql(f"FROM {view}").fetchall()) for view in views}
    assert rows.keys() == {column[0] for column in view_columns()}
    assert rows["recordings"] == rows["features_wide"] == 4


@pytest.mark.slow
def test_a_visits_value_is_the_median_of_its_trials_however_it_is_asked_for(published):
    first, second = published.column(
        """SELECT t2_duration FROM features_wide JOIN recordings USING (recording_id)
        WHERE participant_id = 'N-4711'"""
    )
    assert first != second
    assert published.rows(
        """SELECT value, n_trials FROM visit_features
        WHERE participant_id = 'N-4711' AND feature = 't2_duration'"""
    ) == [(pytest.approx((first + second) / 2), 2)]
