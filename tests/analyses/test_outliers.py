import numpy as np
import pytest
from scipy import stats

from tests.analyses.studies import MadeUpStudy, row_of, sentences


def test_a_far_value_is_named_with_its_robust_z_against_its_own_cohort():
    study, values = MadeUpStudy(), np.append(np.linspace(-1, 1, 11), 9)
    study.cohort("HA", {"w_gait_initiation": values})
    study.cohort("PD", {"w_gait_initiation": np.linspace(8, 10, 12)})
    row = row_of(study.run("outliers")["outliers"])
    expected = (9 - np.median(values)) / stats.median_abs_deviation(values, scale="normal")
    assert (row.recording_id, row.value) == ("r00011", 9)
    assert row.robust_z == pytest.approx(expected, rel=1e-4)


def test_a_long_tail_or_a_count_that_is_mostly_equal_is_no_outlier():
    study = MadeUpStudy()
    long_tail = np.exp(1.5 * stats.norm.ppf(np.linspace(0.01, 0.99, 30)))
    study.cohort("HA", {"t2_njs_acc_v": long_tail, "t2_steps": [3.0] * 29 + [4.0]})
    assert study.run("outliers")["outliers"].empty


def test_many_trials_of_few_people_give_a_sentence():
    study = MadeUpStudy()
    person = study.person()
    for trial in range(20):
        study.trial(person, {"w_speed": 1 + trial / 100 + 9 * (trial == 0)}, trial=str(trial))
    results = study.run("outliers")
    assert results["outliers"].empty
    assert "HA has 1 person" in sentences(results)
