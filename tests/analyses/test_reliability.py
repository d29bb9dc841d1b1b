import numpy as np
import pytest

from tests.analyses.studies import MadeUpStudy, row_of, sentences

# Bland and Altman 1986, the table of peak flows: the large meter's two readings.
FIRST = [494, 395, 516, 434, 476, 557, 413, 442, 650, 433, 417, 656, 267, 478, 178, 423, 427]
SECOND = [490, 397, 512, 401, 470, 611, 415, 431, 638, 429, 420, 633, 275, 492, 165, 372, 421]


def repeated(first, second):
    study = MadeUpStudy()
    for values in zip(first, second, strict=True):
        person = study.person()
        for trial, value in enumerate(values, 1):
            study.trial(person, {"w_cadence": value}, trial=str(trial))
    return study


def test_the_repeatability_example_of_bland_and_altman():
    row = row_of(repeated(FIRST, SECOND).run("reliability")["reliability"])
    # Their coefficient of repeatability, 43.2, takes two standard deviations where we take 1.96.
    assert row.mdc95 * 2 / 1.96 == pytest.approx(43.2, abs=0.1)
    assert row.mdc95 == pytest.approx(1.96 * np.sqrt(2) * row["sem"])
    assert row["sem"] == pytest.approx(np.std(FIRST + SECOND, ddof=1) * (1 - row.icc) ** 0.5, 0.02)
    assert row.n == 17
    assert row.icc_lower < row.icc < row.icc_upper


def test_it_takes_the_first_two_measured_trials_of_one_visit_in_natural_order():
    study = MadeUpStudy()
    for first, second in zip(FIRST, SECOND, strict=True):
        person = study.person()
        study.trial(person, {"w_cadence": 1}, visit="1")
        study.trial(person, {"w_cadence": 2}, visit="2", trial="10")
        study.trial(person, {"w_cadence": second}, visit="2", trial="3", status="flagged")
        study.trial(person, {"w_cadence": first}, visit="2", trial="2")
        study.trial(person, visit="2", trial="1", status="rejected")
        study.trial(person, {"w_cadence": 3}, visit="10")
        study.trial(person, {"w_cadence": 4}, visit="10", trial="2")
    expected = repeated(FIRST, SECOND).run("reliability")["reliability"]
    assert study.run("reliability")["reliability"].equals(expected)


@pytest.mark.parametrize(
    ("first", "second", "sentence"),
    [
        (FIRST[:7], SECOND[:7], "7 people had two measured trials at one visit"),
        (FIRST[:8], [None, *SECOND[1:8]], "fewer than 8 people have both values"),
        ([5] * 8, [5] * 8, "the values are constant"),
    ],
)
def test_what_has_no_icc_gives_a_sentence(first, second, sentence):
    results = repeated(first, second).run("reliability")
    assert results["reliability"].empty
    assert sentence in sentences(results)
