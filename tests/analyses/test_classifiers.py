from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest

from tests.analyses.studies import MadeUpStudy, noise, row_of, sentences


@pytest.fixture(scope="module")
def study():
    """The amputees are slower, and have their own device, which clips, and their own path."""
    study, random = MadeUpStudy(("HA", "TFA")), np.random.default_rng(0)
    healthy, amputees = (
        noise(random, n, 14)
        | {
            "w_steady_speed": random.normal(speed, 0.1, n),
            "total_duration": random.normal(20 / speed, 1, n),
            "t2_max_gyro_v": random.normal(200, 30, n),
            "t2_duration": random.normal(2, 0.2, n),
            "t2_steps": np.full(n, 4),
        }
        for n, speed in ((20, 1.1), (12, 0.6))
    )
    amputees["t2_max_gyro_v"][:3] = healthy["t2_duration"][0] = np.nan
    study.cohort("HA", healthy)
    study.cohort("TFA", amputees, device="narrow range", path_m="7+3")
    return study


@pytest.fixture(scope="module")
def results(study):
    return study.run("classifiers")


@pytest.mark.slow
def test_a_planted_difference_is_found_and_its_feature_named(results):
    row = row_of(results["classifiers"])
    assert (row.cohort, row.n, row.n_reference, row.chance_accuracy) == ("TFA", 12, 20, 0.625)
    assert row.auc > 0.95
    assert row.confounded_with == "device and path"
    best = row_of(results["classifier_features"], rank=1)
    assert (best.feature, best.share_chosen) == ("w_steady_speed", 1)
    assert results["classifier_features"]["n_chosen"].sum() == 25 * 10


@pytest.mark.slow
def test_the_summary_and_the_curve_are_those_of_25_folds(results):
    row, folds, curve = (
        row_of(results["classifiers"]),
        *(results[name] for name in ("classifier_folds", "roc_curves")),
    )
    assert len(folds.drop_duplicates(["repeat", "fold"])) == 25
    assert (row.f1, row.f1_sd) == pytest.approx((folds["f1"].mean(), folds["f1"].std()))
    area = np.trapezoid(curve["true_positive_rate"], curve["false_positive_rate"])
    assert area == pytest.approx(row.auc, abs=0.01)


@pytest.mark.slow
def test_features_that_give_away_the_device_or_the_path_are_left_out(results):
    reasons = dict(results["classifier_exclusions"][["feature", "reason"]].itertuples(index=False))
    assert reasons == {
        "total_duration": "the values depend on the path, and these people walked different ones",
        "t2_max_gyro_v": "missing values would reveal the device",
        "t2_steps": "the values are constant",
    }
    assert row_of(results["classifiers"]).n_features == 16
    assert "t2_max_gyro_v: missing values would reveal the device" in sentences(results)


@pytest.mark.slow
def test_other_processes_give_the_same_result(study, results):
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        spread = study.run("classifiers", map=pool.map)
    assert all(spread[name].equals(table) for name, table in results.items())


def test_a_class_of_nine_gives_a_sentence():
    study, random = MadeUpStudy(), np.random.default_rng(0)
    study.cohort("HA", noise(random, 20, 2))
    study.cohort("PD", noise(random, 9, 2))
    results = study.run("classifiers")
    assert results["classifiers"].empty
    assert "No classifier for PD: it has 9 people" in sentences(results)


def test_no_usable_feature_gives_a_sentence():
    study = MadeUpStudy()
    study.cohort("HA", {"t2_steps": [3] * 10})
    study.cohort("PD", {"t2_steps": [3] * 10})
    assert "no feature is left" in sentences(study.run("classifiers"))


@pytest.mark.slow
def test_between_paths_the_time_over_the_standard_path_stands_for_the_stopwatch(results):
    assert row_of(results["classifiers"]).total_time_feature == "total_duration_standard"
