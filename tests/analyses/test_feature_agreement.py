import numpy as np
import pandas as pd
import pytest

from tests.analyses.studies import MadeUpStudy, row_of, sentences
from upandgo.analyses.feature_agreement import difference_sd

# Bland and Altman 1986, the table of peak flows: each meter's first reading.
LARGE = [494, 395, 516, 434, 476, 557, 413, 442, 650, 433, 417, 656, 267, 478, 178, 423, 427]
MINI = [512, 430, 520, 428, 500, 600, 364, 380, 658, 445, 432, 626, 260, 477, 259, 350, 451]


def paired(measured, reference, feature="w_cadence", study=None, **facts):
    study = study or MadeUpStudy()
    for value, reference_value in zip(measured, reference, strict=True):
        trial = study.trial(study.person(), {feature: value}, **facts)
        study.add("method_runs", recording_id=trial, method="guided")
        given = {"feature": feature, "value": reference_value, "source": "walkway"}
        study.add("reference_features", recording_id=trial, **given)
    return study


def test_the_worked_example_of_bland_and_altman():
    row = row_of(paired(LARGE, MINI).run("feature_agreement")["feature_agreement"])
    assert (row.bias, row.difference_sd) == pytest.approx((-2.1, 38.8), abs=0.05)
    assert (row.loa_lower, row.loa_upper) == pytest.approx((-78.1, 73.9), abs=0.05)
    # For two raters, ICC(2,1) has a closed form in the variances and the mean difference.
    (var_a, cov), (_, var_b) = np.cov(LARGE, MINI)
    shift = row.bias**2 - row.difference_sd**2 / 17
    assert row.icc == pytest.approx(2 * cov / (var_a + var_b + shift))


def test_repeated_trials_add_their_variance_to_that_between_people():
    # The mean squares are 4 within people and 48 between, so the variance is 4 + (48 - 4) / 3.
    differences = np.array([-2, 0, 2, 2, 4, 6, 6, 8, 10.0])
    assert difference_sd(differences, np.arange(3).repeat(3)) ** 2 == pytest.approx(4 + 44 / 3)


def test_a_trial_with_no_value_is_counted_and_few_people_give_a_sentence():
    results = paired([100, None, 103], [101, 99, 100]).run("feature_agreement")
    row = row_of(results["feature_agreement"])
    assert (row.n, row.n_failed, row.mae, row.bias) == (3, 1, 2, 1)
    assert pd.isna(row.loa_lower)
    assert pd.isna(row.icc)
    assert "for 2 people" in sentences(results)


def test_a_stopwatch_time_is_not_pooled_across_paths():
    study = paired([10], [11], "total_duration")
    paired([20], [23], "total_duration", study, path_m="7+3")
    pooled = study.run("feature_agreement")["feature_agreement_pooled"]
    assert dict(zip(pooled["path_m"], pooled["bias"], strict=True)) == {"4+2": -1, "7+3": -3}


def test_an_excluded_trial_is_no_failure():
    study = paired([100], [101])
    excluded = study.trial(study.person(), status="rejected")
    study.add("reference_features", recording_id=excluded, feature="w_cadence", value=1, source="x")
    assert row_of(study.run("feature_agreement")["feature_agreement"]).n == 1
