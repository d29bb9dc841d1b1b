"""Construct validity: each feature against each of a cohort's clinical scales."""

from dataclasses import replace

import numpy as np
import pandas as pd

from upandgo.analyses.comparisons import site_numbers
from upandgo.analyses.frames import ResultRows
from upandgo.analyses.losses import Losses, missing_warnings, note_uneven_losses
from upandgo.analyses.notes import MIN_CORRELATION_SIZE, Notes, feature_list, people
from upandgo.analyses.panels import PERSON, STRATUM, Frames, Panel, person_panels, varies
from upandgo.analyses.permutations import stratified_spearman
from upandgo.analyses.ranks import Correlation, spearman
from upandgo.analyses.significance import ALPHA, adjust_by_family, p_value_columns
from upandgo.schemas.study import Study

# The usual step between a weak, a moderate and a strong correlation.
MAX_POOLING_SHIFT = 0.3


def run(frames: Frames, study: Study, notes: Notes) -> dict[str, ResultRows]:
    scores, correlations = frames["scores"], []
    if not any(cohort.scales for cohort in study.cohorts.values()):
        if len(frames["people"]):
            notes.add({}, "No correlations: no cohort lists any `scales` in the study's settings.")
        return {"correlations": [], "first_visit_scores": scores}

    for panel in person_panels(frames):
        for cohort in panel.cohorts(study):
            for scale in dict.fromkeys(study.cohorts[cohort.where["cohort"]].scales):
                own = scores.loc[scores["scale"] == scale, [*PERSON, *STRATUM, "value"]]
                rows = cohort.rows.merge(own, "left", PERSON + STRATUM, validate="1:1")
                scored = replace(cohort, rows=rows).of_rows(rows["value"].notna(), scale=scale)
                if _has_scores(scored, len(cohort), notes):
                    correlations.append(_correlate(scored, study, notes))
    return {"correlations": correlations, "first_visit_scores": scores}


def _has_scores(scored: Panel, cohort_size: int, notes: Notes) -> bool:
    cohort, scale = scored.where["cohort"], scored.where["scale"]
    if len(scored) < MIN_CORRELATION_SIZE:
        notes.add(
            scored.where,
            f"No correlations with {scale} in {cohort}: {people(len(scored))} of {cohort_size} "
            f"had a score at their baseline visit, and {MIN_CORRELATION_SIZE} are needed.",
        )
        return False
    if scored.rows["value"].nunique() == 1:
        notes.add(
            scored.where, f"No correlations with {scale} in {cohort}: every score is the same."
        )
        return False
    if missing := cohort_size - len(scored):
        notes.add(
            scored.where,
            f"The correlations with {scale} in {cohort} leave out {people(missing)} with no score "
            "at their baseline visit.",
        )
    return True


def _correlate(scored: Panel, study: Study, notes: Notes) -> pd.DataFrame:
    score = scored.rows["value"].to_numpy(float)[:, None]
    paired_scores = np.where(np.isnan(scored.values), np.nan, score)
    enough = scored.counts >= MIN_CORRELATION_SIZE
    usable = enough & varies(scored.values) & varies(paired_scores)

    what = f"correlation with {scored.where['scale']} in {scored.where['cohort']}"
    too_few = f"fewer than {MIN_CORRELATION_SIZE} people have both a value and a score"
    notes.left_out(scored.where, scored.columns[~enough], what, too_few)
    constant = "the values, or those people's scores, are constant"
    notes.left_out(scored.where, scored.columns[enough & ~usable], what, constant)

    scored = scored.of_columns(usable)
    found = spearman(scored.values, paired_scores[:, usable])
    sites, seed = site_numbers(scored), study.statistics.seed
    pooled = stratified_spearman(scored.values, score[:, 0], np.zeros_like(sites), seed)
    within = stratified_spearman(scored.values, score[:, 0], sites, seed) if sites.any() else pooled
    is_primary = scored.is_primary(study)
    return scored.results(
        n=scored.counts,
        rho=found.rho,
        rho_lower=found.lower,
        rho_upper=found.upper,
        **p_value_columns(found.p_value),
        p_permutation=pooled.p_value,
        p_permutation_adjusted=adjust_by_family(pooled.p_value, is_primary),
        n_sites=pd.DataFrame(scored.values).notna().groupby(sites).any().sum(),
        rho_within_site=within.rho,
        rho_within_site_lower=within.lower,
        rho_within_site_upper=within.upper,
        p_within_site=within.p_value,
        p_within_site_adjusted=adjust_by_family(within.p_value, is_primary),
        site_warning=_site_warnings(scored, pooled, within, notes),
        missing_warning=_missing_warnings(scored, notes),
    )


def _site_warnings(
    scored: Panel, pooled: Correlation, within: Correlation, notes: Notes
) -> list[str | None]:
    """Warn where pooling the sites gives another answer than looking within them."""
    either_significant = np.fmin(pooled.p_value, within.p_value) < ALPHA
    differs = (np.abs(pooled.rho - within.rho) >= MAX_POOLING_SHIFT) | (pooled.rho * within.rho < 0)
    disagree = either_significant & differs
    if disagree.any():
        notes.add(
            scored.where,
            f"The pooled and the within-site correlations with {scored.where['scale']} in "
            f"{scored.where['cohort']} disagree for {feature_list(scored.columns[disagree])}. "
            "The pooled ones reflect differences between the sites, so use the within-site ones.",
        )
    return [
        f"The pooled rho ({pooled_rho:.2f}) and the within-site rho ({within_rho:.2f}) disagree."
        if warned
        else "The sites have too few people for a within-site rho."
        if np.isnan(within_rho)
        else None
        for warned, pooled_rho, within_rho in zip(disagree, pooled.rho, within.rho, strict=True)
    ]


def _missing_warnings(scored: Panel, notes: Notes) -> list[str | None]:
    high = scored.rows["value"].rank() > (len(scored) + 1) / 2
    warnings = missing_warnings(
        {"lower scores": Losses.of(scored, ~high), "higher scores": Losses.of(scored, high)}
    )
    groups = f"people of {scored.where['cohort']} with lower and higher {scored.where['scale']}"
    note_uneven_losses(notes, scored, warnings, groups)
    return warnings
