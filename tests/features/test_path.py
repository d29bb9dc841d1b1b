"""A declared path is checked against the steps."""

import pytest

import upandgo
from tests.features import made

OF_THE_PATH = {"w_path_speed", "total_duration_standard"}


@pytest.mark.parametrize("sensor_height_cm", [100, None])
@pytest.mark.parametrize(("path_m", "word"), [((16, 8), "more"), ((3.5, 1.5), "less")])
def test_a_path_that_the_steps_belie_gives_no_value(path_m, word, sensor_height_cm):
    _, nulls, findings = made.measured(path_m=path_m, sensor_height_cm=sensor_height_cm)
    assert nulls - made.STRIDE_LENGTHS == OF_THE_PATH
    assert f"far {word} than the steps cover" in findings["path_doubtful"].message


@pytest.mark.parametrize(("path_m", "doubted"), [((3.5, 1.5), False), ((18, 8), True)])
def test_in_a_pocket_only_a_path_too_long_for_any_steps_is_doubted(path_m, doubted):
    findings = made.measured(path_m=path_m, placement="pocket")[2]
    assert ("path_doubtful" in findings) == doubted


@pytest.mark.parametrize(("path_m", "status"), [(3, "accepted"), (6, "flagged")])
def test_a_real_tug_with_its_round_trip_as_the_path_is_flagged(validation_data, path_m, status):
    file = validation_data / "real-study/sites/kiel/pp002_tug.csv"
    [trial] = upandgo.analyze(file, "tug", path_m=path_m, rate_hz=200)
    assert trial.status == status
    assert (trial.features["total_duration_standard"] is None) == (status == "flagged")
