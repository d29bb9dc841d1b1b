"""The real study's views, against SQL on its segments and features."""

import csv

import numpy as np
import pytest

import upandgo
from tests.analyses.studies import row_of

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def query(real_output):
    with upandgo.connect(real_output) as connection:
        yield lambda sql: connection.sql(sql).df()


@pytest.mark.parametrize(
    ("site", "test", "placement", "feature", "n_people"),
    [
        ("castellon", "tug", "pocket", "t2_duration", 15),
        ("paris", "walk-turn", "lower-back", "w_cadence", 13),
    ],
)
def test_reliability_is_that_of_an_anova_on_the_first_two_measured_trials(
    query, site, test, placement, feature, n_people
):
    from statsmodels.formula.api import ols
    from statsmodels.stats.anova import anova_lm

    trials = query(
        f"""SELECT participant_id, value,
            row_number() OVER (PARTITION BY participant_id ORDER BY trial::DOUBLE) AS occasion
        FROM recordings JOIN features USING (recording_id)
        WHERE site = '{site}' AND feature = '{feature}' QUALIFY occasion <= 2"""
    ).dropna()
    trials = trials[trials.duplicated("participant_id", keep=False)]
    n = len(trials) // 2
    fit = ols("value ~ C(participant_id) + C(occasion)", trials).fit()
    people, occasions, error = anova_lm(fit)["mean_sq"]
    sem = np.sqrt(trials.groupby("participant_id")["value"].var().mean())

    row = row_of(query("FROM reliability"), test=test, placement=placement, feature=feature)
    assert n_people - 3 <= n == row["n"] <= n_people
    assert row["icc"] == pytest.approx(
        (people - error) / (people + error + 2 * (occasions - error) / n)
    )
    assert (row["sem"], row["mdc95"]) == pytest.approx((sem, 1.96 * np.sqrt(2) * sem))


@pytest.mark.parametrize(
    ("analysis", "view", "sentence"),
    [
        ("group_tests", "group_tests", "MS is left out of the tests: it has 1 person"),
        ("classifiers", "classifiers", "No classifier for MS: it has 1 person"),
        ("reliability", "reliability WHERE test = 'walk'", "an ICC needs 8"),
        ("correlations", "correlations", "no cohort lists any `scales`"),
    ],
)
def test_too_few_people_give_a_sentence_and_no_number(query, analysis, view, sentence):
    assert query(f"FROM {view}").empty
    notes = query(f"FROM analysis_notes WHERE analysis = '{analysis}'")["note"]
    assert any(sentence in note for note in notes)


@pytest.mark.parametrize("site", ["castellon", "paris", "mobilise-d"])
def test_every_reference_that_a_site_sent_is_in_a_denominator(query, validation_data, site):
    with (validation_data / "real-study/sites" / site / "references.csv").open() as file:
        sent = [row for row in csv.DictReader(file) if row["start_s"] or row["end_s"]]
    scored = query(f"FROM agreement WHERE site = '{site}' AND kind <> 'whole'")
    assert scored["n"].sum() == len(sent)


def test_errors_and_overlaps_are_those_of_sql_with_a_failure_as_no_overlap(query):
    both = query(
        """FROM agreement JOIN (
            SELECT site, cohort, t.phase, count(*) - count(s.start_s) AS sql_n_failed,
                avg(abs(s.start_s - t.start_s)) AS sql_start_mae_s,
                avg(s.end_s - t.end_s) AS sql_end_bias_s,
                avg(CASE WHEN t.start_s + t.end_s IS NULL THEN NULL WHEN s.start_s IS NULL THEN 0
                    ELSE greatest(least(s.end_s, t.end_s) - greatest(s.start_s, t.start_s), 0)
                        / (greatest(s.end_s, t.end_s) - least(s.start_s, t.start_s))
                END) AS sql_jaccard
            FROM reference_segments t JOIN recordings USING (recording_id)
            LEFT JOIN automatic_segments s USING (recording_id, phase)
            WHERE coalesce(t.start_s, t.end_s) IS NOT NULL GROUP BY ALL
        ) USING (site, cohort, phase)"""
    )
    assert len(both) == 6 + 3 + 2
    for column in ("n_failed", "start_mae_s", "end_bias_s", "jaccard"):
        np.testing.assert_allclose(both[column], both[f"sql_{column}"])
