"""Classifies each cohort against the reference cohort, on all features together."""

from __future__ import annotations

from collections import defaultdict
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from upandgo.analyses.classifier_checks import site_checks, total_time_alone
from upandgo.analyses.comparisons import against_reference, is_member, site_numbers
from upandgo.analyses.confounds import confounded_with
from upandgo.analyses.notes import MIN_CLASS_SIZE, Notes
from upandgo.analyses.panels import Frames, Panel, person_panels, varies
from upandgo.schemas.columns import Row
from upandgo.schemas.study import Study

if TYPE_CHECKING:
    from upandgo.analyses.cross_validation import ScoredFold
    from upandgo.analyses.registry import Map

# Imputed values pile up at the median, where a forest can find them. So a feature is left out if
# it is null this much more often for some device, site or cohort than for the other people.
MAX_NULL_EXCESS = 0.1
MAX_NULL_SHARE = 0.2


def run(frames: Frames, study: Study, notes: Notes, map: Map) -> dict[str, list[pd.DataFrame]]:
    tables: dict[str, list[pd.DataFrame]] = defaultdict(list)
    pairs, checks = [], []
    for panel in person_panels(frames):
        for pair in against_reference(panel, study, notes, "classifier", MIN_CLASS_SIZE):
            reasons = _reasons_to_leave_out(pair)
            left_out = pair.results(reason=reasons).dropna(subset="reason")
            left_out = left_out.drop_duplicates("feature").assign(path_m=None)
            tables["classifier_exclusions"].append(left_out)
            cohort = pair.where["cohort"]
            for reason, columns in left_out.groupby("reason"):
                what = f"place in the classifier of {cohort}"
                notes.left_out(pair.where, columns, what, reason)
            if reasons.isna().any():
                pairs.append(pair.of_columns(reasons.isna()))
                checks.append(total_time_alone(pair, notes))
            else:
                notes.add(pair.where, f"No classifier for {cohort}: no feature is left to use.")

    for pair, check, repeats in zip(pairs, checks, _cross_validate(pairs, study, map), strict=True):
        same_site = [fold.same_site for repeat in repeats for fold in repeat]
        by_site = site_checks(pair, same_site, study, notes, map)
        for name, rows in _tabulate(pair, repeats, check | by_site, study).items():
            tables[name].append(rows)
    return tables


def _reasons_to_leave_out(pair: Panel) -> pd.Series:
    """Return, for each column, the first reason that holds, or null."""
    null = np.isnan(pair.values)
    several_paths = pair.rows["path"].nunique() > 1 or pair.columns["path_m"].nunique() > 1
    rules = {
        "the values depend on the path, and these people walked different ones": several_paths
        & pair.columns["path_m"].notna().to_numpy()
    }
    for factor in ("device", "site", "cohort"):
        telling = np.zeros(null.shape[1], bool)
        for level in pair.rows[factor].dropna().unique():
            own = (pair.rows[factor] == level).to_numpy()
            if not own.all():
                excess = null[own].mean(axis=0) - null[~own].mean(axis=0)
                telling |= (excess > MAX_NULL_EXCESS) & (null[own].sum(axis=0) > 1)
        rules[f"missing values would reveal the {factor}"] = telling
    rules[f"over {MAX_NULL_SHARE:.0%} of these people have no value"] = (
        null.mean(axis=0) > MAX_NULL_SHARE
    )
    rules["the values are constant"] = ~varies(pair.values)
    return pd.Series(np.select(list(rules.values()), list(rules), "")).replace("", None)


def _cross_validate(pairs: list[Panel], study: Study, map: Map) -> list[list[list[ScoredFold]]]:
    """Return the folds of each repetition of each pair."""
    if not pairs:
        return []
    from upandgo.analyses.cross_validation import REPEATS, SEARCHES, Repeat, cross_validate

    search, seed = SEARCHES[study.statistics.classifier_search], study.statistics.seed
    jobs = [
        Repeat(pair.values, is_member(pair), search, seed, number, site_numbers(pair))
        for pair in pairs
        for number in range(REPEATS)
    ]
    done = list(map(cross_validate, jobs))
    return [done[start : start + REPEATS] for start in range(0, len(done), REPEATS)]


def _tabulate(
    pair: Panel, repeats: list[list[ScoredFold]], checks: Row, study: Study
) -> dict[str, pd.DataFrame]:
    from upandgo.analyses.cross_validation import FALSE_POSITIVE_RATES

    folds = [fold for repeat in repeats for fold in repeat]
    scores = pd.DataFrame([fold.scores for fold in folds])
    member = is_member(pair)
    summary = pair.where | {
        "n": member.sum(),
        "n_reference": (~member).sum(),
        "n_features": len(pair.columns),
        "search": study.statistics.classifier_search,
        **scores.mean(),
        **scores.std().add_suffix("_sd"),
        "chance_accuracy": max(member.mean(), 1 - member.mean()),
        **confounded_with(pair.rows, pair.where["cohort"], study.reference_cohort),
        **checks,
    }
    by_fold = [
        pair.where
        | {"repeat": repeat_number, "fold": fold_number}
        | {"n_trees": fold.fitted.n_trees, "min_leaf": fold.fitted.min_leaf}
        | fold.scores
        for repeat_number, repeat in enumerate(repeats, 1)
        for fold_number, fold in enumerate(repeat, 1)
    ]
    curves = np.array([fold.true_positive_rates for fold in folds])
    curve = pair.where | {
        "false_positive_rate": FALSE_POSITIVE_RATES,
        "true_positive_rate": curves.mean(axis=0),
        "true_positive_rate_sd": curves.std(axis=0, ddof=1),
    }
    return {
        "classifiers": pd.DataFrame([summary]),
        "classifier_folds": pd.DataFrame(by_fold),
        "roc_curves": pd.DataFrame(curve),
        "classifier_features": _chosen_features(pair, folds),
    }


def _chosen_features(pair: Panel, folds: list[ScoredFold]) -> pd.DataFrame:
    kept = np.concatenate([fold.fitted.kept for fold in folds])
    importances = np.concatenate([fold.fitted.importances for fold in folds])
    n_chosen = np.bincount(kept, minlength=len(pair.columns))
    table = pair.results(
        n_chosen=n_chosen,
        share_chosen=n_chosen / len(folds),
        importance=np.bincount(kept, importances, len(pair.columns)) / len(folds),
    )
    table = table[n_chosen > 0].sort_values(["n_chosen", "importance"], ascending=False)
    return table.assign(rank=range(1, len(table) + 1))
