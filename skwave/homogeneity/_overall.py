"""Correct for testing several levels, which are nearly independent (Sidak 1967)."""

import numpy as np

from skwave._types import Array
from skwave.homogeneity._columns import FEWEST


def counted_levels(tested: Array, n: Array) -> Array:
    """Leave out the levels with few coefficients, which have no power, unless all are such."""
    return tested & (n >= np.minimum(FEWEST, n[:, :1]))


def overall_pvalue(pvalue: Array, n: Array) -> Array:
    """Correct each row's smallest p-value p of m to 1 - (1 - p)^m."""
    counted = counted_levels(~np.isnan(pvalue), n)
    smallest = np.fmin.reduce(np.where(counted, pvalue, np.nan), axis=1)
    with np.errstate(divide="ignore"):
        return -np.expm1(counted.sum(axis=1) * np.log1p(-smallest))


def alpha_for_each(alpha: float, counted: Array) -> Array:
    """Return, for each row, the p-value at which one level makes the overall test reject."""
    return -np.expm1(np.log1p(-alpha) / np.maximum(counted.sum(axis=1), 1))
