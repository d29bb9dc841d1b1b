"""The adjustment of p-values for many tests."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

ALPHA = 0.05


def adjust_p_values(p_values: ArrayLike) -> NDArray[np.float64]:
    """Return one family's p-values after the two-stage step-up of Benjamini, Krieger and Yekutieli.

    Where most of a family is significant, that method gives values below the raw ones, which
    would make a weak result look stronger for its company. NaN is no member of the family.
    """
    from statsmodels.stats.multitest import fdrcorrection_twostage

    raw = np.asarray(p_values, float)
    result, tested = raw.copy(), ~np.isnan(raw)
    if tested.any():
        stepped = fdrcorrection_twostage(raw[tested], alpha=ALPHA, method="bky")[1]
        result[tested] = np.clip(stepped, raw[tested], 1)
    return result


def adjust_by_family(p_values: ArrayLike, is_primary: ArrayLike) -> NDArray[np.float64]:
    """Adjust the primary features' p-values as one family, and the others as another."""
    result, primary = np.array(p_values, float), np.asarray(is_primary, bool)
    for family in (primary, ~primary):
        result[family] = adjust_p_values(result[family])
    return result


def p_value_columns(
    p_values: NDArray[np.float64], is_primary: ArrayLike = False
) -> dict[str, NDArray[np.float64]]:
    """Return the two columns that every table of tests has."""
    adjusted = adjust_by_family(p_values, np.broadcast_to(is_primary, p_values.shape))
    return {"p_value": p_values, "p_adjusted": adjusted}
