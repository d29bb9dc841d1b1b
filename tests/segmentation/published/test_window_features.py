import numpy as np
from scipy import stats

from upandgo.segmentation.published.window_features import FEATURES, window_features


def test_the_12_features_are_six_statistics_of_each_envelopes_second():
    envelopes = tuple(np.random.default_rng(0).gamma(2, size=(2, 400)))
    expected = [
        value
        for second in (envelope[150:250] for envelope in envelopes)
        for value in (
            second.mean(),
            second.std(),
            np.sqrt(np.mean(second**2)),
            np.ptp(second),
            np.sum(second**2),
            stats.entropy(np.histogram(second, 10)[0], base=2),
        )
    ]
    np.testing.assert_allclose(window_features(envelopes, np.array([2.0])), [expected])
    assert len(FEATURES) == 12


def test_a_flat_window_at_the_recordings_edge_has_no_entropy():
    features = window_features((np.ones(300), np.zeros(300)), np.array([0.0, 2.99]))
    np.testing.assert_allclose(features, [[1, 0, 1, 0, 100, 0, *[0] * 6]] * 2)
