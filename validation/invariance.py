"""How far a real trial's features move when only the way that it was recorded changes."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from upandgo.schemas.features import FEATURES
from upandgo.schemas.signals import GRAVITY_MPS2, Channel, Floats, RawRecording
from upandgo.schemas.units import AccUnit, GyroUnit
from validation.figures import Figure
from validation.simulated import analyze_recording

KIEL = "real-study/sites/kiel/pp002_tug.csv"
RATE_HZ = 200
ROTATIONS = 10
# Below these a value is near zero, where a share of it means little.
NEAR_ZERO = {"m/s^2": 0.5, "deg/s": 5.0}
_JUDGED = re.compile(r"_(duration|angle|max|range|mean|rms)(_|$)")

Features = dict[str, float | None]


def invariance_figures(data: Path) -> list[Figure]:
    columns = np.loadtxt(data / KIEL, delimiter=",", skiprows=1)
    acc_g, gyro_dps = columns[:, 1:4], columns[:, 4:7]
    original = _features(acc_g, gyro_dps)
    return [
        Figure("kiel", name, largest_change(original, changed), "% change", 5)
        for name, changed in _variants(acc_g, gyro_dps)
    ]


def largest_change(original: Features, variants: list[Features]) -> float | None:
    """In percent; None if nothing was measured, or if a variant has lost a value."""
    changes = []
    for name, value in original.items():
        if value and _JUDGED.search(name) and abs(value) >= NEAR_ZERO.get(FEATURES[name].unit, 0):
            for variant in variants:
                if (other := variant.get(name)) is None:
                    return None
                changes.append(100 * abs(other / value - 1))
    return max(changes, default=None)


def _variants(acc_g: Floats, gyro_dps: Floats) -> Iterator[tuple[str, list[Features]]]:
    turns = Rotation.random(ROTATIONS, rng=np.random.default_rng(0)).as_matrix()
    yield (
        f"rotated, in {ROTATIONS} random ways",
        [_features(acc_g @ turn, gyro_dps @ turn) for turn in turns],
    )
    # In a mirror, a vector changes sign across the glass and a rotation along it.
    mirror = np.array([1, -1, 1])
    yield "mirrored", [_features(acc_g * mirror, gyro_dps * -mirror)]
    yield (
        "in m/s² and rad/s",
        [_features(acc_g * GRAVITY_MPS2, np.radians(gyro_dps), "m/s^2", "rad/s")],
    )
    yield (
        "with a gyroscope bias of 30 deg/s, on each axis in turn",
        [_features(acc_g, gyro_dps + bias_dps) for bias_dps in 30 * np.eye(3)],
    )
    # The trial starts with three seconds of sitting, which are played back and forth.
    still = np.pad(np.arange(2 * RATE_HZ), (120 * RATE_HZ, 0), mode="reflect")[: 120 * RATE_HZ]
    order = np.r_[still, np.arange(len(acc_g))]
    yield "after two still minutes", [_features(acc_g[order], gyro_dps[order])]


def _features(
    acc: Floats, gyro: Floats, acc_unit: AccUnit = "g", gyro_unit: GyroUnit = "deg/s"
) -> Features:
    time_s = np.arange(len(acc)) / RATE_HZ
    recording = RawRecording(
        format="delimited",
        acc=Channel(time_s=time_s, values=acc),
        gyro=Channel(time_s=time_s, values=gyro),
        acc_unit=acc_unit,
        gyro_unit=gyro_unit,
    )
    return analyze_recording(recording, "tug", path_m=3)[0].features
