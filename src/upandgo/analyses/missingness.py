"""Counts the missing values and the lost visits, by cohort, site, visit and cause."""

import numpy as np
import pandas as pd

from upandgo.analyses.frames import ResultRows, grouped
from upandgo.analyses.losses import Losses, missing_warnings
from upandgo.analyses.notes import Notes
from upandgo.analyses.panels import PERSON, STRATUM, Frames
from upandgo.schemas.study import Study

_GROUP = [*STRATUM, "cohort", "site", "visit"]
_UNKNOWN = "The cause was not recorded"


def run(frames: Frames, study: Study, notes: Notes) -> dict[str, ResultRows]:
    listed = frames["listed"].dropna(subset="cohort")
    if listed.empty or frames["recorded"].empty:
        return {"missingness": []}
    visits = frames["recorded"].merge(listed, on=PERSON)
    sizes = visits.groupby(_GROUP, as_index=False)["measured"].agg(["size", "sum"])
    rejected = (
        visits[~visits["measured"]]
        .groupby([*_GROUP, "error"], as_index=False)
        .agg(n_missing=("error", "size"), reason=("error_title", "first"))
        .rename(columns={"error": "cause"})
        .merge(sizes.rename(columns={"size": "n"}), on=_GROUP)
        .assign(feature=None, n_trials_missing=None)
    )
    withheld = frames["missing_values"].merge(sizes.rename(columns={"sum": "n"}), on=_GROUP)
    reasons = dict(frames["causes"][["cause", "reason"]].itertuples(index=False))
    withheld["reason"] = withheld["cause"].map(reasons)
    _note_uneven_rejections(visits, study, notes)
    return {
        "missingness": [
            table.assign(reason=table["reason"].astype("string").fillna(_UNKNOWN))
            for table in (rejected, withheld)
            if len(table)
        ]
    }


def _note_uneven_rejections(visits: pd.DataFrame, study: Study, notes: Notes) -> None:
    """Warn where a cohort loses whole visits more or less often than the reference cohort."""
    reference = study.reference_cohort
    for where, own in grouped(visits, STRATUM):
        losses = {
            str(cohort): Losses(np.array([(~measured).sum()]), np.array([len(measured)]))
            for cohort, measured in own.groupby("cohort")["measured"]
        }
        if reference not in losses:
            continue
        for cohort in sorted(losses.keys() - {reference}):
            pair = {code: losses[code] for code in (cohort, reference)}
            if missing_warnings(pair)[0]:
                counts = " and ".join(
                    f"{lost.item()} of {n.item()} visits in {code}"
                    for code, (lost, n) in pair.items()
                )
                notes.add(
                    where | {"cohort": cohort},
                    f"Every trial was rejected at {counts}. The people who are missing may differ "
                    "from the others, which would bias every comparison of these cohorts.",
                )
