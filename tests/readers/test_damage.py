"""However a file is cut or corrupted, it ends in a result or in a finding about the file."""

import random
import warnings
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.readers.exports import EXPORTS
from tests.readers.motions import put, simulated_tug
from upandgo.measure import harmonize_recording
from upandgo.readers.files import local_recording
from upandgo.schemas.plan import MeasurePlan

PLAN = MeasurePlan(test="tug", methods=["guided"])
INSERTS = [
    b"\n",
    b",",
    b"\t",
    b'"',
    b"-",
    b"e300",
    b"nan",
    b"inf",
    b"\0",
    b"\xff",
    b"99999999",
    b":",
]


@cache
def export(name):
    files = EXPORTS[name](simulated_tug().between(1.5, 4.5))
    return {n: c.encode() if isinstance(c, str) else c for n, c in files.items()}


def damaged(data, chance):
    """A file's structure lies at its two ends, so half of the damage is done there."""
    data = bytearray(data)
    how = chance.choice(["cut", "cut the start", "flip", "insert", "delete", "zero", "repeat"])
    for _ in range(1 if "cut" in how else chance.choice([1, 3, 20])):
        if not data:
            break
        near = min(len(data), chance.choice([200, 1500]))
        at = chance.choice([chance.randrange(near), len(data) - 1 - chance.randrange(near)])
        at = chance.choice([at, chance.randrange(len(data))])
        span = slice(at, at + chance.choice([1, 8, 300]))
        match how:
            case "cut":
                del data[at:]
            case "cut the start":
                del data[:at]
            case "flip":
                data[at] ^= 1 << chance.randrange(8)
            case "insert":
                data[at:at] = chance.choice(INSERTS)
            case "delete":
                del data[span]
            case "zero":
                data[span] = bytes(len(data[span]))
            case "repeat":
                data[at:at] = data[span]
    return bytes(data)


def assert_survives(name, seed, folder):
    chance, files = random.Random(seed), dict(export(name))
    victim = chance.choice(sorted(files))
    files[victim] = damaged(files[victim], chance)
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        trials = list(harmonize_recording(local_recording(put(folder, files)), PLAN))
    assert trials
    for trial in trials:
        assert not [f for f in trial.findings if f.code == "measuring_crashed"]
        assert all(f.message.encode() and f.suggestion for f in trial.findings)
        if trial.status != "rejected":
            assert np.isfinite([trial.signal.acc_mps2, trial.signal.gyro_dps]).all()


@pytest.mark.slow
@pytest.mark.parametrize("name", EXPORTS)
def test_a_damaged_export_ends_in_a_result_or_a_finding(name, tmp_path):
    # Each HDF5 file costs a process.
    @settings(max_examples=6 if "h5" in name or "7.3" in name else 20)
    @given(st.integers(0, 2**32))
    def survives(seed):
        assert_survives(name, f"{name} {seed}", tmp_path)

    survives()
