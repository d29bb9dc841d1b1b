"""The targets on healthy people's heel strikes, steady gait and turn durations.

`python -m validation.steps DATA` prints them.
"""

import sys
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields, replace
from pathlib import Path

import numpy as np

import upandgo
from upandgo.features.extract import extract_features
from upandgo.harmonization.body import to_body_frame
from upandgo.schemas.findings import Rejected
from upandgo.schemas.protocols import PROTOCOLS
from upandgo.schemas.results import TrialResult
from upandgo.schemas.signals import SensorSignal, samples
from upandgo.schemas.trial import TrialSetup
from upandgo.segmentation.guided import segment
from validation.figures import Figure, count
from validation.patients import read_rows

FOUND_WITHIN_S = 0.25
PATH_M, SHORT_PATH_M = 10, 6
# The largest median change that a shorter path may cause, in percent.
SHORTENING_TARGETS = {
    "w_steady_cadence": 2,
    "w_steady_stride_length": 2,
    "w_steady_speed": 2,
    "w_step_time_variability": 10,
    "w_cadence": 2,
    "w_stride_length": None,
    "w_speed": None,
    "w_path_speed": None,
}


def step_figures(data: Path) -> list[Figure]:
    study = data / "real-study"
    walks = {
        path.relative_to(study).as_posix(): upandgo.analyze(path, "walk-turn", path_m=PATH_M)[0]
        for path in sorted(study.glob("sites/paris/*_lb.txt"))
    }
    return [
        *_heel_strike_figures(study, walks),
        *shortening_figures(list(walks.values()), SHORT_PATH_M),
        *_turn_figures(study / "sites" / "castellon"),
    ]


def shortening_figures(walks: Sequence[TrialResult], path_m: float) -> Iterator[Figure]:
    """Measure each walk again, with whole strides cut out of the middle of both ways."""
    pairs = [(walk.features, _shortened(walk, path_m)) for walk in walks if walk.steps]
    data = f"paris, cut to {path_m:g} m"
    given = [short.get("w_steady_speed") is not None for _, short in pairs]
    yield replace(count(data, "steady speed given", given), target=None)
    for name, target in SHORTENING_TARGETS.items():
        ratios = [b / a for whole, cut in pairs if (a := whole[name]) and (b := cut.get(name))]
        change = float(100 * abs(np.median(ratios) - 1)) if ratios else None
        yield Figure(data, f"median change of `{name}`", change, "% change", target)


def _shortened(walk: TrialResult, path_m: float) -> Mapping[str, float | None]:
    stride_m = walk.features["w_steady_stride_length"]
    if walk.signal is None or stride_m is None:
        return {}
    strides = round((PATH_M - path_m) / stride_m)
    kept = np.ones(len(walk.signal.acc_mps2), dtype=bool)
    for phase in ("walk_1", "walk_2"):
        times_s = [step.time_s for step in walk.steps if step.phase == phase]
        if (first := (len(times_s) - 1) // 2 - strides) < 0:
            return {}
        kept[samples(times_s[first], times_s[first + 2 * strides])] = False
    traces = {field.name: getattr(walk.signal, field.name) for field in fields(SensorSignal)}
    cut = SensorSignal(**{n: v[kept] for n, v in traces.items() if np.shape(v)[:1] == kept.shape})
    signal = to_body_frame(cut, "lower-back")
    setup = TrialSetup(protocol=PROTOCOLS["walk-turn"], path_m=(PATH_M - strides * stride_m,))
    try:
        return extract_features(signal, segment(signal, setup)[0], setup)[0]
    except Rejected:
        return {}


def _heel_strike_figures(study: Path, walks: Mapping[str, TrialResult]) -> list[Figure]:
    """Score the published heel strikes that lie in the reference's two straight walks."""
    straight_s: dict[str, list[tuple[float, float]]] = {}
    for row in read_rows(study / "sites" / "paris" / "references.csv"):
        if row["phase"].startswith("walk"):
            file = f"sites/paris/{row['participant_id']}-{row['trial']}_lb.txt"
            straight_s.setdefault(file, []).append((float(row["start_s"]), float(row["end_s"])))
    found, right_side = [], []
    for row in read_rows(study / "heel_strikes.csv"):
        time_s = float(row["time_s"])
        if any(start_s <= time_s <= end_s for start_s, end_s in straight_s[row["file"]]):
            near = [s for s in walks[row["file"]].steps if abs(s.time_s - time_s) <= FOUND_WITHIN_S]
            found.append(bool(near))
            if near:
                nearest = min(near, key=lambda step: abs(step.time_s - time_s))
                right_side.append(nearest.side == row["side"])
    return [
        Figure("paris", f"heel strikes found within {FOUND_WITHIN_S} s", _percent(found), "%", 97),
        Figure("paris", "those with the correct side", _percent(right_side), "%", 96),
    ]


def _turn_figures(site: Path) -> list[Figure]:
    """Regress the measured duration of each turn on its label's."""
    labels = {
        (row["participant_id"], row["trial"], row["phase"]): row
        for row in read_rows(site / "references.csv")
    }
    pairs: dict[str, list[tuple[float, float]]] = {"turn_around": [], "final_turn": []}
    for path in sorted(site.glob("*/*_sp.csv")):
        person, trial, _ = path.name.split("_")
        for found in upandgo.analyze(path, "tug", placement="pocket")[0].segments:
            if found.phase in pairs and (row := labels.get((person, trial, found.phase))):
                label_s = float(row["end_s"]) - float(row["start_s"])
                pairs[found.phase].append((label_s, found.duration_s))
    named = {"both turns": [*pairs["turn_around"], *pairs["final_turn"]]}
    named |= {f"`{phase}`": own for phase, own in pairs.items()}
    return [
        Figure("castellon", f"duration of {name} on its label's", _slope(own), "slope", 0.75)
        for name, own in named.items()
    ]


def _slope(pairs: Sequence[tuple[float, float]]) -> float:
    labelled_s, measured_s = np.transpose(pairs)
    return float(np.polyfit(labelled_s, measured_s, 1)[0])


def _percent(passed: Sequence[bool]) -> float:
    return float(100 * np.mean(passed))


if __name__ == "__main__":
    for figure in step_figures(Path(sys.argv[1])):
        print(f"{figure.key}: {figure.shown}{' (missed)' * figure.missed}")
