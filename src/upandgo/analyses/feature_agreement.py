"""Technical validity of features: measured values against a site's reference values."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from upandgo.analyses.frames import ResultRows, grouped, person_numbers
from upandgo.analyses.icc import intraclass
from upandgo.analyses.notes import MIN_GROUP_SIZE, MIN_ICC_SIZE, Notes, feature_list, people
from upandgo.analyses.panels import STRATUM, Frames, varies
from upandgo.schemas.study import Study

_FEATURE = ["feature", "path_m", "source"]


def run(frames: Frames, study: Study, notes: Notes) -> dict[str, ResultRows]:
    pairs = frames["pairs"].assign(
        person=person_numbers, difference=lambda p: p["value"] - p["reference_value"]
    )
    by_site = grouped(pairs, ["site", *STRATUM, "cohort", *_FEATURE])
    pooled = [where | _scores(rows) for where, rows in grouped(pairs, STRATUM + _FEATURE)]
    for row in pooled:
        name = feature_list(pd.DataFrame([row]))
        if row["n_people"] < MIN_ICC_SIZE:
            notes.add(
                row,
                f"{name} has both a measured value and a reference value for "
                f"{people(row['n_people'])}. Limits of agreement need {MIN_GROUP_SIZE} people, and "
                f"an ICC {MIN_ICC_SIZE}.",
            )
        elif np.isnan(row["icc"]):
            notes.add(row, f"No ICC for {name}: every value is the same.")
    return {
        "feature_agreement": [where | _scores(rows) for where, rows in by_site],
        "feature_agreement_pooled": pooled,
        "feature_agreement_trials": pairs,
    }


def difference_sd(differences: NDArray[np.float64], person: NDArray) -> float:
    """Return the SD of a difference, where people give several (Bland and Altman 2007)."""
    _, index, trials = np.unique(person, return_inverse=True, return_counts=True)
    n, total = len(trials), len(differences)
    means = np.bincount(index, differences) / trials
    between = (trials * (means - differences.mean()) ** 2).sum() / (n - 1)
    within = ((differences - means[index]) ** 2).sum() / max(total - n, 1)
    typical_trials = (total**2 - (trials**2).sum()) / ((n - 1) * total)
    return float(np.sqrt(max(between - within, 0) / typical_trials + within))


def _scores(pairs: pd.DataFrame) -> dict[str, Any]:
    both = pairs.dropna(subset="value")
    n_people = both["person"].nunique()
    bias, sd, icc = both["difference"].mean(), np.nan, np.nan
    if n_people >= MIN_GROUP_SIZE:
        sd = difference_sd(both["difference"].to_numpy(float), both["person"].to_numpy())
    ratings = both[["value", "reference_value"]].to_numpy(float).T
    if n_people >= MIN_ICC_SIZE and varies(ratings.ravel()):
        icc = float(intraclass(ratings).icc)
    return {
        "n": len(pairs),
        "n_failed": len(pairs) - len(both),
        "n_corrected": pairs["corrected"].sum(),
        "n_people": n_people,
        "reference_mean": both["reference_value"].mean(),
        "mae": both["difference"].abs().mean(),
        "bias": bias,
        "difference_sd": sd,
        "loa_lower": bias - 1.96 * sd,
        "loa_upper": bias + 1.96 * sd,
        "icc": icc,
    }
