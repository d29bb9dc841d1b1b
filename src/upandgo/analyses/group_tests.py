"""Discriminant validity: Shapiro-Wilk, Kruskal-Wallis and Dunn's test on every feature."""

import warnings
from itertools import combinations

import numpy as np
import pandas as pd
from scipy import stats

from upandgo.analyses.comparisons import GroupTest, across_groups
from upandgo.analyses.confounds import confounded_with
from upandgo.analyses.frames import ResultRows
from upandgo.analyses.losses import Losses, missing_warnings, note_uneven_losses
from upandgo.analyses.notes import MIN_GROUP_SIZE, Notes, listed, people
from upandgo.analyses.panels import STRATUM, Frames, Panel, person_panels, varies
from upandgo.analyses.ranks import cliffs_delta
from upandgo.analyses.significance import ALPHA, adjust_by_family, adjust_p_values, p_value_columns
from upandgo.analyses.tables.shared import CONFOUNDED
from upandgo.schemas.study import Study

# The p-value of the Shapiro-Wilk test has been checked up to this size (Royston 1995).
MAX_PEOPLE_FOR_SHAPIRO = 5000


def run(frames: Frames, study: Study, notes: Notes) -> dict[str, ResultRows]:
    normality, overall, pairwise, counted = [], [], [], []
    for panel in person_panels(frames):
        large = []
        for cohort in panel.cohorts(study):
            if len(cohort) >= MIN_GROUP_SIZE:
                large.append(cohort.where["cohort"])
                normality.append(_normality(cohort, notes))
            else:
                notes.add(
                    cohort.where,
                    f"{cohort.where['cohort']} is left out of the tests: it has "
                    f"{people(len(cohort))}, and a group needs {MIN_GROUP_SIZE}.",
                )
        if len(large) < 2:
            notes.add(
                panel.where,
                f"Cohorts are not compared: that needs two with {MIN_GROUP_SIZE} people each, and "
                + (f"only {listed(large)} has" if large else "none has")
                + " that many.",
            )
            continue
        test = across_groups(panel, "cohort", large, notes)
        pairs = _dunn(test, large, study, notes)
        overall.append(test.results)
        pairwise.append(pairs)
        if study.reference_cohort in large:
            counted.append(_count_by_phase(pairs, study.reference_cohort))
        else:
            notes.add(
                panel.where,
                f"No cohort is compared with the reference cohort, {study.reference_cohort}: it "
                f"has fewer than {MIN_GROUP_SIZE} people here.",
            )
    return {
        "normality_tests": normality,
        "group_tests": overall,
        "pairwise_tests": pairwise,
        "significant_features": counted,
    }


def _normality(cohort: Panel, notes: Notes) -> pd.DataFrame:
    enough, varying = cohort.counts >= MIN_GROUP_SIZE, varies(cohort.values)
    what = f"test of normality in {cohort.where['cohort']}"
    too_few = f"fewer than {MIN_GROUP_SIZE} people have a value"
    notes.left_out(cohort.where, cohort.columns[~enough], what, too_few)
    notes.left_out(cohort.where, cohort.columns[enough & ~varying], what, "the values are constant")
    cohort = cohort.of_columns(enough & varying)
    if (cohort.counts > MAX_PEOPLE_FOR_SHAPIRO).any():
        notes.add(
            cohort.where,
            f"{cohort.where['cohort']} has more than {MAX_PEOPLE_FOR_SHAPIRO:,} people, so the "
            "p-values of its tests of normality are only approximate.",
        )
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*p-value may not be accurate")
        tests = [stats.shapiro(column[~np.isnan(column)]) for column in cohort.values.T]
    statistic, p_values = np.array(tests).reshape(-1, 2).T
    return cohort.results(n=cohort.counts, statistic=statistic, **p_value_columns(p_values))


def _dunn(test: GroupTest, cohorts: list[str], study: Study, notes: Notes) -> pd.DataFrame:
    """Run Dunn's test on each pair. The reference comes first, so it is the other cohort."""
    pairs = list(combinations(range(len(cohorts)), 2))
    z, p_values = np.array([test.ranked.dunn(own, other) for other, own in pairs]).swapaxes(0, 1)
    p_adjusted = np.array([adjust_p_values(family) for family in p_values.T]).T.reshape(
        p_values.shape
    )
    significant = (p_adjusted < ALPHA) & (test.results["p_adjusted"].to_numpy() < ALPHA)
    medians = np.array([pd.DataFrame(group).median() for group in test.groups])

    tables = []
    for pair, (other, own) in enumerate(pairs):
        both = ~np.isnan(z[pair])
        panel = test.panel.of_columns(both)
        across = adjust_by_family(p_values[pair, both], panel.is_primary(study))
        losses = {
            c: Losses.of(panel, panel.rows["cohort"] == c) for c in (cohorts[own], cohorts[other])
        }
        cautions = missing_warnings(losses)
        if cohorts[other] == study.reference_cohort:
            note_uneven_losses(notes, panel, cautions, f"{cohorts[own]} and {cohorts[other]}")
        tables.append(
            panel.results(
                cohort=cohorts[own],
                other_cohort=cohorts[other],
                n=test.ranked.sizes[own, both],
                n_other=test.ranked.sizes[other, both],
                median=medians[own, both],
                median_other=medians[other, both],
                z=z[pair, both],
                effect_size=cliffs_delta(test.groups[own][:, both], test.groups[other][:, both]),
                p_value=p_values[pair, both],
                p_adjusted=p_adjusted[pair, both],
                significant=significant[pair, both],
                p_adjusted_across_features=across,
                significant_across_features=significant[pair, both] & (across < ALPHA),
                missing_warning=cautions,
                **confounded_with(test.panel.rows, cohorts[own], cohorts[other]),
            )
        )
    return pd.concat(tables, ignore_index=True)


def _count_by_phase(pairs: pd.DataFrame, reference: str) -> pd.DataFrame:
    own = pairs[pairs["other_cohort"] == reference]
    # A feature that was tested on two paths is still one feature.
    own = own.assign(
        reference_cohort=reference,
        n_tested=own["feature"],
        n_significant=own["feature"].where(own["significant"]),
        n_significant_published=own["feature"].where(own["significant"] & own["published"]),
        n_significant_across_features=own["feature"].where(own["significant_across_features"]),
    )
    keys = [*STRATUM, "cohort", "reference_cohort", *CONFOUNDED, "phase"]
    by_phase = own.groupby(keys, as_index=False, sort=False, dropna=False)
    counts = ["n_significant", "n_significant_published", "n_significant_across_features"]
    return by_phase[["n_tested", *counts]].nunique()
