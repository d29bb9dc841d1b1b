"""One real trial from bytes to features, beside mobgap's gait steps on the same signal."""

import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import upandgo
from upandgo.schemas.signals import RATE_HZ, BodySignal

TRIALS = 12
REPEATS = 5
SENSOR_HEIGHT_M = 1.0


@dataclass(frozen=True)
class TrialTimes:
    """Medians over the trials."""

    own_s: float
    mobgap_s: float
    ratio: float


def time_trials(files: list[Path]) -> TrialTimes:
    pairs = []
    with threadpool_limits(1), warnings.catch_warnings(action="ignore"):
        for file in files[:: len(files) // TRIALS][:TRIALS]:
            analyze = partial(upandgo.analyze, file, "walk-turn", path_m=10, height_cm=170)
            (result,) = analyze()
            if result.signal and result.features:
                pairs.append((_warm_s(analyze), _warm_s(partial(_mobgap, _frame(result.signal)))))
    return TrialTimes(
        own_s=median(own_s for own_s, _ in pairs),
        mobgap_s=median(mobgap_s for _, mobgap_s in pairs),
        ratio=median(own_s / mobgap_s for own_s, mobgap_s in pairs),
    )


def _warm_s(work: Callable[[], object]) -> float:
    work()
    times_s = []
    for _ in range(REPEATS):
        started_s = time.perf_counter()
        work()
        times_s.append(time.perf_counter() - started_s)
    return median(times_s)


def _frame(signal: BodySignal) -> pd.DataFrame:
    columns = [f"{sensor}_{axis}" for sensor in ("acc", "gyr") for axis in ("is", "ml", "pa")]
    return pd.DataFrame(np.hstack([signal.acc_mps2, signal.gyro_dps]), columns=columns)


def _mobgap(frame: pd.DataFrame) -> None:
    """The algorithms of mobgap's pipeline for healthy walkers, each run once."""
    from mobgap.cadence import CadFromIcDetector
    from mobgap.gait_sequences import GsdIluz
    from mobgap.initial_contacts import IcdIonescu
    from mobgap.stride_length import SlZijlstra
    from mobgap.turning import TdElGohary

    rate = {"sampling_rate_hz": RATE_HZ}
    TdElGohary().detect(frame, **rate)
    GsdIluz().detect(frame, **rate)
    contacts = IcdIonescu().detect(frame, **rate).ic_list_
    cadence = CadFromIcDetector(**CadFromIcDetector.PredefinedParameters.regular_walking)
    cadence.calculate(frame, initial_contacts=contacts, **rate)
    SlZijlstra().calculate(
        frame, initial_contacts=contacts, sensor_height_m=SENSOR_HEIGHT_M, **rate
    )
