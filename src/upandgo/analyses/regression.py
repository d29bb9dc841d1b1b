"""Least squares for the difference between two cohorts, on many features at once."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from upandgo.analyses.panels import Matrix
from upandgo.analyses.ranks import Vector

_ROUNDING = 1e-9


class Difference(NamedTuple):
    """The cohort's coefficient for each feature. `error` is NaN where the fit is perfect."""

    difference: Vector
    error: Vector
    residual_sd: Vector
    degrees_of_freedom: int


def fit_difference(
    member: NDArray[np.bool_], covariates: Matrix, sites: NDArray[np.intp], values: Matrix
) -> Difference | None:
    """Regress each column on the cohort and the covariates, with an intercept for each site.

    The standard error is HC3, since patients vary more than healthy people do. The result is None
    if the covariates and sites explain the cohort, or if it depends on one person alone.
    """
    _, site, sizes = np.unique(sites, return_inverse=True, return_counts=True)
    # Subtracting each site's means gives the same fit as a column for each site, and is faster.
    at_site = (site == np.arange(len(sizes))[:, None]) / sizes[:, None]
    design = np.column_stack([member, covariates])
    design = design / np.maximum(np.abs(design).max(axis=0), _ROUNDING)
    design = design - (at_site @ design)[site]
    centred = values - (at_site @ values)[site]

    rank = np.linalg.matrix_rank(design, _ROUNDING)
    if rank == (np.linalg.matrix_rank(design[:, 1:], _ROUNDING) if covariates.size else 0):
        return None
    inverse = np.linalg.pinv(design, rtol=1e-10)
    leverage = 1 / sizes[site] + np.einsum("ij,ji->i", design, inverse)
    # The only person of their sex or site is fitted exactly, and must not affect the difference.
    exact = leverage > 1 - _ROUNDING
    if (np.abs(inverse[0, exact]) > _ROUNDING).any():
        return None

    residuals = centred - design @ (inverse @ centred)
    weights = inverse[0, ~exact] / (1 - leverage[~exact])
    error = np.sqrt(weights**2 @ residuals[~exact] ** 2)
    degrees_of_freedom = int(len(design) - len(sizes) - rank)
    return Difference(
        inverse[0] @ centred,
        np.where(error > _ROUNDING * values.std(axis=0), error, np.nan),
        np.sqrt((residuals**2).sum(axis=0) / degrees_of_freedom),
        degrees_of_freedom,
    )
