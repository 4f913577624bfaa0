"""Make tabulated scaling coefficients orthonormal to the last bit."""

from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

Taps = NDArray[np.float64]


def _exact_dot(a: Taps, b: Taps, minus: int = 0) -> float:
    return float(sum(Fraction(x) * Fraction(y) for x, y in zip(a, b, strict=True)) - minus)


def orthonormality_errors(g: Taps) -> Taps:
    """Return how far g is from unit energy and from orthogonality to each even shift."""
    shifts = range(0, g.size, 2)
    return np.array([_exact_dot(g[: g.size - s], g[s:], minus=int(s == 0)) for s in shifts])


def moment_rows(length: int, count: int) -> Taps:
    """Return rows that annihilate g if its wavelet filter has `count` vanishing moments."""
    polynomials = np.polynomial.chebyshev.chebvander(np.linspace(-1, 1, length), count - 1)
    return polynomials.T * (-1.0) ** np.arange(length)


def polish(g: Taps, vanishing_moments: int) -> Taps:
    """Move g the least distance that makes it orthonormal and keeps its moments vanishing."""
    moments = moment_rows(g.size, vanishing_moments)
    for _ in range(4):
        errors = np.append(orthonormality_errors(g), [_exact_dot(row, g) for row in moments])
        if np.abs(errors).max() < 3e-16:
            break
        padded = np.pad(g, g.size)
        slopes = [
            padded[g.size + s : 2 * g.size + s] + padded[g.size - s : 2 * g.size - s]
            for s in range(0, g.size, 2)
        ]
        g = g - np.linalg.lstsq(np.vstack([slopes, moments]), errors, rcond=1e-7)[0]
    return g
