"""How a sensor is worn, set up or started must not show in what is measured."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

import upandgo
from upandgo.schemas.signals import GRAVITY_MPS2
from upandgo.simulation.trial import simulate_trial

TOLERANCE = 0.05
COMPARED = {"duration", "angle", "max", "range", "mean", "rms"}
ACC_UNITS = {"m/s^2": 1, "g": 1 / GRAVITY_MPS2, "mg": 1000 / GRAVITY_MPS2}
GYRO_UNITS = {"deg/s": 1, "rad/s": np.pi / 180}


@dataclass(frozen=True)
class Recording:
    test: str
    rate_hz: float
    acc_mps2: np.ndarray
    gyro_dps: np.ndarray
    # What the gyroscope reads at rest. A sitter sways, so half a second's mean would not do.
    rest_dps: np.ndarray


@dataclass(frozen=True)
class Change:
    rotation_deg: tuple[float, float, float] = (0, 0, 0)
    mirrored: bool = False
    acc_unit: str = "m/s^2"
    gyro_unit: str = "deg/s"
    # The direction of a gyroscope bias of 30 deg/s.
    bias: tuple[float, float, float] | None = None
    still_s: float = 0


def features(recording, change, folder):
    """Through a file whose header names no unit."""
    sensed = np.hstack([recording.acc_mps2, recording.gyro_dps])
    rest = sensed[: round(recording.rate_hz / 2)]
    level = np.r_[rest[:, :3].mean(axis=0), recording.rest_dps]
    shape = (round(change.still_s * recording.rate_hz), 6)
    still = np.random.default_rng(0).normal(level, rest.std(axis=0), shape)
    acc, gyro = np.hsplit(np.vstack([still, sensed]), 2)
    if change.mirrored:
        # A mirror reverses one axis of an acceleration, and the other two of a rotation.
        acc, gyro = acc * [1, -1, 1], gyro * [-1, 1, -1]
    mount = Rotation.from_euler("xyz", change.rotation_deg, degrees=True)
    acc, gyro = mount.apply(acc), mount.apply(gyro)
    if change.bias:
        gyro = gyro + 30 * np.array(change.bias) / np.linalg.norm(change.bias)
    columns = np.hstack([acc * ACC_UNITS[change.acc_unit], gyro * GYRO_UNITS[change.gyro_unit]])
    path = folder / "trial.csv"
    np.savetxt(path, columns, "%.6f", ",", header="ax,ay,az,gx,gy,gz", comments="")
    (trial,) = upandgo.analyze(path, recording.test, rate_hz=recording.rate_hz)
    assert trial.status != "rejected", trial.findings
    return {
        name: value
        for name, value in trial.features.items()
        if name.split("_")[1] in COMPARED and name != "total_duration_standard"
    }


def moved(before, after):
    """A mean or a maximum within its channel's RMS of zero is judged against that RMS."""

    def size(name):
        rms = name.replace("_mean_", "_rms_").replace("_max_", "_rms_")
        return max(abs(before[name]), before[rms])

    assert None not in before.values()
    return {
        name: (value, after[name])
        for name, value in before.items()
        if after[name] is None or abs(after[name] - value) > TOLERANCE * size(name)
    }


# Each example measures a whole file, so shrinking one that fails would take minutes.
UNSHRUNK = [Phase.generate]
ANGLES_DEG = st.integers(-180, 180)
CHANGES = st.builds(
    Change,
    rotation_deg=st.tuples(ANGLES_DEG, ANGLES_DEG, ANGLES_DEG),
    mirrored=st.booleans(),
    acc_unit=st.sampled_from(list(ACC_UNITS)),
    gyro_unit=st.sampled_from(list(GYRO_UNITS)),
    bias=st.none() | st.tuples(*[st.integers(-3, 3)] * 3).filter(any),
    still_s=st.sampled_from([0, 0, 1.37, 120]),
)
ONE_AT_A_TIME = {
    "upside down": Change(rotation_deg=(0, 0, 180)),
    "back to front": Change(rotation_deg=(180, 0, 0)),
    "askew": Change(rotation_deg=(37, -64, 112)),
    "mirrored": Change(mirrored=True),
    "other units": Change(acc_unit="mg", gyro_unit="rad/s"),
    "bias about the vertical": Change(bias=(1, 0, 0)),
    "bias across": Change(bias=(0, 1, -1)),
    "two still minutes": Change(still_s=120),
}
ALL_AT_ONCE = Change((37, -64, 112), True, "g", "rad/s", (1, 1, -1), 120)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("invariance")


@pytest.fixture(scope="module")
def kiel(validation_data, folder):
    path = validation_data / "real-study/sites/kiel/pp002_tug.csv"
    columns = np.loadtxt(path, delimiter=",", skiprows=1)
    acc_mps2, gyro_dps = columns[:, 1:4] * GRAVITY_MPS2, columns[:, 4:]
    recording = Recording("tug", 200, acc_mps2, gyro_dps, gyro_dps[:600].mean(axis=0))
    return recording, features(recording, Change(), folder)


@cache
def simulated(test, cohort, seed):
    trial = simulate_trial(test=test, cohort=cohort, seed=seed)
    return Recording(
        test, 100, trial.signal.acc_mps2, trial.signal.gyro_dps, trial.fitting.bias[3:]
    )


@pytest.mark.parametrize("name", ONE_AT_A_TIME)
def test_a_real_trial_is_measured_alike_after_each_change(kiel, folder, name):
    recording, before = kiel
    assert moved(before, features(recording, ONE_AT_A_TIME[name], folder)) == {}


@pytest.mark.slow
@settings(max_examples=15, phases=UNSHRUNK)
@given(change=CHANGES)
def test_a_real_trial_is_measured_alike_after_any_changes(kiel, folder, change):
    recording, before = kiel
    assert moved(before, features(recording, change, folder)) == {}


@pytest.mark.slow
@settings(max_examples=30, phases=UNSHRUNK)
@given(
    test=st.sampled_from(["l-test", "tug", "walk-turn"]),
    cohort=st.sampled_from(["HA", "MS", "PD", "PFF", "TFA"]),
    seed=st.integers(0, 99),
    change=CHANGES,
)
def test_any_simulated_trial_is_measured_alike_after_any_changes(
    folder, test, cohort, seed, change
):
    recording = simulated(test, cohort, seed)
    before, after = (features(recording, one, folder) for one in (Change(), change))
    assert moved(before, after) == {}


def test_a_simulated_l_test_is_measured_alike_after_all_changes_at_once(folder):
    recording = simulated("l-test", "PD", 0)
    before, after = (features(recording, one, folder) for one in (Change(), ALL_AT_ONCE))
    assert moved(before, after) == {}


def test_a_slower_performance_does_show(folder):
    recording = simulated("tug", "HA", 0)
    slower = replace(recording, rate_hz=90, gyro_dps=0.9 * recording.gyro_dps)
    before, after = (features(one, Change(), folder) for one in (recording, slower))
    assert {"total_duration", "t2_max_gyro_v"} <= moved(before, after).keys()
