"""Each cohort's difference from the reference cohort, once age and sex are allowed for."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import special

from upandgo.analyses.comparisons import against_reference
from upandgo.analyses.confounds import confounded_with
from upandgo.analyses.frames import ResultRows
from upandgo.analyses.notes import MIN_GROUP_SIZE, Notes, listed, people
from upandgo.analyses.panels import (
    PERSON,
    Frames,
    Matrix,
    Panel,
    count_known,
    person_panels,
    varies,
)
from upandgo.analyses.significance import p_value_columns
from upandgo.schemas.study import Study

_WHAT = "adjusted difference"
_COVARIATES = {"age": "age_years", "sex": "sex"}


def run(frames: Frames, study: Study, notes: Notes) -> dict[str, ResultRows]:
    differences = []
    for panel in person_panels(frames):
        panel = replace(panel, rows=panel.rows.merge(frames["participants"], "left", PERSON))
        for pair in against_reference(panel, study, notes, _WHAT, MIN_GROUP_SIZE):
            if covariates := _usable_covariates(pair, notes):
                differences.append(_differences(pair, covariates, notes))
    return {"adjusted_differences": differences}


def _usable_covariates(pair: Panel, notes: Notes) -> list[str]:
    """Return both covariates, or the one that is known for enough people of each cohort."""
    cohort, reference = pair.where["cohort"], pair.where["reference_cohort"]
    for covariates in (["age", "sex"], ["age"], ["sex"]):
        complete = pair.rows.dropna(subset=[_COVARIATES[name] for name in covariates])
        if (
            min((complete["cohort"] == code).sum() for code in (cohort, reference))
            >= MIN_GROUP_SIZE
        ):
            break
    else:
        notes.add(
            pair.where,
            f"No {_WHAT} for {cohort}: age and sex are known for fewer than {MIN_GROUP_SIZE} "
            f"people of {cohort} or of {reference}. Add them to the participants table.",
        )
        return []

    if len(covariates) == 1:
        notes.add(
            pair.where,
            f"{cohort} is adjusted for {covariates[0]} alone: under {MIN_GROUP_SIZE} people of "
            f"{cohort} or of {reference} have both age and sex.",
        )
    if missing := len(pair) - len(complete):
        notes.add(
            pair.where,
            f"The {_WHAT}s of {cohort} leave out {people(missing)} with no "
            f"{' or no '.join(covariates)}.",
        )
    ages = complete.groupby("cohort")["age_years"]
    if "age" in covariates and ages.min().max() > ages.max().min():
        notes.add(
            pair.where,
            f"The ages of {cohort} and {reference} do not overlap, so adjusting for age "
            "extrapolates. Read these differences with care.",
        )
    return covariates


def _differences(pair: Panel, covariates: list[str], notes: Notes) -> pd.DataFrame:
    cohort = pair.where["cohort"]
    names = [_COVARIATES[name] for name in covariates]
    pair = pair.of_rows(pair.rows[names].notna().all(axis=1))
    member = (pair.rows["cohort"] == cohort).to_numpy()
    n, n_reference = count_known(pair.values[member]), count_known(pair.values[~member])
    enough = np.minimum(n, n_reference) >= MIN_GROUP_SIZE
    testable = enough & varies(pair.values)

    dummies = pd.get_dummies(pair.rows[names], columns=["sex"] if "sex" in names else [])
    design = np.column_stack([member, np.ones(len(pair)), dummies.to_numpy(float)])
    # Features that are known for the same people share one fit.
    fits = np.full((5, len(testable)), np.nan)
    patterns, pattern_of = np.unique(~np.isnan(pair.values), axis=1, return_inverse=True)
    for index, known in enumerate(patterns.T):
        columns = testable & (pattern_of.ravel() == index)
        if columns.any():
            fits[:, columns] = _regress(design[known], pair.values[np.ix_(known, columns)])
    fitted = ~np.isnan(fits).any(axis=0)

    what = f"{_WHAT} of {cohort}"
    for skipped, why in (
        (
            ~enough,
            f"one of the two cohorts has fewer than {MIN_GROUP_SIZE} people with a value",
        ),
        (enough & ~testable, "the values are constant"),
        (
            testable & ~fitted,
            f"{listed(covariates)} would explain the cohort, or the values, in full",
        ),
    ):
        notes.left_out(pair.where, pair.columns[skipped], what, why)

    unadjusted, difference, error, residual_sd, degrees_of_freedom = fits[:, fitted]
    margin = special.stdtrit(degrees_of_freedom, 0.975) * error
    return pair.of_columns(fitted).results(
        n=n[fitted],
        n_reference=n_reference[fitted],
        covariates=listed(covariates),
        unadjusted_difference=unadjusted,
        difference=difference,
        difference_lower=difference - margin,
        difference_upper=difference + margin,
        effect_size=difference / residual_sd,
        confounded_with=confounded_with(pair.rows, cohort, pair.where["reference_cohort"]),
        **p_value_columns(2 * special.stdtr(degrees_of_freedom, -np.abs(difference / error))),
    )


def _regress(design: Matrix, values: Matrix) -> Matrix:
    """Fit least squares for the design's first column, which marks the cohort.

    The rows are the plain difference, the adjusted one, its standard error, the residual SD and
    the degrees of freedom. The error is HC3, since patients vary more than healthy people do.
    """
    rank = np.linalg.matrix_rank(design)
    degrees_of_freedom = len(design) - rank
    inverse = np.linalg.pinv(design, rtol=1e-10)
    leverage = np.einsum("ij,ji->i", design, inverse)
    # The only person of their sex is fitted exactly, and must have no say in the difference.
    exact = leverage > 1 - 1e-9
    if rank == np.linalg.matrix_rank(design[:, 1:]) or (np.abs(inverse[0, exact]) > 1e-9).any():
        return np.full((5, values.shape[1]), np.nan)

    residuals = values - design @ (inverse @ values)
    weights = inverse[0, ~exact] / (1 - leverage[~exact])
    error = np.sqrt(weights**2 @ residuals[~exact] ** 2)
    member = design[:, 0] == 1
    return np.array(
        [
            values[member].mean(axis=0) - values[~member].mean(axis=0),
            inverse[0] @ values,
            np.where(error > 1e-9 * values.std(axis=0), error, np.nan),
            np.sqrt((residuals**2).sum(axis=0) / degrees_of_freedom),
            np.full(values.shape[1], degrees_of_freedom),
        ]
    )
