from itertools import product

import pytest

from upandgo.schemas.features import FEATURES, features_of
from upandgo.schemas.protocols import PROTOCOLS


def test_the_published_features_are_the_papers_164():
    phases = ("stw", "t1", "t2", "t3", "tts")
    statistics = ("max", "range", "mean", "rms", "njs")
    expected = set(map("_".join, product(phases, statistics, ("acc", "gyro"), ("v", "ml", "ap"))))
    expected |= {f"{phase}_duration" for phase in phases}
    expected |= {f"{phase}_angle" for phase in phases[1:]}
    expected |= {"w_cadence", "w_stride_length", "w_speed", "w_gait_initiation"}
    expected |= {"tts_sit_initiation"}
    assert {name for name, feature in FEATURES.items() if feature.published} == expected
    assert len(expected) == 164


def test_only_what_grows_with_the_path_is_path_dependent():
    dependent = {name for name, feature in FEATURES.items() if feature.path_dependent}
    assert dependent == {"total_duration", "w_duration", "w_steps", "w_distance", "w_turns"} | {
        "w_path_speed",
        "w_speed",
        "w_stride_length",
    }


def test_labels_follow_the_paper_and_are_distinct():
    assert FEATURES["t2_njs_gyro_v"].label == "T2-NJS GyroV"
    assert len({feature.label for feature in FEATURES.values()}) == len(FEATURES)


def test_the_standard_duration_is_labelled_an_estimate():
    assert "estimate" in FEATURES["total_duration_standard"].label


@pytest.mark.parametrize(
    ("test", "published"),
    [("l-test", 164), ("tug", 100), ("walk-turn", 35), ("walk", 3), ("timed-walk", 35)],
)
def test_a_test_has_only_the_features_of_its_phases(test, published):
    names = features_of(PROTOCOLS[test])
    assert sum(FEATURES[name].published for name in names) == published
    assert ("total_duration_standard" in names) == (test in ("l-test", "tug"))
