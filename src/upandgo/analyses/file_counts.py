"""What became of each site's files: received, measured, analysed, and why not."""

from typing import Any

import pandas as pd

from upandgo.analyses.frames import ResultRows, grouped
from upandgo.analyses.notes import Notes
from upandgo.analyses.panels import Frames
from upandgo.schemas.study import Study

_RECEIVED, _MEASURED, _ANALYSED = range(3)
_STAGES = {_RECEIVED: "not measured", _MEASURED: "not analysed"}


def run(frames: Frames, study: Study, notes: Notes) -> dict[str, ResultRows]:
    trials = [
        (trial.site, trial.source_path, True, *_trial_outcome(trial))
        for trial in frames["recordings"].itertuples()
    ]
    unmatched = [
        (site, path, False, _RECEIVED, "unmatched", "Its name matches no pattern of the site")
        for site, path in frames["unmatched"][["site", "source_path"]].itertuples(index=False)
    ]
    outcomes = pd.DataFrame(
        trials + unmatched, columns=["site", "source_path", "trials", "reached", "code", "reason"]
    )
    # A file of several trials is counted with the one that got furthest.
    outcomes = outcomes.sort_values(["reached", "code"], ascending=[False, True], kind="stable")
    outcomes["files"] = ~outcomes.duplicated(["site", "source_path"])

    stages = {"received": _RECEIVED, "measured": _MEASURED, "analysed": _ANALYSED}
    counts = [
        where
        | {
            f"n_{unit}_{name}": rows[unit][rows["reached"] >= stage].sum()
            for unit in ("files", "trials")
            for name, stage in stages.items()
        }
        for where, rows in grouped(outcomes, ["site"])
    ]
    lost = outcomes[outcomes["reached"] < _ANALYSED]
    losses = [
        where
        | {
            "stage": _STAGES[where["reached"]],
            "n_files": rows["files"].sum(),
            "n_trials": rows["trials"].sum(),
        }
        for where, rows in grouped(lost, ["site", "reached", "code", "reason"])
    ]
    return {"file_counts": counts, "file_losses": losses}


def _trial_outcome(trial: Any) -> tuple[int, str | None, str | None]:
    if not trial.measured:
        return _RECEIVED, trial.code, trial.title
    if not trial.has_cohort:
        return _MEASURED, "no_cohort", "The participant is in no known cohort"
    if trial.before_baseline:
        return _MEASURED, "before_baseline", "A visit before the baseline visit"
    if not trial.analysed:
        return _MEASURED, "later_visit", "A later visit, kept for change and reliability"
    return _ANALYSED, None, None
