"""Models each primary feature over all visits, with a linear mixed model from statsmodels."""

import warnings

import numpy as np
import pandas as pd
from scipy import special

from upandgo.analyses.frames import ResultRows, person_numbers
from upandgo.analyses.notes import MIN_GROUP_SIZE, Notes
from upandgo.analyses.paired import visit_setting
from upandgo.analyses.panels import Frames, Matrix, Panel, visit_panels
from upandgo.analyses.significance import p_value_columns
from upandgo.schemas.study import Study


def run(frames: Frames, study: Study, notes: Notes) -> dict[str, ResultRows]:
    tables: list[pd.DataFrame] = []
    n_visits = frames["recordings"]["visit"].nunique()
    if n_visits < 2 or not study.statistics.primary_features:
        if n_visits > 2:
            notes.add(
                {},
                "No model of change over all visits: it is fitted to the features that "
                "`primary_features` names, under `statistics` in the study's settings.",
            )
        return {"change_models": tables}

    baseline, order = (visit_setting(frames, n) for n in ("baseline_visit", "visit_order_note"))
    for panel in visit_panels(frames):
        for cohort in panel.of_columns(panel.is_primary(study)).cohorts(study):
            if person_numbers(cohort.rows).duplicated().any():
                tables += _cohort_models(cohort, baseline, notes)
    if tables and order:
        notes.add({}, order)
    return {"change_models": [table.assign(visit_order_note=order) for table in tables]}


def _cohort_models(cohort: Panel, baseline: str | None, notes: Notes) -> list[pd.DataFrame]:
    what = f"model of change in {cohort.where['cohort']}"
    rows = cohort.rows.assign(person=person_numbers)
    tables = []
    for index, values in enumerate(cohort.values.T):
        column = cohort.columns.iloc[[index]]
        own = rows.assign(value=values).dropna(subset="value")
        own = own[own.groupby("visit")["value"].transform("size") >= MIN_GROUP_SIZE]
        visits = list(own.sort_values("visit_order")["visit"].unique())
        if baseline is not None:
            visits = visits[visits.index(baseline) :] if baseline in visits else []
            own = own[own["visit"].isin(visits)]
        if (own["person"].value_counts() > 1).sum() < MIN_GROUP_SIZE:
            why = f"fewer than {MIN_GROUP_SIZE} people have a value at the baseline and later"
            notes.left_out(cohort.where, column, what, why)
        elif (fit := fit_visit_model(own, visits)) is None:
            notes.left_out(cohort.where, column, what, "the model could not be fitted")
        else:
            tables.append(fit.assign(**cohort.where, **column.iloc[0][["feature", "path_m"]]))
    if not tables:
        return []
    table = pd.concat(tables, ignore_index=True)
    return [table.assign(**p_value_columns(table["p_value"].to_numpy()))]


def fit_visit_model(rows: pd.DataFrame, visits: list[str]) -> pd.DataFrame | None:
    """Fit `value` by REML, with fixed effects of `visit` and `site` and an intercept by `person`.

    Returns a row for each visit after the first, or None if the data cannot support the model.
    """
    from statsmodels.regression.mixed_linear_model import MixedLM, MixedLMParams

    later = (rows["visit"].to_numpy()[:, None] == np.array(visits[1:], object)).astype(float)
    sites = pd.get_dummies(rows["site"]).to_numpy(float)
    design, n_later = np.hstack([later, sites]), len(visits) - 1
    person, n_people = rows["person"].to_numpy(), rows["person"].nunique()
    # Standard units keep the optimizer's tolerances right for every feature.
    sd = rows["value"].std() or 1
    values = (rows["value"].to_numpy() - rows["value"].mean()) / sd

    within = pd.DataFrame(np.column_stack([later, values]))
    within = (within - within.groupby(person).transform("mean")).to_numpy()
    slopes, _, rank, _ = np.linalg.lstsq(within[:, :-1], within[:, -1])
    degrees_of_freedom = int(len(rows) - n_people - rank)
    squares = ((within[:, -1] - within[:, :-1] @ slopes) ** 2).sum()
    if squares < 1e-12 or np.linalg.matrix_rank(design) < design.shape[1]:
        return None
    # Each step of the optimizer visits every person, so it starts near the answer.
    total = (values - design @ np.linalg.lstsq(design, values)[0]).var(ddof=design.shape[1])
    ratio = np.array([[max(total * degrees_of_freedom / squares - 1, 0.01)]])
    start = MixedLMParams.from_components(np.zeros(design.shape[1]), ratio)
    with warnings.catch_warnings():
        # statsmodels warns when people barely differ, which is a valid result.
        warnings.simplefilter("ignore")
        try:
            fit = MixedLM(values, design, person).fit(start, method=["bfgs", "powell"])
        except np.linalg.LinAlgError:
            return None
    if not fit.converged:
        return None

    person_variance = np.asarray(fit.cov_re).item()
    covariance = fit.scale * _unit_covariance(design, person, person_variance / fit.scale)
    covariance = covariance[:n_later, :n_later]
    change, error = fit.fe_params[:n_later], np.sqrt(np.diag(covariance))
    f_statistic = change @ np.linalg.solve(covariance, change) / n_later
    margin = special.stdtrit(degrees_of_freedom, 0.975) * error
    return pd.DataFrame(
        {
            "first_visit": visits[0],
            "visit": visits[1:],
            "n": n_people,
            "n_at_visit": later.sum(axis=0),
            "n_sites": sites.shape[1],
            "change": sd * change,
            "change_lower": sd * (change - margin),
            "change_upper": sd * (change + margin),
            "degrees_of_freedom": degrees_of_freedom,
            "p_value": 2 * special.stdtr(degrees_of_freedom, -np.abs(change / error)),
            "p_any_change": special.fdtrc(n_later, degrees_of_freedom, f_statistic),
            "person_sd": sd * np.sqrt(person_variance),
            "residual_sd": sd * np.sqrt(fit.scale),
        }
    )


def _unit_covariance(design: Matrix, person: np.ndarray, variance_ratio: float) -> Matrix:
    """Return the fixed effects' covariance by generalized least squares, per residual variance.

    statsmodels' own comes from the Hessian, and can be negative where people barely differ.
    """
    by_person = pd.DataFrame(design).groupby(person)
    sums, sizes = by_person.sum().to_numpy(), by_person.size().to_numpy()
    shrinkage = variance_ratio / (1 + sizes * variance_ratio)
    return np.linalg.inv(design.T @ design - (sums.T * shrinkage) @ sums)
