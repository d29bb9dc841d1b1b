"""The public two-minute walks after stroke, run with their study.yaml as it stands."""

import re

import numpy as np
import pytest

import upandgo

pytestmark = pytest.mark.slow

SPEED = "feature = 'w_steady_speed'"


@pytest.fixture(scope="module")
def output(made_once, command, validation_data):
    def fill(folder):
        result = command("run", validation_data / "stroke-study", "--output", folder)
        assert result.returncode == 0, result.stderr

    return made_once("stroke", fill)


@pytest.fixture(scope="module")
def rows(output):
    with upandgo.connect(output / "warehouse.duckdb") as connection:
        yield lambda sql: connection.execute(sql).fetchall()


def test_every_trial_is_listed_and_nearly_all_are_measured(rows):
    ((listed, measured),) = rows("SELECT count(*), count_if(status <> 'rejected') FROM recordings")
    assert listed == 209
    assert measured >= 0.96 * listed
    assert rows("FROM findings WHERE recording_id IS NULL AND severity = 'error'") == []


def test_the_one_copy_of_another_visits_file_is_found(rows):
    ((path, message),) = rows(
        "SELECT source_path, message FROM findings WHERE code = 'duplicate_file'"
    )
    assert re.sub("_T[0-9]_", "_T0_", path) in message


def test_steady_speed_agrees_with_the_feet_where_the_path_is_known(rows):
    errors_mps = rows(f"SELECT mae FROM feature_agreement WHERE {SPEED} AND site IN ('H', 'P')")
    assert len(errors_mps) == 6
    assert max(errors_mps) < (0.05,)


def test_people_after_stroke_are_slower_and_the_confounding_with_site_is_named(rows):
    ((difference_mps, significant, confounded),) = rows(
        f"""SELECT median - median_other, significant, confounded_with FROM pairwise_tests
        WHERE {SPEED} AND cohort = 'Stroke'"""
    )
    assert (difference_mps < -0.5, significant, "site" in confounded) == (True, True, True)


def test_steady_speed_is_as_reliable_between_visits_as_that_of_the_feet(rows):
    """Some people really changed between the visits, so the feet set the limit."""
    pairs = np.array(
        rows(
            f"""SELECT median(value) FILTER (visit = 'T0') AS test,
                median(value) FILTER (visit = 'retest') AS retest
            FROM reference_features JOIN recordings USING (recording_id)
            WHERE {SPEED} AND cohort = 'Stroke' AND test_condition = 'standard'
            GROUP BY site, participant_id HAVING test + retest IS NOT NULL"""
        )
    )
    between, error = 2 * pairs.mean(1).var(ddof=1), np.diff(pairs).var(ddof=1) / 2
    visits = len(pairs) * np.diff(pairs).mean() ** 2 / 2
    icc_of_feet = (between - error) / (between + error + 2 * (visits - error) / len(pairs))
    ((people, icc),) = rows(
        f"SELECT n, icc FROM retest_reliability WHERE {SPEED} AND cohort = 'Stroke'"
    )
    assert people >= len(pairs)
    assert icc > icc_of_feet - 0.01


def test_recovery_is_seen_with_and_without_an_aid_and_the_two_are_compared(rows):
    changes = rows(
        f"""SELECT test_condition, median_change > 0 FROM cohort_changes
        WHERE {SPEED} AND first_visit = 'T0' AND visit = 'T2' ORDER BY ALL"""
    )
    assert changes == [("aid", True), ("no_aid", True)]
    assert rows(f"SELECT base_condition, test_condition FROM condition_effects WHERE {SPEED}") == [
        ("no_aid", "aid")
    ]
