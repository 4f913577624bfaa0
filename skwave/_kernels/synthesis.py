"""Recursions that turn white noise into a process."""

import numpy as np
from numba import uint64

from skwave._kernels.filtering import copy_shifted, dot, interleave
from skwave._kernels.jit import Array, borrow, kernel, reduction


@kernel
def refine(w: Array, v: Array, skip: Array, h: Array, g: Array, out: Array) -> None:
    """Invert one DWT level without wrap-around, leaving out skip[row] (0 or 1) first values."""
    buffer = np.empty(2 * (out.shape[1] // 2 + 1))
    for row in range(out.shape[0]):
        interleave(w[row], v[row], h, g, buffer)
        copy_shifted(buffer[skip[row] :], 0.0, out[row])


@kernel
def durbin_levinson(acvs: Array, x: Array) -> bool:
    """Colour rows of white noise in place. Return False if `acvs` is not positive definite."""
    n = x.shape[1]
    weights, previous = np.zeros(n), np.zeros(n)  # of the oldest value first
    variance = acvs[0]
    for t in range(n):
        if t > 0:
            weights, previous = previous, weights
            partial = (acvs[t] - dot(previous[: t - 1], acvs[1:])) / variance
            weights[0] = partial
            for k in range(1, t):
                weights[k] = previous[k - 1] - partial * previous[t - 1 - k]
            variance *= 1 - partial * partial
        if not variance > 0:
            return False
        for row in range(x.shape[0]):
            x[row, t] = dot(weights[:t], x[row]) + np.sqrt(variance) * x[row, t]
    return True


@reduction
def _advance(states: Array, rates: Array, weights: Array, shock: float) -> float:
    total = 0.0
    for k in range(uint64(states.size)):
        total += weights[k] * states[k]
        states[k] += shock - rates[k] * states[k]
    return total


@kernel
def add_decaying_echoes(x: Array, states: Array, rates: Array, weights: Array) -> None:
    """Add to x[t] the sum of weights * (1 - rates)^(k - 1) * x[t - k] over k >= 1, in place."""
    states, rates, weights = borrow(states), borrow(rates), borrow(weights)
    for t in range(x.size):
        x[t] += _advance(states, rates, weights, x[t])
