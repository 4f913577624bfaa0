"""Make tabulated scaling coefficients orthonormal to the last bit."""

from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

Taps = NDArray[np.float64]

_MOST_STEPS = 4  # of Newton's method, each of which doubles the digits that are right
_LAST_BIT = 3e-16
_REDUNDANT = 1e-7  # some conditions follow from the others, and give singular values below this


def _exact_dot(a: Taps, b: Taps, minus: int = 0) -> float:
    """Return a . b - minus, rounded only once."""
    return float(sum(Fraction(x) * Fraction(y) for x, y in zip(a, b, strict=True)) - minus)


def orthonormality_errors(g: Taps) -> Taps:
    """Return how far g is from unit energy and from orthogonality to each even shift."""
    energy_error = _exact_dot(g, g, minus=1)
    overlaps = [_exact_dot(g[:-shift], g[shift:]) for shift in range(2, g.size, 2)]
    return np.array([energy_error, *overlaps])


def _orthonormality_slopes(g: Taps) -> Taps:
    """Return the derivatives of those errors by each tap l: g[l + shift] + g[l - shift]."""
    padded = np.pad(g, g.size)
    places = g.size + np.arange(g.size)
    return np.array([padded[places + s] + padded[places - s] for s in range(0, g.size, 2)])


def moment_rows(length: int, count: int) -> Taps:
    """Return rows that annihilate g if its wavelet filter has `count` vanishing moments."""
    # Chebyshev's polynomials span the same space as the powers, and are better conditioned.
    polynomials = np.polynomial.chebyshev.chebvander(np.linspace(-1, 1, length), count - 1)
    return polynomials.T * (-1.0) ** np.arange(length)


def polish(g: Taps, vanishing_moments: int) -> Taps:
    """Move g the least distance that makes it orthonormal and keeps its moments vanishing."""
    moments = moment_rows(g.size, vanishing_moments)
    for _ in range(_MOST_STEPS):
        errors = np.append(orthonormality_errors(g), [_exact_dot(row, g) for row in moments])
        if np.abs(errors).max() < _LAST_BIT:
            break
        slopes = np.vstack([_orthonormality_slopes(g), moments])
        step, *_ = np.linalg.lstsq(slopes, errors, rcond=_REDUNDANT)
        g = g - step
    return g
