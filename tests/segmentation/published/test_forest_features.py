from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from tests.trained import example
from upandgo.dsp.filters import low_pass
from upandgo.segmentation.published.forest_features import FEATURES, frames_of

STATISTICS = {
    "mean": np.mean,
    "sd": np.std,
    "variance": np.var,
    "max": np.max,
    "min": np.min,
    "range": np.ptp,
    "kurtosis": stats.kurtosis,
    "skewness": stats.skew,
}


def test_there_are_82_features():
    assert len(set(FEATURES)) == frames_of(example("l-test").signal).features("forward").shape[1]
    assert len(FEATURES) == 82


@pytest.mark.parametrize(("direction", "offset"), [("forward", 0), ("reversed", -40)])
def test_statistics_are_of_the_0_4_s_that_lead_away_from_the_frame(direction, offset):
    signal = example("l-test").signal
    frames = frames_of(signal)
    row = dict(zip(FEATURES, frames.features(direction)[60], strict=True))
    now = round(frames.time_s[60] * 100)
    window = signal.pitch_deg[now + offset : now + offset + 40]
    assert row["pitch"] == pytest.approx(signal.pitch_deg[now])
    for name, statistic in STATISTICS.items():
        assert row[f"pitch_{name}"] == pytest.approx(statistic(window), rel=1e-4), name


def test_a_trial_and_its_mirror_image_have_the_same_features():
    signal = example("l-test").signal
    mirrored = replace(
        signal,
        acc_mps2=signal.acc_mps2 * [1, -1, 1],
        up=signal.up * [1, -1, 1],
        gyro_dps=signal.gyro_dps * [-1, 1, -1],
        heading_deg=-signal.heading_deg,
    )
    ours, theirs = (frames_of(one).features("forward") for one in (signal, mirrored))
    np.testing.assert_allclose(ours, theirs, atol=1e-4)


def test_rotation_is_filtered_at_4_hz_and_scaled_by_its_peak():
    signal = example("l-test", corner_side=1).signal
    frames = frames_of(signal)
    rotation = low_pass(signal.gyro_dps, 4, order=4)
    expected = rotation[np.round(frames.time_s * 100).astype(int), 0]
    found = frames.features("forward")[:, FEATURES.index("gyro_v")]
    np.testing.assert_allclose(found, expected / np.linalg.norm(rotation, axis=1).max(), atol=0.01)
