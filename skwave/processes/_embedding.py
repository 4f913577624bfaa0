"""Exact draws of stationary Gaussian fields, from their covariance at lags (dy, dx)."""

import math
from collections.abc import Callable, Iterator

import numpy as np
from scipy import fft, linalg, special

from skwave._support.limits import check_fits_in_memory
from skwave._types import Array

Covariance = Callable[[Array, Array], Array]
Shape = tuple[int, int]

_ROUNDING = 1e-10  # of the variance
_BLOCK = 2**20  # values drawn at a time
_VALUES_PER_CELL = 10  # of working memory, for a torus
_MOST_FACTORED = 2**12  # pixels: their covariance matrix takes about a second to factor
_MOST_GROWTH = 16  # times the cells of the smallest torus
_ALWAYS_TRIED = 2**23  # cells of a torus, if factoring is no way out: about a second


def fast_torus(height: float, width: float) -> Shape:
    """Return the next torus that the FFT is fast on, unless it cannot fit in memory."""
    height, width = math.ceil(height), math.ceil(width)
    check_fits_in_memory(
        _VALUES_PER_CELL * height * width,
        f"The embedding in {height:,} x {width:,} cells",
        "Use a smaller shape.",
    )
    return fft.next_fast_len(height, real=True), fft.next_fast_len(width, real=True)


def from_eigenvalues(
    eigenvalues: Array, torus: Shape, shape: Shape, n_fields: int, rng: np.random.Generator
) -> Array:
    """Filter white noise on the torus, and keep a corner (Wood and Chan 1994)."""
    gain = np.sqrt(np.maximum(eigenvalues, 0))
    height, width = shape
    fields = np.empty((n_fields, *shape))
    step = max(_BLOCK // math.prod(torus), 1)
    for start in range(0, n_fields, step):
        noise = rng.standard_normal((min(step, n_fields - start), *torus))
        whole = fft.irfft2(fft.rfft2(noise) * gain, torus)
        fields[start : start + step] = whole[:, :height, :width]
    return fields


def _tori(shape: Shape) -> Iterator[Shape]:
    """Yield ever larger tori that hold every lag of the field. The short side grows first."""
    least = [2 * size - 1 for size in shape]
    most_cells = _MOST_GROWTH * math.prod(fast_torus(*least))
    if math.prod(shape) > _MOST_FACTORED:
        most_cells = max(most_cells, _ALWAYS_TRIED)
    side = min(least)
    while max(least[0], side) * max(least[1], side) <= most_cells:
        yield fast_torus(max(least[0], side), max(least[1], side))
        side *= 2


def _signed_lags(size: int) -> Array:
    """Return 0, 1, ... and then the negative lags, as the FFT orders them."""
    return fft.ifftshift(np.arange(size) - size // 2).astype(float)


def _fade(lags: Array, size: int) -> Array:
    """Return 1 at the lags within a field of `size`, and a smooth fall to 0 at the farthest."""
    room = max(np.abs(lags).max() - (size - 1), 1)
    beyond = np.clip((np.abs(lags) - (size - 1)) / room, 0, 1)
    with np.errstate(divide="ignore"):
        return special.expit(1 / beyond - 1 / (1 - beyond))


def _eigenvalues(covariance: Covariance, torus: Shape, shape: Shape) -> Array | None:
    """Return those of a valid covariance on the torus that is right within the field, if found."""
    dy, dx = _signed_lags(torus[0])[:, None], _signed_lags(torus[1])
    wrapped = covariance(dy, dx)
    # The field never sees the longer lags. Fading them out smooths the kink where they meet.
    for candidate in (wrapped, wrapped * _fade(dy, shape[0]) * _fade(dx, shape[1])):
        eigenvalues = fft.rfft2(candidate).real
        if -np.minimum(eigenvalues, 0).sum() <= _ROUNDING * eigenvalues.sum():
            return eigenvalues
    return None


def _by_factoring(
    covariance: Covariance, shape: Shape, n_fields: int, rng: np.random.Generator
) -> Array:
    """Draw from the Cholesky factor of the covariance matrix of all the pixels."""
    height, width = shape
    check_fits_in_memory(
        (height * width) * (2 * height * width + 2 * n_fields), "The simulation", "Draw less."
    )
    table = covariance(_signed_lags(2 * height - 1)[:, None], _signed_lags(2 * width - 1))
    dy, dx = (np.subtract.outer(np.arange(size), np.arange(size)) for size in shape)
    matrix = table[dy[:, None, :, None], dx[:, None, :]].reshape(height * width, -1)
    matrix[np.diag_indices_from(matrix)] *= 1 + _ROUNDING  # a smooth field is singular to rounding
    try:
        factor = linalg.cholesky(matrix, overwrite_a=True)
    except linalg.LinAlgError:
        raise ValueError(
            f"covariance is not positive definite on shape={shape}, so no field has it. Use a "
            "valid model, such as exp(-hypot(dy, dx) / range)."
        ) from None
    return (rng.standard_normal((n_fields, height * width)) @ factor).reshape(-1, *shape)


def draw_stationary(
    covariance: Covariance, shape: Shape, n_fields: int, rng: np.random.Generator
) -> Array:
    """Draw by circulant embedding, or where that fails, a small field from its matrix."""
    for torus in _tori(shape):
        eigenvalues = _eigenvalues(covariance, torus, shape)
        if eigenvalues is not None:
            return from_eigenvalues(eigenvalues, torus, shape, n_fields, rng)
    if math.prod(shape) <= _MOST_FACTORED:
        return _by_factoring(covariance, shape, n_fields, rng)
    raise ValueError(
        f"No exact draw was found for shape={shape}: covariance is not positive definite, or "
        "reaches far beyond the field. Use a shorter range, a shape of up to "
        f"{_MOST_FACTORED:,} pixels, or FractionalBrownianField."
    )
