"""Trials that deserve a look, because a value lies far from the rest of their cohort's."""

import numpy as np
import pandas as pd

from upandgo.analyses.frames import ResultRows, person_numbers
from upandgo.analyses.notes import Notes, people
from upandgo.analyses.panels import PERSON, Frames, Matrix, Panel, trial_panels
from upandgo.schemas.study import Study

MIN_PEOPLE = 8
# Above the usual 3.5, which some of a trial's two hundred features would pass by chance.
OUTLIER_ROBUST_Z = 5.0
_MAD_TO_SD = 1.4826


def run(frames: Frames, study: Study, notes: Notes) -> dict[str, ResultRows]:
    found = []
    for panel in trial_panels(frames):
        for cohort in panel.cohorts(study):
            person = person_numbers(cohort.rows)
            if person.nunique() < MIN_PEOPLE:
                notes.add(
                    cohort.where,
                    f"{cohort.where['cohort']} has {people(person.nunique())}, and looking for "
                    f"outliers needs {MIN_PEOPLE}.",
                )
                continue
            n_people = pd.DataFrame(cohort.values).notna().groupby(person).any().sum()
            found.append(_find_outliers(cohort.of_columns(n_people >= MIN_PEOPLE)))
    return {"outliers": found}


def _find_outliers(cohort: Panel) -> pd.DataFrame:
    z = _robust_z(cohort.values)
    # Jerk scores and durations have long tails by nature, so they must be far on both scales.
    positive = ~(cohort.values <= 0).any(axis=0)
    on_logs = _robust_z(np.log(cohort.values[:, positive]))
    z[:, positive] = np.where(np.abs(on_logs) < np.abs(z[:, positive]), on_logs, z[:, positive])

    rows, columns = np.nonzero(np.abs(z) > OUTLIER_ROBUST_Z)
    trials = cohort.rows[["recording_id", *PERSON]].iloc[rows].reset_index(drop=True)
    features = cohort.results(cohort_median=pd.DataFrame(cohort.values).median())
    return trials.join(features.iloc[columns].reset_index(drop=True)).assign(
        value=cohort.values[rows, columns], robust_z=z[rows, columns]
    )


def _robust_z(values: Matrix) -> Matrix:
    """Return distances from the median in scaled MADs; NaN where most values are equal."""
    deviations = pd.DataFrame(values) - pd.DataFrame(values).median()
    mad = deviations.abs().median()
    return (deviations / (_MAD_TO_SD * mad.where(mad > 1e-9))).to_numpy(copy=True)
