"""How far the features of the same real trials move when only the device changes."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from upandgo.schemas.protocols import PROTOCOLS
from upandgo.schemas.signals import GRAVITY_MPS2
from upandgo.schemas.trial import TrialSetup
from validation.markdown import table
from validation.recordings import Samples, measured

# For each set: the files of all trials, what of a file's name is the person, and the test.
SETS = {
    "Lower back, walks with a turn (paris)": (
        "paris/*_lb.txt",
        "-",
        TrialSetup(protocol=PROTOCOLS["walk-turn"], path_m=(10,)),
    ),
    "Pocket, TUGs (castellon)": (
        "castellon/*/*_02_sp.csv",
        "_",
        TrialSetup(protocol=PROTOCOLS["tug"], placement="pocket", path_m=(3,)),
    ),
}
MIN_PEOPLE = 5
RATES_HZ = (25, 40, 50, 60, 128, 200)


def _jittered(one: Samples, lost_share: float) -> Samples:
    rng = np.random.default_rng(len(one.time_s))
    kept = rng.random(len(one.time_s)) >= lost_share
    time_s = np.sort(one.time_s[kept] + rng.normal(0, 0.002, kept.sum()))
    return Samples(time_s, one.acc_mps2[kept], one.gyro_dps[kept])


def _digitised(one: Samples, range_g: float, range_dps: float, bits: int) -> Samples:
    def convert(values: np.ndarray, limit: float) -> np.ndarray:
        levels = 2 ** (bits - 1)
        return np.clip(np.round(values / limit * levels), -levels, levels - 1) * limit / levels

    acc_mps2 = convert(one.acc_mps2, range_g * GRAVITY_MPS2)
    return Samples(one.time_s, acc_mps2, convert(one.gyro_dps, range_dps))


CHANGES: dict[str, Callable[[Samples], Samples]] = {
    "Accelerometer: gain of +3%": lambda one: one.miscalibrated(gain=1.03),
    "Accelerometer: gains of +3%, -3% and +3%": lambda one: one.miscalibrated(
        gain=np.array([1.03, 0.97, 1.03])
    ),
    "Accelerometer: offset of 0.3 m/s² on each axis": lambda one: one.miscalibrated(1, 0.3),
    "Gyroscope: gain of +3%": lambda one: replace(one, gyro_dps=one.gyro_dps * 1.03),
    "Time stamps: jitter of 2 ms": lambda one: _jittered(one, 0),
    "That jitter, and 10% of samples lost": lambda one: _jittered(one, 0.1),
    "8 bits, at ±4 g and ±500 deg/s": lambda one: _digitised(one, 4, 500, 8),
    "Ranges of ±2 g and ±250 deg/s": lambda one: _digitised(one, 2, 250, 16),
    **{f"{hz} Hz": lambda one, hz=hz: one.at_rate(hz) for hz in RATES_HZ},
}


def section(data: Path) -> str:
    """Write the page's section. `data` holds the real study."""
    blocks = [
        "One real trial of each person was changed as another device would record it, and measured "
        "again. A feature's shift is its mean change over the people, divided by its SD between "
        "those people. It is the difference that the device alone would put between two sites. The "
        "trials were recorded at about 100 Hz, so higher rates show only the cost of resampling."
    ]
    for name, (pattern, separator, setup) in SETS.items():
        trials = one_trial_each(data, pattern, separator)
        header = ["Change", "Median shift (SD)", "Largest shift (SD)", "Its feature", "Values lost"]
        blocks += [f"**{name}, {len(trials)} people**", table(header, effects(trials, setup))]
    return "\n\n".join(blocks)


def one_trial_each(data: Path, pattern: str, separator: str) -> list[Samples]:
    """Read the first trial of each person in one of `SETS`."""
    paths = sorted((data / "real-study" / "sites").glob(pattern), reverse=True)
    firsts = {path.name.split(separator)[0]: path for path in paths}
    return [Samples.read(path).even() for path in firsts.values()]


def effects(trials: Sequence[Samples], setup: TrialSetup) -> list[list[str]]:
    """Make a row of the table for each change."""

    def features(change: Callable[[Samples], Samples]) -> pd.DataFrame:
        rows = [measured(change(one).harmonized(setup.placement), setup)[1] for one in trials]
        return pd.DataFrame(rows, dtype=float)

    usual = features(lambda one: one)
    usual = usual.loc[:, (usual.count() >= MIN_PEOPLE) & (usual.std() > 0)]
    rows = []
    for name, change in CHANGES.items():
        changes = features(change).reindex(columns=usual.columns) - usual
        shifts = (changes.mean().abs() / usual.std())[changes.count() >= MIN_PEOPLE]
        lost_share = 1 - changes.count().sum() / usual.count().sum()
        largest = [f"{shifts.max():.2f}", f"`{shifts.idxmax()}`"]
        rows.append([name, f"{shifts.median():.2f}", *largest, f"{lost_share:.0%}"])
    return rows
