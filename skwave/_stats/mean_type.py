"""The mean square of wavelet coefficients, and its degrees of freedom (Percival 1995)."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import fft

from skwave._kernels.dof import adaptive_dof
from skwave._stats.long_run import cosine_variance, most_dof, multitaper_variance
from skwave._types import Array

Estimate = dict[str, Array]


def by_row(values: Array, like: Array) -> Array:
    """Shape one value for each row so that it broadcasts against `like`."""
    return values.reshape(-1, *[1] * (like.ndim - 1))


def mean_square(w: Array) -> tuple[Array, Array]:
    """Return each row's mean square over the coefficients that are not NaN, and their count."""
    flat = w.reshape(len(w), w[0].size)
    total, count = np.einsum("ij,ij->i", flat, flat), np.full(len(w), flat.shape[1])
    gappy = np.isnan(total)
    if gappy.any():
        total[gappy] = np.nansum(flat[gappy] ** 2, axis=1)
        count[gappy] -= np.isnan(flat[gappy]).sum(axis=1)
    return total / np.where(count, count, np.nan), count


def _unit_variance(w: Array, variance: Array) -> Array:
    return w / by_row(np.sqrt(np.where(variance > 0, variance, np.inf)), w)


def _eta1(w: Array, variance: Array, count: Array) -> Array:
    """Return M nu^4 / A, with A estimated as half the sum of all squared autocovariances."""
    sizes = [fft.next_fast_len(2 * n - 1, real=True) for n in w.shape[1:]]
    axes = tuple(range(1, w.ndim))
    power = np.abs(fft.rfftn(np.nan_to_num(_unit_variance(w, variance)), sizes, axes)) ** 2
    acvs = fft.irfftn(power, sizes, axes) / by_row(np.maximum(count, 1), w)
    return count / np.maximum((acvs**2).sum(axis=axes) / 2, 0.5)


def relative_squares(w: Array, variance: Array) -> Array:
    """Return w^2 / variance - 1, with zero at gaps."""
    terms = _unit_variance(w, variance)
    terms *= terms
    terms -= 1
    terms[np.isnan(terms)] = 0
    return terms


def dof_from_error(relative_variance: Array, most: Array | float) -> Array:
    """Return the degrees of freedom of a chi-square with this squared relative error."""
    return np.maximum(2 / np.maximum(relative_variance, 2 / np.maximum(most, 1)), 1)


def mean_type(w: Array, spans: Sequence[int], interval: str) -> Estimate:
    """Return the mean square of each row of w, with its count and degrees of freedom."""
    if interval == "auto" and w.ndim == 2:
        out = np.empty((len(w), 3))
        adaptive_dof(w, max(spans[0] // 4, 1), out)
        found = dict(zip(("variance", "dof", "error_dof"), out.T, strict=True))
        found["n_coefficients"] = np.full(len(w), w.shape[1])
        gappy = np.isnan(found["variance"])
        if gappy.any():
            for name, values in mean_type(w[gappy], spans, "cosine").items():
                found[name][gappy] = values
        return found
    variance, count = mean_square(w)
    error_dof: Array | float = np.inf
    if interval == "eta3":
        dof = np.maximum(count / math.prod(spans), 1)
    elif interval in ("eta1", "gaussian"):
        dof = _eta1(w, variance, count)
    else:
        terms = relative_squares(w, variance)
        if interval == "multitaper":
            spread, n_tapers = multitaper_variance(terms)
            spread, error_dof = spread * n_tapers / max(n_tapers - 1, 1), n_tapers - 1 or np.inf
            most = np.where(count > 8, count**2, count)  # a few terms can show no spread
        else:
            spread, error_dof = cosine_variance(terms, spans, w, variance)
            most = np.minimum(most_dof(w.shape[1:], spans), count)
        dof = dof_from_error(spread / np.maximum(count, 1) ** 2, most)
    return {
        "variance": variance,
        "n_coefficients": count,
        "dof": np.where(count, dof, np.nan),
        "error_dof": np.zeros(len(w)) + error_dof,
    }
