import shutil

import duckdb
import pytest

from docs.generate import view_columns
from upandgo.schemas.features import FEATURES
from upandgo.warehouse import views as view_definitions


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


@pytest.mark.slow
@pytest.mark.parametrize(
    ("wide", "long", "key"),
    [
        ("features_wide", "features", "recording_id"),
        ("visits_wide", "visit_features", "participant_id"),
    ],
)
def test_a_wide_view_has_exactly_the_values_of_its_long_view(published, wide, long, key):
    stacked = f"UNPIVOT {wide} ON {', '.join(FEATURES)} INTO NAME feature VALUE value"
    values = f"SELECT {key}, feature, value FROM {{}} WHERE value IS NOT NULL ORDER BY ALL"
    assert (
        published.rows(values.format(f"({stacked})")) == published.rows(values.format(long)) != []
    )


@pytest.mark.slow
def test_the_wide_views_do_not_depend_on_the_size_of_a_batch(published, study, night, monkeypatch):
    monkeypatch.setattr(view_definitions, "TRIALS_IN_BATCH", 1)
    night(study)
    for query in ("FROM features_wide ORDER BY ALL", "FROM visits_wide"):
        assert study.rows(query) == published.rows(query)
