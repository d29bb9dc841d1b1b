"""How well a feature repeats: ICC, SEM and MDC95, from two trials of one session."""

import math

import numpy as np
import pandas as pd

from upandgo.analyses.frames import ResultRows
from upandgo.analyses.icc import intraclass
from upandgo.analyses.notes import MIN_ICC_SIZE, Notes, people
from upandgo.analyses.panels import PERSON, Frames, Matrix, Panel, count_known, trial_panels, varies
from upandgo.core.spelling import natural_order
from upandgo.schemas.study import Study

_SEM_TO_MDC95 = 1.96 * math.sqrt(2)


def run(frames: Frames, study: Study, notes: Notes) -> dict[str, ResultRows]:
    tables = []
    for panel in trial_panels(frames):
        for cohort in panel.cohorts(study):
            first, second = (cohort.values[rows] for rows in _first_two_trials(cohort.rows))
            tables += repeatability(
                cohort, first, second, "within-session", "two measured trials at one visit", notes
            )
    return {"reliability": tables}


def repeatability(
    cohort: Panel, first: Matrix, second: Matrix, kind: str, needed: str, notes: Notes
) -> list[pd.DataFrame]:
    """Return the reliability of each column between two occasions, if enough people have both."""
    what = f"{kind} reliability in {cohort.where['cohort']}"
    if len(first) < MIN_ICC_SIZE:
        notes.add(
            cohort.where,
            f"No {what}: {people(len(first))} had {needed}, and an ICC needs {MIN_ICC_SIZE}.",
        )
        return []
    ratings = np.where(np.isnan(first + second), np.nan, [first, second])
    n = count_known(ratings[0])
    enough = n >= MIN_ICC_SIZE
    usable = enough & varies(ratings.reshape(2 * len(first), len(n)))
    too_few = f"fewer than {MIN_ICC_SIZE} people have both values"
    notes.left_out(cohort.where, cohort.columns[~enough], what, too_few)
    notes.left_out(cohort.where, cohort.columns[enough & ~usable], what, "the values are constant")

    ratings = ratings[:, :, usable]
    found = intraclass(ratings)
    table = cohort.of_columns(usable).results(
        n=n[usable],
        mean=np.nanmean(ratings, axis=(0, 1)),
        bias=np.nanmean(ratings[1] - ratings[0], axis=0),
        icc=found.icc,
        icc_lower=found.lower,
        icc_upper=found.upper,
        sem=found.sem,
        mdc95=_SEM_TO_MDC95 * found.sem,
        mdc95_percent=_percent_mdc95(ratings),
    )
    return [table]


def _percent_mdc95(ratings: Matrix) -> Matrix:
    """Return the MDC in per cent where the error grows with the value, and NaN elsewhere.

    The two models, of constant and of proportional error, have one parameter each. The one with
    the higher likelihood is chosen; the geometric mean puts both in the feature's own unit.
    """
    percent = np.full(ratings.shape[2], np.nan)
    positive = ~(ratings <= 0).any(axis=(0, 1))
    ratings, logs = ratings[:, :, positive], np.log(ratings[:, :, positive])
    sem, log_sem = (np.sqrt(np.nanmean((r[1] - r[0]) ** 2, axis=0) / 2) for r in (ratings, logs))
    fits_better = log_sem * np.exp(np.nanmean(logs, axis=(0, 1))) < sem
    percent[positive] = np.where(fits_better, 100 * np.expm1(_SEM_TO_MDC95 * log_sem), np.nan)
    return percent


def _first_two_trials(trials: pd.DataFrame) -> tuple[pd.Index, pd.Index]:
    """Find each person's first and second trial, at their first visit that has two."""
    place = {trial: i for i, trial in enumerate(sorted(set(trials["trial"]), key=natural_order))}
    trials = trials.assign(place=trials["trial"].map(place))
    trials = trials.sort_values([*PERSON, "visit_order", "place"])
    repeated = trials[trials.duplicated([*PERSON, "visit"], keep=False)].groupby(PERSON)
    return repeated.nth(0).index, repeated.nth(1).index
