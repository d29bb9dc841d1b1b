"""The targets on real patients: two-minute walks after stroke, and three walks with a U-turn.

`python -m validation.patients DATA` prints them.
"""

import csv
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import upandgo
from upandgo.dsp.steps import detect_steps
from upandgo.features import pendulum
from upandgo.features.extract import extract_trial
from upandgo.features.trial import Trial
from upandgo.schemas.findings import FindingKind, measuring
from upandgo.schemas.protocols import PROTOCOLS
from upandgo.schemas.results import TrialResult
from upandgo.schemas.segments import Segmentation
from upandgo.schemas.signals import Floats, Mask
from upandgo.schemas.trial import TrialSetup
from validation.figures import Figure, count

STROKE_RATE_HZ, SET_DURATION_S = 104, 120
# No height is published, so the model is given a usual one.
USUAL_HEIGHT_CM = 172
# Only here do the feet confirm the documented path.
SITES_WITH_PATH = ("H", "P")
SPEED_BANDS_MPS = {"under 0.4": (0, 0.4), "0.4 to 0.8": (0.4, 0.8), "over 0.8": (0.8, np.inf)}
FEATURES = ("w_steady_cadence", "w_steady_speed", "w_distance", "total_duration")
_FEATURE_CODES = {kind.code for kind in vars(measuring).values() if isinstance(kind, FindingKind)}


@dataclass(frozen=True, kw_only=True)
class StrokeWalk:
    """One walk, measured with its path and no height, and with a height and no path."""

    site: str
    person: str
    # A value that is missing is NaN.
    reference: Mapping[str, float]
    measured: Mapping[str, float]
    status: str
    model_speed_mps: float = np.nan
    model_is_silent: bool = False
    # The share of hip hiking that the model corrects for.
    excess_hiking: float = np.nan


def read_rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def analyze_stroke_walk(data: Path, row: Mapping[str, str]) -> TrialResult:
    return upandgo.analyze(
        data / "stroke-study" / row["file"],
        "timed-walk",
        path_m=float(row["path_m"]),
        rate_hz=STROKE_RATE_HZ,
        duration_s=SET_DURATION_S,
    )[0]


def measure_stroke_walks(data: Path) -> list[StrokeWalk]:
    return [_measure(data, row) for row in read_rows(data / "stroke-study" / "walks.csv")]


def patient_figures(data: Path) -> list[Figure]:
    walks = measure_stroke_walks(data)
    with_path = [walk for walk in walks if walk.site in SITES_WITH_PATH]
    return [
        *_timing_figures(walks),
        *_path_figures(with_path),
        *_model_figures(walks),
        *_u_turn_figures(data / "patient-walks"),
    ]


def fit_hiking_slope(walks: Sequence[StrokeWalk]) -> float:
    """Fit, by least squares, how the logarithm of the model's error grows with hip hiking."""
    hiking = np.array([walk.excess_hiking for walk in walks])
    ratios = np.array([walk.model_speed_mps for walk in walks]) / _references(walks, FEATURES[1])
    known = np.isfinite(ratios)
    left = hiking[known] @ np.log(ratios[known]) / (hiking[known] @ hiking[known])
    return float(pendulum.HIKING_SLOPE + left)


def _measure(data: Path, row: Mapping[str, str]) -> StrokeWalk:
    result, file = analyze_stroke_walk(data, row), Path(row["file"])
    common = {
        "site": file.parent.name,
        "person": file.name.split("_")[0],
        "reference": {name: float(row[name] or "nan") for name in FEATURES},
        "measured": {name: result.features.get(name) or np.nan for name in FEATURES},
        "status": result.status,
    }
    if result.status == "rejected" or result.signal is None:
        return StrokeWalk(**common)
    # The path plays no part in finding the phases, so only the features are measured again.
    setup = TrialSetup(protocol=PROTOCOLS["timed-walk"], height_cm=USUAL_HEIGHT_CM)
    found = Segmentation(segments=result.segments, cut_off=result.cut_off)
    steps = detect_steps(result.signal, setup.placement)
    again = extract_trial(result.signal, found, setup, steps)
    if (speed_mps := again.features["w_steady_speed"]) is None:
        return StrokeWalk(**common)
    trial = Trial(result.signal, found, setup, steps, {})
    hiking = trial.distances.model_estimate(trial.steady_strides).hiking_share
    findings = [*(f for f in result.findings if f.code not in _FEATURE_CODES), *again.findings]
    return StrokeWalk(
        **common,
        model_speed_mps=speed_mps,
        model_is_silent=all(finding.severity == "info" for finding in findings),
        excess_hiking=max(hiking - pendulum.HEALTHY_HIKING_SHARE, 0),
    )


