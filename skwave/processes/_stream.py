"""An FD process of any length, in constant memory.

Its impulse response is a sum of 64 exponentials, exact to about 1e-6, and each exponential is
one number of state.
"""

import math
from collections.abc import Iterator

import numpy as np

from skwave._kernels.synthesis import add_decaying_echoes
from skwave._stats.fractional import exponentials, fd_variance
from skwave._types import Array

_BLOCK = 2**12  # values drawn at a time, whatever the size of a chunk


def _stationary_start(
    delta: float, decays: Array, weights: Array, rng: np.random.Generator
) -> tuple[Array, float]:
    """Draw the states, and the constant that stands for decay too slow to have a state."""
    losses = 1 - decays
    covariance = 1 / (losses[:, None] + losses - np.outer(losses, losses))
    deviations = np.sqrt(np.diag(covariance))
    values, vectors = np.linalg.eigh(covariance / np.outer(deviations, deviations))
    root = (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T
    states = deviations * (root @ rng.standard_normal(losses.size))
    left = max(float(fd_variance(delta)) - 1 - weights @ covariance @ weights, 0)
    return states, math.sqrt(left) * rng.standard_normal()


def _blocks(delta: float, rng: np.random.Generator) -> Iterator[Array]:
    order = math.floor(delta + 0.5)  # of sums if positive, of differences if negative
    decays, weights = exponentials(delta - order, 64, 0.6)
    states, level = _stationary_start(delta - order, decays, weights, rng)
    last, unusable = np.zeros(abs(order)), max(-order, 0)  # differences need earlier values
    while True:
        x = rng.standard_normal(_BLOCK)
        add_decaying_echoes(x[None], states[None], decays, weights)
        x += level
        for k in range(last.size):
            if order > 0:
                x = np.cumsum(x) + last[k]
                last[k] = x[-1]
            else:
                x, last[k] = np.diff(x, prepend=last[k]), x[-1]
        yield x[unusable:]
        unusable = 0


def fd_chunks(
    delta: float, sigma2: float, n: int, chunk_size: int, rng: np.random.Generator
) -> Iterator[Array]:
    """Yield n values in chunks. The values do not depend on `chunk_size`."""
    blocks, rest = _blocks(delta, rng), np.empty(0)
    for start in range(0, n, chunk_size):
        chunk, done = np.empty(min(chunk_size, n - start)), 0
        while done < chunk.size:
            rest = rest if rest.size else next(blocks)
            count = min(rest.size, chunk.size - done)
            np.multiply(rest[:count], math.sqrt(sigma2), out=chunk[done : done + count])
            rest, done = rest[count:], done + count
        yield chunk
