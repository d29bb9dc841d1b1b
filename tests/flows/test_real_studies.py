"""The whole road, on the real recordings and on the L-tests constructed from them."""

import shutil

import pytest

import upandgo
from tests.studies import VALUES

pytestmark = pytest.mark.slow


def rows(output, sql):
    with upandgo.connect(output / "warehouse.duckdb") as connection:
        return connection.execute(sql).fetchall()


def statuses(output):
    return [status for (status,) in rows(output, "SELECT status FROM recordings")]


def test_the_real_study_lists_every_trial_and_measures_all(real_output):
    assert len(statuses(real_output)) == 225
    assert statuses(real_output).count("rejected") == 0
    assert rows(real_output, "FROM findings WHERE code = 'measuring_crashed'") == []


def test_a_second_run_of_it_measures_nothing_and_changes_no_value(
    real_output, validation_data, night, tmp_path
):
    again = shutil.copytree(real_output, tmp_path / "output")
    summary = night(validation_data / "real-study", output=str(again))
    assert [site.n_new for site in summary.sites] == [0, 0, 0, 0]
    for view in (*VALUES, "reliability"):
        everything = f"FROM {view} ORDER BY ALL"
        assert rows(again, everything) == rows(real_output, everything)


def test_the_constructed_l_tests_are_measured(validation_data, night, tmp_path):
    night(validation_data / "constructed-l-tests", output=str(tmp_path))
    assert len(statuses(tmp_path)) == 34
    assert statuses(tmp_path).count("rejected") <= 1
