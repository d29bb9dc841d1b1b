"""Chooses the covariates that a comparison of two cohorts can be adjusted for."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from upandgo.analyses.comparisons import is_member
from upandgo.analyses.confounds import MIN_OVERLAP, overlap_of
from upandgo.analyses.notes import MIN_GROUP_SIZE, Notes, listed, people
from upandgo.analyses.panels import Matrix, Panel, variable_column
from upandgo.schemas.study import Study

# Cohorts whose means lie this many SDs apart share less than half of their distributions.
MAX_GAP_SD = 1.5
_SHORT_NAMES = {"age_years": "age", "height_cm": "height", "weight_kg": "weight"}


class Covariate(NamedTuple):
    name: str
    column: str
    is_category: bool


def usable_covariates(pair: Panel, study: Study, notes: Notes) -> list[Covariate]:
    """Take the study's covariates in order, skipping each that would leave too few people."""
    cohort, reference = pair.where["cohort"], pair.where["reference_cohort"]
    member, complete = is_member(pair), np.ones(len(pair), bool)
    usable, skipped = [], []
    for covariate in _declared(study):
        known = complete & pair.rows[covariate.column].notna().to_numpy()
        if min((known & member).sum(), (known & ~member).sum()) >= MIN_GROUP_SIZE:
            usable.append(covariate)
            complete = known
        else:
            skipped.append(covariate.name)
    if skipped:
        notes.add(
            pair.where,
            f"{cohort} is not adjusted for {listed(skipped)}: fewer than {MIN_GROUP_SIZE} people "
            f"of {cohort} or of {reference} have the values. Add them to the participants table.",
        )
    if missing := int((~complete).sum()):
        notes.add(
            pair.where,
            f"The adjusted differences of {cohort} leave out {people(missing)} with no "
            f"{' or no '.join(covariate.name for covariate in usable)}.",
        )
    return usable


def design_matrix(rows: pd.DataFrame, covariates: list[Covariate]) -> Matrix:
    """Return a column for each number, and one for each level of each category."""
    columns = [
        pd.get_dummies(rows[c.column]) if c.is_category else rows[[c.column]] for c in covariates
    ]
    return np.hstack([np.empty((len(rows), 0)), *(part.to_numpy(float) for part in columns)])


def inseparable_from(pair: Panel, covariates: list[Covariate], notes: Notes) -> str | None:
    """Name the covariates in which the two cohorts barely overlap, with a note for each."""
    cohort, reference, member = (
        pair.where["cohort"],
        pair.where["reference_cohort"],
        is_member(pair),
    )
    names = []
    for name, column, is_category in covariates:
        own, others = pair.rows[column][member], pair.rows[column][~member]
        if is_category:
            apart, seen = overlap_of(own, others) < MIN_OVERLAP, ""
        else:
            sd = np.sqrt((own.var() + others.var()) / 2)
            apart = abs(own.mean() - others.mean()) > MAX_GAP_SD * sd + 1e-9
            apart |= own.min() > others.max() or own.max() < others.min()
            seen = f" ({own.min():g} to {own.max():g}, and {others.min():g} to {others.max():g})"
        if apart:
            names.append(name)
            notes.add(
                pair.where,
                f"{cohort} and {reference} barely overlap in {name}{seen}. The data cannot "
                f"separate the effect of the cohort from that of {name}. A difference that "
                "disappears after adjustment may come from either.",
            )
    return listed(names) or None


def _declared(study: Study) -> list[Covariate]:
    return [
        Covariate(name, variable_column(name), study.variables[name].type == "category")
        if name in study.variables
        else Covariate(_SHORT_NAMES.get(name, name), name, name == "sex")
        for name in dict.fromkeys(study.statistics.covariates)
        # Site is added wherever the design allows it.
        if name != "site"
    ]
