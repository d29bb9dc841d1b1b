"""A TUG, saved in each way, gives the same features or the right refusal."""

import numpy as np
import pytest

import upandgo
from tests.readers.exports import EXPORTS
from tests.readers.motions import G, Motion, assert_holds, codes, put, simulated_tug, standardized
from tests.readers.saved import RECOVERED, REFUSED, SAME, WITH_A_RATE, excel_rounded
from tests.readers.writing import plain
from upandgo.schemas.findings import Rejected

WAYS = {name: (save, False, set()) for name, save in SAME.items()}
WAYS |= {name: (save, True, set()) for name, save in WITH_A_RATE.items()}
WAYS |= {name: (save, False, {code}) for name, (save, code) in RECOVERED.items()}
WAYS["rounded stamps and a rate"] = (excel_rounded, True, {"time_rebuilt"})


@pytest.mark.parametrize("way", WAYS)
def test_a_simulated_tug_gives_the_same_signal(way, tmp_path):
    save, needs_rate, warnings = WAYS[way]
    motion = simulated_tug().between(0, 8)
    signal = standardized(put(tmp_path, save(motion)), rate_hz=100 if needs_rate else None)
    assert_holds(signal, motion, within=0.005)
    assert codes(signal) == warnings


@pytest.mark.parametrize("way", REFUSED)
def test_a_simulated_tug_gets_the_right_refusal(way, tmp_path):
    save, code = REFUSED[way]
    with pytest.raises(Rejected) as refusal:
        standardized(put(tmp_path, save(simulated_tug())))
    assert codes(refusal.value, "error") == {code}


def measured(path, **sensor):
    [result] = upandgo.analyze(path, "tug", path_m=3, height_cm=175, **sensor)
    return result


@pytest.fixture(scope="module")
def original(validation_data):
    return validation_data / "real-study/sites/kiel/pp002_tug.csv"


@pytest.fixture(scope="module")
def kiel(original):
    values = np.loadtxt(original, delimiter=",", skiprows=1)
    return Motion(200.0, values[:, 1:4] * G, values[:, 4:])


@pytest.fixture(scope="module")
def changed(original):
    """The features of a result that are not within 2% of the original's."""
    expected = measured(original, rate_hz=200).features
    assert sum(value is not None for value in expected.values()) > 100
    return lambda result: {
        name: (got, value)
        for name, value in expected.items()
        if (got := result.features.get(name)) != (value and pytest.approx(value, rel=0.02))
    }


@pytest.mark.slow
class TestKiel:
    @pytest.mark.parametrize("way", WAYS)
    def test_gives_its_features(self, way, kiel, changed, tmp_path):
        save, needs_rate, warnings = WAYS[way]
        result = measured(put(tmp_path, save(kiel)), rate_hz=200 if needs_rate else None)
        assert changed(result) == {}
        assert codes(result) >= warnings

    @pytest.mark.parametrize("name", EXPORTS)
    def test_gives_its_features_from_each_devices_export(self, name, kiel, changed, tmp_path):
        assert changed(measured(put(tmp_path, EXPORTS[name](kiel)))) == {}

    @pytest.mark.parametrize("way", REFUSED)
    def test_gets_the_right_refusal(self, way, kiel, tmp_path):
        save, code = REFUSED[way]
        result = measured(put(tmp_path, save(kiel)))
        assert (codes(result, "error"), result.features) == ({code}, {})

    def test_is_refused_as_ambiguous_with_two_gyroscopes_of_one_name(self, kiel, tmp_path):
        text = "".join(f"{line},{line.split(',')[-1]}\n" for line in plain(kiel).splitlines())
        assert codes(measured(put(tmp_path, text))) == {"ambiguous_columns"}
