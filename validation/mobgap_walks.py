"""mobgap's pipeline beside upandgo, on the same walks of the stroke study.

`python -m validation.mobgap_walks DATA` prints the table.
"""

import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

from upandgo.features.pendulum import SENSOR_SHARE_OF_HEIGHT
from upandgo.schemas.signals import RATE_HZ, BodySignal, Floats
from validation.markdown import table
from validation.patients import (
    SITES_WITH_PATH,
    SPEED_BANDS_MPS,
    USUAL_HEIGHT_CM,
    analyze_stroke_walk,
    read_rows,
)

STEADY = ("w_steady_cadence", "w_steady_speed")
HEADER = [
    "Method",
    "Cadence given",
    "Cadence (steps/min)",
    "Over 10% off",
    "Speed given",
    "Speed (m/s)",
    "Over 25% off",
    *(f"Speed ratio, {band} m/s" for band in SPEED_BANDS_MPS),
]


def section(data: Path, every: int = 1) -> str:
    """Write the table, from the walks at the sites with a known path that have a reference."""
    rows = [
        row
        for row in read_rows(data / "stroke-study" / "walks.csv")
        if Path(row["file"]).parent.name in SITES_WITH_PATH and all(row[name] for name in STEADY)
    ][::every]
    own, theirs = [], []
    for row in rows:
        result = analyze_stroke_walk(data, row)
        own.append([result.features.get(name) or np.nan for name in STEADY])
        theirs.append(_mobgap(result.signal) if result.signal else (np.nan, np.nan))
    references = np.array([[float(row[name]) for name in STEADY] for row in rows])
    methods = {
        "upandgo, with the path": own,
        f"mobgap, with a height of {USUAL_HEIGHT_CM} cm": theirs,
    }
    return table(HEADER, ([name, *_scores(np.array(v), references)] for name, v in methods.items()))


def _scores(values: Floats, references: Floats) -> list[str | None]:
    cells: list[str | None] = []
    for column, (share, decimals) in enumerate([(0.1, 2), (0.25, 3)]):
        got, true = values[:, column], references[:, column]
        cells += [
            f"{np.isfinite(got).sum()} of {len(got)}",
            f"{np.nanmean(np.abs(got - true)):.{decimals}f}",
            str((np.abs(got / true - 1) > share).sum()),
        ]
    ratios = values[:, 1] / references[:, 1]
    for low, high in SPEED_BANDS_MPS.values():
        own = ratios[(references[:, 1] >= low) & (references[:, 1] < high) & np.isfinite(ratios)]
        cells.append(f"{np.median(own):.2f}" if len(own) else None)
    return cells


def _mobgap(signal: BodySignal) -> tuple[float, float]:
    """Give the median cadence and speed over the strides of the pipeline for impaired gait."""
    from mobgap.data import GaitDatasetFromData
    from mobgap.pipeline import MobilisedPipelineImpaired

    columns = [f"{sensor}_{axis}" for sensor in ("acc", "gyr") for axis in "xyz"]
    frame = pd.DataFrame(np.hstack([signal.acc_mps2, signal.gyro_dps]), columns=columns)
    height_m = USUAL_HEIGHT_CM / 100
    person = {"height_m": height_m, "sensor_height_m": SENSOR_SHARE_OF_HEIGHT * height_m}
    dataset = GaitDatasetFromData(
        {"walk": {"LowerBack": frame}},
        RATE_HZ,
        # mobgap has no cohort for stroke. This one chooses only the limits of plausible values.
        {"walk": person | {"cohort": "PFF"}},
        {"walk": {"measurement_condition": "laboratory"}},
        single_sensor_name="LowerBack",
    )
    with warnings.catch_warnings(action="ignore"):
        strides = MobilisedPipelineImpaired().run(dataset[0]).per_stride_parameters_
    if strides.empty:
        return np.nan, np.nan
    return float(strides["cadence_spm"].median()), float(strides["walking_speed_mps"].median())


if __name__ == "__main__":
    print(section(Path(sys.argv[1])))