def _timing_figures(walks: Sequence[StrokeWalk]) -> list[Figure]:
    data, silent = "stroke study", _accepted(walks)
    cadence, true_cadence = _pair(walks, "w_steady_cadence")
    off_s = np.abs(np.subtract(*_pair(walks, "total_duration")))
    return [
        _share(data, "measured", [walk.status != "rejected" for walk in walks], 0.97),
        _share(data, "steady cadence given", np.isfinite(cadence), 0.95),
        Figure(data, "steady cadence", _mean_size(cadence - true_cadence), "steps/min", 1.0),
        _faults(data, "cadence silently over 10% off", silent & _off(cadence, true_cadence, 0.1)),
        Figure(data, "total time", _mean_size(off_s), "s"),
        _faults(data, "total time silently over 5 s off", silent & (off_s > 5)),
    ]


def _path_figures(walks: Sequence[StrokeWalk]) -> list[Figure]:
    data, silent = "stroke study, sites H and P, with the path", _accepted(walks)
    speed, true_speed = _pair(walks, "w_steady_speed")
    distance, true_distance = _pair(walks, "w_distance")
    bands = {
        band: speed[inside] / true_speed[inside]
        for band, (low, high) in SPEED_BANDS_MPS.items()
        if (inside := (true_speed >= low) & (true_speed < high)).any()
    }
    return [
        _share(data, "no warning", silent, 0.75),
        _share(data, "steady speed given", np.isfinite(speed), 0.95),
        Figure(data, "steady speed", _mean_size(speed - true_speed), "m/s", 0.04),
        *(
            Figure(data, f"median bias of speed, {band} m/s", _percent_off(r), "% error", 8)
            for band, r in bands.items()
        ),
        _faults(data, "speed silently over 25% off", silent & _off(speed, true_speed, 0.25)),
        Figure(data, "distance", 100 * _mean_size(distance / true_distance - 1), "% error", 4),
    ]


def _model_figures(walks: Sequence[StrokeWalk]) -> list[Figure]:
    """Score each person with the correction for hip hiking fitted to the other people."""
    data = f"stroke study, no path, a height of {USUAL_HEIGHT_CM} cm, person left out"
    slopes = {
        person: fit_hiking_slope([walk for walk in walks if walk.person != person])
        for person in {walk.person for walk in walks}
    }
    speed = np.array(
        [
            w.model_speed_mps * np.exp((pendulum.HIKING_SLOPE - slopes[w.person]) * w.excess_hiking)
            for w in walks
        ]
    )
    true_speed = _references(walks, "w_steady_speed")
    silent = np.array([walk.model_is_silent for walk in walks])
    return [
        _share(data, "speed and no warning, over 0.8 m/s", silent[true_speed > 0.8], 0.8),
        Figure(data, "steady speed, where given", _mean_size(speed - true_speed), "m/s"),
        _faults(data, "speed silently over 25% off", silent & _off(speed, true_speed, 0.25)),
    ]


def _u_turn_figures(folder: Path) -> list[Figure]:
    rows, data = read_rows(folder / "walks.csv"), "patient walks"
    results = [
        upandgo.analyze(folder / r["file"], "walk-turn", path_m=10, rate_hz=100)[0] for r in rows
    ]
    (speed, true_speed), (cadence, true_cadence) = (
        np.array(
            [(t.features.get(n) or np.inf, float(r[n])) for t, r in zip(results, rows, strict=True)]
        ).T
        for n in ("w_speed", "w_cadence")
    )

    def worst(errors: Floats) -> float | None:
        return float(np.abs(errors).max()) if np.isfinite(errors).all() else None

    return [
        count(data, "measured", [result.status != "rejected" for result in results]),
        Figure(data, "speed, worst walk", worst(100 * (speed / true_speed - 1)), "% error", 12),
        Figure(data, "cadence, worst walk", worst(cadence - true_cadence), "steps/min", 2),
    ]


def _references(walks: Sequence[StrokeWalk], name: str) -> Floats:
    return np.array([walk.reference[name] for walk in walks])


def _pair(walks: Sequence[StrokeWalk], name: str) -> tuple[Floats, Floats]:
    return np.array([walk.measured[name] for walk in walks]), _references(walks, name)


def _accepted(walks: Sequence[StrokeWalk]) -> Mask:
    return np.array([walk.status == "accepted" for walk in walks])


def _off(values: Floats, references: Floats, share: float) -> Mask:
    return np.abs(values / references - 1) > share


def _mean_size(errors: Floats) -> float:
    return float(np.nanmean(np.abs(errors)))


def _percent_off(ratios: Floats) -> float:
    return float(100 * abs(np.nanmedian(ratios) - 1))


def _share(data: str, name: str, passed: Sequence[bool] | Mask, least: float) -> Figure:
    return count(data, name, list(passed), int(np.ceil(least * len(passed))))


def _faults(data: str, name: str, faulty: Mask) -> Figure:
    return Figure(data, name, int(faulty.sum()), "walks", 2)


if __name__ == "__main__":
    for figure in patient_figures(Path(sys.argv[1])):
        print(f"{figure.key}: {figure.shown}{' (missed)' * figure.missed}")
