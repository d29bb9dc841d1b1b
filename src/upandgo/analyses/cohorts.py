"""Who is in each cohort, and each feature's reference values."""

from typing import Any

import numpy as np
import pandas as pd

from upandgo.analyses.frames import ResultRows
from upandgo.analyses.notes import MIN_GROUP_SIZE, Notes, people
from upandgo.analyses.panels import (
    PERSON,
    STRATUM,
    Frames,
    Panel,
    person_panels,
    variable_column,
    with_characteristics,
)
from upandgo.schemas.study import Study

_BODY = ("age_years", "height_cm", "weight_kg")
_PERCENTILES = {"p5": 0.05, "q1": 0.25, "q3": 0.75, "p95": 0.95}


def run(frames: Frames, study: Study, notes: Notes) -> dict[str, ResultRows]:
    sizes, characteristics, reference_values = [], [], []
    for panel in person_panels(frames):
        for cohort in with_characteristics(panel, frames, study).cohorts(study):
            members = cohort.rows
            sizes.append(
                cohort.where
                | {
                    "n": len(members),
                    "n_female": (members["sex"] == "F").sum(),
                    "n_male": (members["sex"] == "M").sum(),
                    "n_sites": members["site"].nunique(),
                }
            )
            scores = frames["scores"].merge(members[PERSON + STRATUM])
            characteristics += _characteristics(cohort.where, members, scores, study)
            reference_values.append(_reference_values(cohort))
            if len(cohort) < MIN_GROUP_SIZE:
                notes.add(
                    cohort.where,
                    f"{cohort.where['cohort']} has {people(len(cohort))}, and the spread of its "
                    f"reference values needs {MIN_GROUP_SIZE}.",
                )
    return {
        "cohort_sizes": sizes,
        "cohort_characteristics": characteristics,
        "reference_values": reference_values,
        "first_visits": frames["people"],
    }


def _characteristics(
    where: dict[str, Any], members: pd.DataFrame, scores: pd.DataFrame, study: Study
) -> list[dict[str, Any]]:
    known = [(name, members[name].dropna()) for name in _BODY]
    known += [(scale, scores["value"][scores["scale"] == scale]) for scale in study.all_scales]
    known += [
        (name, members[variable_column(name)].dropna())
        for name, variable in study.variables.items()
        if variable.type == "number"
    ]
    return [
        where
        | {"characteristic": name, "characteristic_order": order, "n": len(values)}
        | {"sd": values.std(), **values.agg(["mean", "median", "min", "max"])}
        for order, (name, values) in enumerate(known, 1)
        if len(values)
    ]


def _reference_values(cohort: Panel) -> pd.DataFrame:
    values = pd.DataFrame(cohort.values)
    spread = {"sd": values.std()} | {name: values.quantile(q) for name, q in _PERCENTILES.items()}
    enough = cohort.counts >= MIN_GROUP_SIZE
    return cohort.results(
        n=cohort.counts,
        n_missing=cohort.n_missing,
        mean=values.mean(),
        median=values.median(),
        min=values.min(),
        max=values.max(),
        **{name: np.where(enough, figures, np.nan) for name, figures in spread.items()},
    )
