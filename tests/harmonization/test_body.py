from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import upandgo
from tests.signals import sensor_signal
from upandgo.dsp.filters import band_pass
from upandgo.harmonization.body import to_body_frame
from upandgo.schemas.signals import AP, GRAVITY_MPS2, ML, V, samples
from upandgo.simulation.device import CALIBRATED, Device
from upandgo.simulation.trial import simulate_trial


def turned(signal, rotation):
    return replace(
        signal, acc_mps2=rotation.apply(signal.acc_mps2), gyro_dps=rotation.apply(signal.gyro_dps)
    )


def thigh():
    """In body axes: sit, rise, swing the leg for eight strides, and stand."""
    time_s = np.arange(1500) / 100
    walking = np.clip(np.minimum(time_s - 3.5, 12.5 - time_s), 0, 1)
    seated = (1 + np.cos(np.pi * np.clip((time_s - 2) / 1.5, 0, 1))) / 2
    flexion_rad = np.radians(80 * seated + 20 * walking * np.sin(2 * np.pi * time_s))
    up = np.column_stack([np.cos(flexion_rad), 0 * time_s, np.sin(flexion_rad)])
    load_mps2 = GRAVITY_MPS2 + 2 * walking * np.sin(4 * np.pi * time_s)
    rate_dps = np.outer(np.degrees(np.gradient(flexion_rad)) * 100, [0, 1, 0])
    return sensor_signal(up * load_mps2[:, None], rate_dps)


def rotation_between(body, sensor):
    return np.linalg.lstsq((sensor.acc_mps2 - body.acc_offset_mps2) / body.acc_gain, body.acc_mps2)[
        0
    ].T


@pytest.mark.parametrize("test", ["tug", "walk"])
@pytest.mark.parametrize("case", [None, "shuffling", "limp", "walking_aid", "sensor_put_on"])
def test_the_axes_are_the_trunks_whatever_the_mount(test, case):
    trial, mount = simulate_trial(test=test, hard_case=case), Rotation.random(rng=len(case or ""))
    sensor = turned(trial.signal, mount)
    body = to_body_frame(sensor, "lower-back")
    from_trunk = rotation_between(body, sensor) @ mount.as_matrix() @ trial.fitting.rotation
    walk = trial.truth[0]["walk_1"]
    assert body.findings == ()
    assert np.linalg.det(from_trunk) == pytest.approx(1)
    assert from_trunk[ML, ML] > np.cos(np.radians(15))
    assert body.up[samples(walk.start_s, walk.end_s), V].mean() > np.cos(np.radians(6))


@pytest.mark.parametrize("side", [1, -1])
def test_a_left_turn_is_a_positive_rate_and_heading_despite_a_large_bias(side):
    trial = simulate_trial(test="tug", turn_side=side, device=replace(CALIBRATED, gyro_bias_dps=17))
    body, turn = to_body_frame(trial.signal, "lower-back"), trial.truth[0]["turn_around"]
    assert body.angle_deg(turn.start_s, turn.end_s) == pytest.approx(turn.angle_deg, abs=2)
    assert side * body.gyro_dps[samples(turn.start_s, turn.end_s), V].mean() > 50
    assert [finding.code for finding in body.findings] == ["large_gyro_bias"]


def test_pitch_follows_the_trunk_and_gravity_is_kept():
    trial = simulate_trial(test="tug")
    body = to_body_frame(trial.signal, "lower-back")
    assert np.std(body.pitch_deg - trial.motion.pitch_deg[::2]) < 1.5
    assert np.linalg.norm(body.acc_mps2[:100].mean(axis=0)) == pytest.approx(GRAVITY_MPS2, abs=0.15)


def test_the_mount_is_named_by_the_sensors_axes():
    trial = simulate_trial(test="tug", device=Device(mount=("forward", "down")))
    assert to_body_frame(trial.signal, "lower-back").mount == "-y up, +x forward"


@pytest.mark.parametrize("seed", range(4))
def test_in_a_pocket_the_axes_are_the_thighs_any_way_up(seed):
    body = to_body_frame(turned(thigh(), Rotation.random(rng=seed)), "pocket")
    assert body.findings == ()
    assert body.acc_mps2 == pytest.approx(thigh().acc_mps2, abs=0.4)


def test_a_bounce_that_shows_no_direction_leaves_forward_unknown():
    time_s = np.arange(1000) / 100
    acc_mps2 = np.outer(GRAVITY_MPS2 + 2 * np.sin(4 * np.pi * time_s), [0, 0, 1])
    body = to_body_frame(sensor_signal(acc_mps2, 0 * acc_mps2), "lower-back")
    assert (body.mount, [f.code for f in body.findings]) == ("+z up", ["forward_unknown"])


@pytest.mark.slow
@pytest.mark.parametrize(
    "walk", ["P/S004P_Stroke_TestRetest_Test", "H/S016H_Stroke_TestRetest_Test"]
)
def test_very_slow_real_walkers_have_a_forward_axis(validation_data, walk):
    """The whole study wore the sensor the same way round."""
    (path,) = (validation_data / "stroke-study/sites").glob(f"{walk}_*.parquet")
    (trial,) = upandgo.analyze(path, "timed-walk", rate_hz=104)
    assert trial.signal.mount == "+x up, +z forward"


@pytest.mark.parametrize("count", [2, 60, 1000])
def test_a_sensor_at_rest_has_no_body_axes(count):
    acc_mps2 = np.tile([0, GRAVITY_MPS2, 0], (count, 1))
    body = to_body_frame(sensor_signal(acc_mps2, 0 * acc_mps2), "lower-back")
    assert [finding.code for finding in body.findings] == ["axes_unknown"]


@pytest.mark.slow
def test_real_phones_in_pockets_face_forward_and_give_each_person_one_cadence(validation_data):
    """Forward is read from the seat; that the body slows as it rises is a separate witness."""
    for person in sorted((validation_data / "real-study/sites/castellon").glob("s*")):
        cadences, braking = [], []
        for path in sorted(person.glob("*.csv"))[::2]:
            (trial,) = upandgo.analyze(path, "tug", placement="pocket")
            assert "forward_unknown" not in {finding.code for finding in trial.findings}
            assert trial.signal.pitch_deg.min() < -20
            if trial.features.get("w_cadence"):
                cadences.append(trial.features["w_cadence"])
                braking += [_slows_as_it_rises(trial.signal, trial.segments[3])]
        assert np.median(braking) > 0, person.name
        assert 80 < min(cadences) <= max(cadences) < 1.25 * min(cadences), person.name


def _slows_as_it_rises(signal, walk):
    rising_mps = band_pass(np.cumsum(signal.vertical_acc_mps2), 1.3, 2.5)
    along_up = (signal.acc_mps2 * signal.up).sum(axis=1)
    surge_mps2 = band_pass(signal.acc_mps2[:, AP] - along_up * signal.up[:, AP], 1.3, 2.5)
    window = samples(walk.start_s, walk.end_s)
    return -np.corrcoef(rising_mps[window], surge_mps2[window])[0, 1]
