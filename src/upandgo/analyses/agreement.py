"""Technical validity: every method's automatic segments against the sites' references."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from upandgo.analyses.bootstrap import mean_interval
from upandgo.analyses.boundaries import accuracy_ad, sample_scores
from upandgo.analyses.frames import ResultRows, grouped, person_numbers
from upandgo.analyses.notes import MIN_GROUP_SIZE, Notes, people
from upandgo.analyses.panels import STRATUM, Frames
from upandgo.analyses.tables.validity import WHOLE_TEST, WHOLE_WALK
from upandgo.analyses.trial_errors import trial_errors
from upandgo.schemas.study import Study

_PHASE = ["phase_order", "phase", "kind"]
_METHOD = [*STRATUM, "method", "trained_on"]


def run(frames: Frames, study: Study, notes: Notes) -> dict[str, ResultRows]:
    seed = study.statistics.seed
    runs = frames["method_runs"].assign(person=person_numbers)
    trials = trial_errors(runs, frames)

    def scored(keys: list[str]) -> ResultRows:
        return [where | _scores(rows, seed) for where, rows in grouped(trials, keys + _PHASE)]

    summaries = []
    for where, own_runs in grouped(runs, _METHOD):
        own = trials[(trials[_METHOD] == pd.Series(where)).all(axis=1)]
        summaries.append(where | _summary(own_runs, own, seed))
    _add_notes(runs, trials, notes)
    return {
        "agreement": scored(["site", *STRATUM, "cohort", "method"]),
        "agreement_by_cohort": scored([*STRATUM, "cohort", "method", "trained_on"]),
        "agreement_by_method": scored(_METHOD),
        "agreement_trials": trials,
        "method_summary": summaries,
        "condition_rates": frames["conditions"].assign(pass_rate=lambda c: c["n_passed"] / c["n"]),
    }


def _scores(trials: pd.DataFrame, seed: int) -> dict[str, Any]:
    """Return one phase's measures over some trials."""
    person, found = trials["person"].to_numpy(), trials["found"].to_numpy(bool)
    times, references = _edges(trials, "{}_s"), _edges(trials, "reference_{}_s")
    step_time, overlap = _column(trials, "step_time_s"), _column(trials, "jaccard")
    scores: dict[str, Any] = {
        "n": len(trials),
        "n_failed": (~found).sum(),
        "n_people": len(np.unique(person)),
        "n_trained_on": trials["trained_on"].sum(),
        "jaccard": _mean(overlap),
        "jaccard_found": _mean(overlap[found]),
        "start_accuracy_ad": accuracy_ad(times[0], references[0], step_time),
        "end_accuracy_ad": accuracy_ad(times[1], references[1], step_time),
        "accuracy_ad": accuracy_ad(times, references, step_time),
    }
    for name in ("start", "end", "duration"):
        error = _column(trials, f"{name}_error_s")
        scores[f"n_{name}"] = (~np.isnan(error)).sum()
        for measure, values in ((f"{name}_mae", np.abs(error)), (f"{name}_bias", error)):
            scores[f"{measure}_s"] = _mean(values)
            if name == "duration":
                ends = mean_interval(values, person, seed)
                scores[f"{measure}_lower_s"], scores[f"{measure}_upper_s"] = ends
    lengths = _column(trials, "duration_s")
    by_sample = sample_scores(times[0], times[1], references[0], references[1], lengths)
    return scores | by_sample._asdict()


def _summary(runs: pd.DataFrame, trials: pd.DataFrame, seed: int) -> dict[str, Any]:
    """Return one method's measures over all its phases."""
    failed = ~runs["succeeded"].astype(bool)
    referenced = runs["recording_id"].isin(trials["recording_id"])
    # Walks share their boundaries with these, so they would count each a second time.
    events = trials[trials["kind"].isin(["transfer", "turn"])]
    total = trials[trials["phase"] == WHOLE_TEST]
    total_error = np.abs(_column(total, "duration_error_s"))
    lower, upper = mean_interval(total_error, total["person"].to_numpy(), seed)
    summary = {
        "n": len(runs),
        "n_failed": failed.sum(),
        "n_people": runs["person"].nunique(),
        "median_elapsed_s": runs["elapsed_s"][~failed].dropna().median(),
        "n_referenced": referenced.sum(),
        "n_referenced_failed": (referenced & failed).sum(),
        "boundary_mae_s": _mean(np.abs(_edges(events, "{}_error_s"))),
        "accuracy_ad": accuracy_ad(
            _edges(events, "{}_s"), _edges(events, "reference_{}_s"), _column(events, "step_time_s")
        ),
        "total_time_mae_s": _mean(total_error),
        "total_time_mae_lower_s": lower,
        "total_time_mae_upper_s": upper,
    }
    for name, rows in {
        "transfer": trials[trials["kind"] == "transfer"],
        "turn": trials[trials["kind"] == "turn"],
        "walk": trials[trials["phase"] == WHOLE_WALK],
    }.items():
        summary[f"{name}_mae_s"] = _mean(np.abs(_edges(rows, "{}_error_s")))
        summary[f"{name}_jaccard"] = _mean(_column(rows, "jaccard"))
    return summary


def _add_notes(runs: pd.DataFrame, trials: pd.DataFrame, notes: Notes) -> None:
    for where, own_runs in grouped(runs, STRATUM):
        own = trials[trials["recording_id"].isin(own_runs["recording_id"])]
        n_people = own["person"].nunique()
        if n_people == 0:
            notes.add(where, "No trial has reference times, so no method's boundaries are scored.")
        elif n_people < MIN_GROUP_SIZE:
            notes.add(
                where,
                f"Reference times come from {people(n_people)}, and an interval needs "
                f"{MIN_GROUP_SIZE}. The errors describe these trials only.",
            )
        if n_unjudged := own["person"][own["found"] & own["step_time_s"].isna()].nunique():
            notes.add(
                where,
                f"AccuracyAD leaves out the boundaries found for {people(n_unjudged)} with no "
                "measured cadence, and so no step time.",
            )
        for method, seen in own[own["trained_on"]].groupby("method"):
            notes.add(
                where,
                f"The model of {method} was trained on {people(seen['person'].nunique())} scored "
                "here, on whom it looks better than it is. Judge it by the other people.",
            )


def _column(trials: pd.DataFrame, name: str) -> NDArray[np.float64]:
    return trials[name].to_numpy(float, na_value=np.nan)


def _edges(trials: pd.DataFrame, pattern: str) -> NDArray[np.float64]:
    return np.array([_column(trials, pattern.format(edge)) for edge in ("start", "end")])


def _mean(values: NDArray[np.float64]) -> float:
    known = values[~np.isnan(values)]
    return float(known.mean()) if known.size else np.nan
