"""An FD process of any length, in constant memory.

Its impulse response at lag k >= 1 is sin(pi delta) / pi times the integral, over decay rates
r > 0, of exp(-r (k + delta)) (1 - exp(-r))^-delta. The trapezoid rule in log r makes that a sum
of 64 exponentials, exact to about 1e-6, and each exponential is one number of state.
"""

import math
from collections.abc import Iterator

import numpy as np

from skwave._kernels.jit import Array
from skwave._kernels.synthesis import add_decaying_echoes
from skwave.processes._fractional import fd_variance

_STEP = 0.6
_LOG_RATES = 3.6 - _STEP * np.arange(64)


def exponentials(delta: float) -> tuple[Array, Array]:
    """Return the share that each state loses in a step, and its weight."""
    r = np.exp(_LOG_RATES)
    losses = -np.expm1(-r)
    weights = _STEP * r * np.exp(-r * (1 + delta)) * losses**-delta
    return losses, weights * np.sin(np.pi * delta) / np.pi


def _stationary_start(
    delta: float, losses: Array, weights: Array, rng: np.random.Generator
) -> tuple[Array, float]:
    """Draw the states, and the constant that stands for decay too slow to have a state."""
    covariance = 1 / (losses[:, None] + losses - np.outer(losses, losses))
    deviations = np.sqrt(np.diag(covariance))
    values, vectors = np.linalg.eigh(covariance / np.outer(deviations, deviations))
    root = (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T
    states = deviations * (root @ rng.standard_normal(losses.size))
    left = max(float(fd_variance(delta)) - 1 - weights @ covariance @ weights, 0)
    return states, math.sqrt(left) * rng.standard_normal()


def fd_chunks(
    delta: float, sigma2: float, n: int, chunk_size: int, rng: np.random.Generator
) -> Iterator[Array]:
    """Yield n values in chunks. The values do not depend on `chunk_size`."""
    order = math.floor(delta + 0.5)  # of sums if positive, of differences if negative
    losses, weights = exponentials(delta - order)
    states, level = _stationary_start(delta - order, losses, weights, rng)
    last = np.zeros(abs(order))

    def draw(size: int) -> Array:
        x = rng.standard_normal(size)
        add_decaying_echoes(x, states, losses, weights)
        x += level
        for k in range(last.size):
            if order > 0:
                x[0] += last[k]
                last[k] = np.cumsum(x, out=x)[-1]
            else:
                x, last[k] = np.diff(x, prepend=last[k]), x[-1]
        x *= math.sqrt(sigma2)
        return x

    if order < 0:
        draw(-order)  # differences need values before the first
    for start in range(0, n, chunk_size):
        yield draw(min(chunk_size, n - start))
