"""Checks whether a classifier learned more than the site, and more than a stopwatch gives."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from upandgo.analyses.comparisons import is_member, n_at_shared_sites, site_numbers
from upandgo.analyses.notes import MIN_GROUP_SIZE, Notes
from upandgo.analyses.panels import Panel
from upandgo.analyses.ranks import Concordance, concordance, pooled_auc
from upandgo.schemas.columns import Row
from upandgo.schemas.protocols import PROTOCOLS
from upandgo.schemas.study import Study

if TYPE_CHECKING:
    from upandgo.analyses.registry import Map

# More sites than this are left out several at a time, which bounds the cost.
MAX_SITE_FOLDS = 10


def site_checks(
    pair: Panel, same_site: list[Concordance], study: Study, notes: Notes, map: Map
) -> Row:
    """Return the within-site AUC of the folds, and the AUC at sites that were not trained on."""
    from upandgo.analyses.cross_validation import SEARCHES, HeldOutSites, score_held_out_sites

    cohort, reference = pair.where["cohort"], pair.where["reference_cohort"]
    member, sites = is_member(pair), site_numbers(pair)
    if (n_shared := n_at_shared_sites(member, sites)) < MIN_GROUP_SIZE:
        shared = "have too few people at shared sites" if n_shared else "share no site"
        notes.add(
            pair.where,
            f"No within-site AUC for {cohort}: {cohort} and {reference} {shared}. The classifier "
            "may have learned the site.",
        )
        return {"auc_within_site": None, "auc_held_out_site": None, "n_held_out_sites": 0}

    search, seed = SEARCHES[study.statistics.classifier_search], study.statistics.seed
    folds = _site_folds(member, sites)
    if sites.any() and not folds:
        notes.add(
            pair.where,
            f"No site can be left out for {cohort}: that needs a site with both cohorts, and "
            f"{MIN_GROUP_SIZE} people of each at the other sites.",
        )
    jobs = [
        HeldOutSites(pair.values, member, search, seed, number, sites, held_out)
        for number, held_out in enumerate(folds)
    ]
    return {
        "auc_within_site": pooled_auc(same_site),
        "auc_held_out_site": pooled_auc(map(score_held_out_sites, jobs) if jobs else ()),
        "n_held_out_sites": sum(len(np.unique(sites[held_out])) for held_out in folds),
    }


def _site_folds(member: NDArray[np.bool_], sites: NDArray[np.intp]) -> list[NDArray[np.bool_]]:
    """Return the people to hold out in turn: sites with both cohorts, if enough others remain."""
    shared = np.intersect1d(sites[member], sites[~member])
    n_folds = min(len(shared), MAX_SITE_FOLDS)
    folds = [np.isin(sites, shared[start::n_folds]) for start in range(n_folds)]
    return [
        held_out
        for held_out in folds
        if min((member & ~held_out).sum(), (~member & ~held_out).sum()) >= MIN_GROUP_SIZE
    ]


def total_time_alone(pair: Panel, notes: Notes) -> Row:
    """Return the AUC of the result that the test gives with no sensor, over pairs on one path."""
    member, sites = is_member(pair), site_numbers(pair)
    # Everybody walks for the same time in a timed walk, whose result is the distance.
    timed = PROTOCOLS[pair.where["test"]].repeats
    for feature in ("w_distance",) if timed else ("total_duration", "total_duration_standard"):
        by_path = pair.values[:, (pair.columns["feature"] == feature).to_numpy()].T
        auc, within_site = (
            pooled_auc(concordance(values, member, groups) for values in by_path)
            for groups in (np.zeros_like(sites), sites)
        )
        if pd.notna(auc):
            return {
                "total_time_feature": feature,
                "auc_total_time": max(auc, 1 - auc),
                "auc_total_time_within_site": within_site if auc >= 0.5 else 1 - within_site,
            }
    notes.add(
        pair.where,
        f"No AUC of {'distance' if timed else 'total time'} alone for {pair.where['cohort']}: the "
        "two cohorts have no such values on the same path.",
    )
    return dict.fromkeys(("total_time_feature", "auc_total_time", "auc_total_time_within_site"))
