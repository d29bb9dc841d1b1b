"""Construct validity: each feature against each of a cohort's clinical scales."""

from dataclasses import replace

import numpy as np
import pandas as pd

from upandgo.analyses.frames import ResultRows
from upandgo.analyses.notes import MIN_CORRELATION_SIZE, Notes, people
from upandgo.analyses.panels import PERSON, STRATUM, Frames, Panel, person_panels, varies
from upandgo.analyses.ranks import spearman
from upandgo.analyses.significance import p_value_columns
from upandgo.schemas.study import Study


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
                    correlations.append(_correlate(scored, notes))
    return {"correlations": correlations, "first_visit_scores": scores}


def _has_scores(scored: Panel, cohort_size: int, notes: Notes) -> bool:
    cohort, scale = scored.where["cohort"], scored.where["scale"]
    if len(scored) < MIN_CORRELATION_SIZE:
        notes.add(
            scored.where,
            f"No correlations with {scale} in {cohort}: {people(len(scored))} of {cohort_size} "
            f"had a score at their first measured visit, and {MIN_CORRELATION_SIZE} are needed.",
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
            "at their first measured visit.",
        )
    return True


def _correlate(scored: Panel, notes: Notes) -> pd.DataFrame:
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
    return scored.results(
        n=scored.counts,
        rho=found.rho,
        rho_lower=found.lower,
        rho_upper=found.upper,
        **p_value_columns(found.p_value),
    )
