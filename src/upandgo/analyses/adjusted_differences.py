"""Estimates each cohort's difference from the reference cohort, given covariates and site."""

import numpy as np
import pandas as pd
from scipy import special

from upandgo.analyses.comparisons import (
    against_reference,
    is_member,
    n_at_shared_sites,
    site_numbers,
)
from upandgo.analyses.confounds import confounded_with
from upandgo.analyses.covariates import (
    Covariate,
    design_matrix,
    inseparable_from,
    usable_covariates,
)
from upandgo.analyses.frames import ResultRows
from upandgo.analyses.losses import Losses, missing_warnings, note_uneven_losses
from upandgo.analyses.notes import MIN_GROUP_SIZE, Notes, feature_list, listed
from upandgo.analyses.panels import (
    Frames,
    Panel,
    count_known,
    known_patterns,
    person_panels,
    varies,
    with_characteristics,
)
from upandgo.analyses.regression import fit_difference
from upandgo.analyses.significance import p_value_columns
from upandgo.schemas.study import Study

_WHAT = "adjusted difference"


def run(frames: Frames, study: Study, notes: Notes) -> dict[str, ResultRows]:
    differences = []
    for panel in person_panels(frames):
        panel = with_characteristics(panel, frames, study)
        for pair in against_reference(panel, study, notes, _WHAT, MIN_GROUP_SIZE):
            covariates = usable_covariates(pair, study, notes)
            pair = pair.of_rows(pair.rows[[c.column for c in covariates]].notna().all(axis=1))
            shares_sites = _check_sites(pair, notes)
            if not covariates and not shares_sites:
                # With nothing to adjust for, only the primary features still need an interval.
                pair = pair.of_columns(pair.is_primary(study))
            if not pair.columns.empty:
                differences.append(_differences(pair, covariates, study, notes))
    return {"adjusted_differences": differences}


def _check_sites(pair: Panel, notes: Notes) -> bool:
    """Say whether the cohorts can be compared within sites, with a note where they barely can."""
    cohort, reference = pair.where["cohort"], pair.where["reference_cohort"]
    sites = site_numbers(pair)
    n_shared = n_at_shared_sites(is_member(pair), sites)
    if not n_shared:
        notes.add(
            pair.where,
            f"{cohort} and {reference} share no site, so site cannot be adjusted for. Their "
            "difference may come from the sites.",
        )
    elif n_shared < MIN_GROUP_SIZE:
        notes.add(
            pair.where,
            f"The sites that {cohort} and {reference} share hold only {n_shared} of one cohort's "
            "people. A difference that is adjusted for site depends on them, and is uncertain.",
        )
    return bool(n_shared and sites.any())


def _differences(
    pair: Panel, covariates: list[Covariate], study: Study, notes: Notes
) -> pd.DataFrame:
    cohort, reference = pair.where["cohort"], pair.where["reference_cohort"]
    names, member = [covariate.name for covariate in covariates], is_member(pair)
    what = f"{_WHAT} of {cohort}"
    enough = np.minimum(*(count_known(pair.values[m]) for m in (member, ~member))) >= MIN_GROUP_SIZE
    testable = enough & varies(pair.values)
    too_few = f"one of the two cohorts has fewer than {MIN_GROUP_SIZE} people with a value"
    notes.left_out(pair.where, pair.columns[~enough], what, too_few)
    notes.left_out(pair.where, pair.columns[enough & ~testable], what, "the values are constant")

    pair = pair.of_columns(testable)
    fits = _fit(pair, covariates)
    fitted = fits["error"].notna().to_numpy()
    why = f"{listed(names) or 'the model'} would fully explain the cohort or the values"
    notes.left_out(pair.where, pair.columns[~fitted], what, why)
    pair, fits = pair.of_columns(fitted), fits[fitted].reset_index(drop=True)
    if (unadjusted := fits["site_lost"] > 0).any() and n_at_shared_sites(
        member, site_numbers(pair)
    ):
        notes.add(
            pair.where,
            f"In {cohort}, site cannot be adjusted for in "
            f"{feature_list(pair.columns[unadjusted])}: too few people with a value share a site "
            "with the other cohort.",
        )

    warnings = missing_warnings(
        {cohort: Losses.of(pair, member), reference: Losses.of(pair, ~member)}
    )
    note_uneven_losses(notes, pair, warnings, f"{cohort} and {reference}")
    own, others = pd.DataFrame(pair.values[member]), pd.DataFrame(pair.values[~member])
    difference, error, by_site = fits["difference"], fits["error"], fits["by_site"] > 0
    margin = special.stdtrit(fits["degrees_of_freedom"], 0.975) * error
    p_values = 2 * special.stdtr(fits["degrees_of_freedom"], -np.abs(difference / error))
    return pair.results(
        n=own.count(),
        n_reference=others.count(),
        covariates=[listed(names + ["site"] * site) or None for site in by_site],
        unadjusted_difference=own.mean() - others.mean(),
        difference=difference,
        difference_lower=difference - margin,
        difference_upper=difference + margin,
        effect_size=difference / fits["residual_sd"],
        **p_value_columns(p_values.to_numpy(), pair.is_primary(study)),
        **confounded_with(pair.rows, cohort, reference),
        site_adjusted=by_site,
        inseparable_from=inseparable_from(pair, covariates, notes),
        missing_warning=warnings,
    )


def _fit(pair: Panel, covariates: list[Covariate]) -> pd.DataFrame:
    """Fit each column, with site if the people who have it allow that. NaN marks no fit."""
    member, sites = is_member(pair), site_numbers(pair)
    design = design_matrix(pair.rows, covariates)
    names = ["difference", "error", "residual_sd", "degrees_of_freedom", "by_site", "site_lost"]
    fits = np.full((len(names), len(pair.columns)), np.nan)
    for known, columns in known_patterns(pair.values):
        own, at, values = member[known], sites[known], pair.values[:, columns][known]
        several_sites = bool(np.ptp(at))
        fit = fit_difference(own, design[known], at, values)
        by_site = several_sites and fit is not None
        if several_sites and not by_site:
            fit = fit_difference(own, design[known], np.zeros_like(at), values)
        if fit is None:
            continue
        degrees_of_freedom = fit.degrees_of_freedom
        if by_site and (n_shared := n_at_shared_sites(own, at)) < MIN_GROUP_SIZE:
            # The standard error then comes from these few people, however many others there are.
            degrees_of_freedom = min(degrees_of_freedom, max(n_shared - 1, 1))
        fits[:3, columns] = fit[:3]
        fits[3:, columns] = [[degrees_of_freedom], [by_site], [several_sites and not by_site]]
    return pd.DataFrame(fits.T, columns=names)
