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
_N_EXPONENTIALS = 64
_LOG_RATE_STEP = 0.6  # between exponentials: the slowest then outlasts 10^14 values


def _stationary_start(
    delta: float, decays: Array, weights: Array, rng: np.random.Generator
) -> tuple[Array, float]:
    """Draw the states, and the constant that stands for decay too slow to have a state."""
    # The covariance of two states is 1 / (1 - a b), written so that slow decays keep their digits.
    losses = 1 - decays
    covariance = 1 / (losses[:, None] + losses - np.outer(losses, losses))
    deviations = np.sqrt(np.diag(covariance))
    values, vectors = np.linalg.eigh(covariance / np.outer(deviations, deviations))
    root = (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T
    states = deviations * (root @ rng.standard_normal(losses.size))
    # Of the process' variance, 1 is the newest innovation's, and the states explain most others.
    left = max(float(fd_variance(delta)) - 1 - weights @ covariance @ weights, 0)
    return states, math.sqrt(left) * rng.standard_normal()


def _blocks(delta: float, rng: np.random.Generator) -> Iterator[Array]:
    """Yield consecutive blocks of a series with unit innovations, without end."""
    order = math.floor(delta + 0.5)  # of sums if positive, of differences if negative
    decays, weights = exponentials(delta - order, _N_EXPONENTIALS, _LOG_RATE_STEP)
    states, level = _stationary_start(delta - order, decays, weights, rng)
    last = np.zeros(abs(order))  # what each sum or difference carries over to the next block
    unusable = max(-order, 0)  # the first differences lack earlier values
    while True:
        x = rng.standard_normal(_BLOCK)
        add_decaying_echoes(x[None], states[None], decays, weights)
        x += level
        for k in range(last.size):
            if order > 0:
                x = np.cumsum(x) + last[k]
                last[k] = x[-1]
            else:
                before, last[k] = last[k], x[-1]
                x = np.diff(x, prepend=before)
        yield x[unusable:]
        unusable = 0


def fd_chunks(
    delta: float, sigma2: float, n: int, chunk_size: int, rng: np.random.Generator
) -> Iterator[Array]:
    """Yield n values in chunks. The values do not depend on `chunk_size`."""
    blocks = _blocks(delta, rng)
    rest = np.empty(0)  # of the latest block
    for start in range(0, n, chunk_size):
        chunk = np.empty(min(chunk_size, n - start))
        done = 0
        while done < chunk.size:
            if rest.size == 0:
                rest = next(blocks)
            count = min(rest.size, chunk.size - done)
            np.multiply(rest[:count], math.sqrt(sigma2), out=chunk[done : done + count])
            rest = rest[count:]
            done += count
        yield chunk
