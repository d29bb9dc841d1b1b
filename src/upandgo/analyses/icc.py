"""The intraclass correlation ICC(2,1) of Shrout and Fleiss, and the error that goes with it."""

from typing import NamedTuple

import numpy as np
from scipy.special import fdtri

from upandgo.schemas.signals import Floats


class Intraclass(NamedTuple):
    icc: Floats
    lower: Floats
    upper: Floats
    sem: Floats


def intraclass(ratings: Floats) -> Intraclass:
    """Compute the ICC from ratings by occasion, then person, then (optionally) feature.

    A person who lacks a rating of a feature is left out of that feature. The 95% interval is
    McGraw and Wong's. The SEM counts a shift between occasions as error, as this ICC does.
    """
    k = len(ratings)
    complete = ~np.isnan(ratings).any(axis=0)
    n = complete.sum(axis=0)
    known = np.where(complete, ratings, 0)
    centred = np.where(complete, known - known.sum(axis=(0, 1)) / (k * n), 0)
    by_person = centred.mean(axis=0)
    by_occasion = centred.sum(axis=1, keepdims=True) / n
    residual = np.where(complete, centred - by_person - by_occasion, 0)

    people = k * (by_person**2).sum(axis=0) / (n - 1)
    occasions = n * (by_occasion**2).sum(axis=(0, 1)) / (k - 1)
    error = (residual**2).sum(axis=(0, 1)) / ((n - 1) * (k - 1))

    # Identical ratings have an ICC of 1 and no interval.
    with np.errstate(divide="ignore", invalid="ignore"):
        icc = (people - error) / (people + (k - 1) * error + k * (occasions - error) / n)
        a = k * icc / (n * (1 - icc))
        b = 1 + a * (n - 1)
        degrees_of_freedom = (a * occasions + b * error) ** 2 / (
            (a * occasions) ** 2 / (k - 1) + (b * error) ** 2 / ((n - 1) * (k - 1))
        )
        f_low, f_high = (
            fdtri(n - 1, degrees_of_freedom, 0.975),
            fdtri(degrees_of_freedom, n - 1, 0.975),
        )
        noise = k * occasions + (k * n - k - n) * error
        lower = n * (people - f_low * error) / (f_low * noise + n * people)
        upper = n * (f_high * people - error) / (noise + n * f_high * people)
    return Intraclass(icc, lower, upper, np.sqrt(error + (occasions - error) / n))
