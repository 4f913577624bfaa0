"""The distribution of D for n independent Gaussian values of equal variance."""

from dataclasses import dataclass
from functools import cache, lru_cache
from importlib.resources import files
from typing import NamedTuple

import numpy as np
from scipy import special

from skwave._support.seeds import stream
from skwave._types import Array
from skwave.homogeneity._statistic import cusum

_ROUNDING = 1e-12  # lets a tabulated n find its own row
# Beyond the table, quantiles go on in the direction of the last ten steps, 100 times as far.
_TAIL_STEPS = 10
_TAIL_STRETCH = 100
_VALUES_AT_ONCE = 2**20  # bounds the memory of a simulation


class _QuantileMap(NamedTuple):
    """Quantiles of sqrt(n / 2) D and of its limit, Kolmogorov's, at the same probabilities."""

    finite: Array
    limit: Array


@cache
def _table(heavy_tails: bool) -> tuple[Array, Array]:
    """Return 1 / sqrt(n), rising from the large-sample limit, and the quantiles for each n."""
    with files(__package__).joinpath("null_table.txt").open(encoding="utf-8") as source:
        rows = np.loadtxt(source)  # heavy_tails, n, quantiles
    rows = rows[rows[:, 0] == heavy_tails][::-1]
    return rows[:, 1] ** -0.5, rows[:, 2:]


def _with_both_tails(quantiles: Array) -> Array:
    """Continue tabulated quantiles down to zero, and far upwards in a straight line."""
    far = quantiles[-1] + _TAIL_STRETCH * (quantiles[-1] - quantiles[-1 - _TAIL_STEPS])
    return np.concatenate([[0], quantiles, [far]])


@lru_cache(maxsize=4096)
def _quantile_map(n: int, heavy_tails: bool) -> _QuantileMap:
    """Interpolate the table, whose quantiles are close to linear in 1 / sqrt(n)."""
    roots, quantiles = _table(heavy_tails)
    root = n**-0.5
    above = int(np.searchsorted(roots, root - _ROUNDING))
    below = above - 1
    share = (root - roots[below]) / (roots[above] - roots[below])
    finite = quantiles[below] + share * (quantiles[above] - quantiles[below])
    return _QuantileMap(_with_both_tails(finite), _with_both_tails(quantiles[0]))


@lru_cache(maxsize=32)
def _simulated(n: int, heavy_tails: bool, n_draws: int, seed: int) -> Array:
    """Return sorted draws of D."""
    rng = stream(seed, n)
    rows_at_once = max(_VALUES_AT_ONCE // n, 1)
    draws = []
    for done in range(0, n_draws, rows_at_once):
        noise = rng.standard_normal((min(rows_at_once, n_draws - done), n))
        draws.append(cusum(noise, heavy_tails).statistic)
    return np.sort(np.concatenate(draws))


@dataclass(frozen=True)
class Null:
    """One way to get the null distribution: "auto" (a table), "asymptotic" or "monte-carlo".

    The robust statistic is scaled to have the asymptotic one.
    """

    kind: str = "auto"
    heavy_tails: bool = False
    n_draws: int = 0
    seed: int = 0
    robust: bool = False

    def pvalue(self, statistic: Array, n: int) -> Array:
        """Return the chance of at least `statistic` among n coefficients."""
        if self.kind == "monte-carlo":
            draws = _simulated(n, self.heavy_tails, self.n_draws, self.seed)
            n_as_large = draws.size - np.searchsorted(draws, statistic)
            return (1 + n_as_large) / (1 + draws.size)  # the observation counts as a draw
        scaled = np.sqrt(n / 2) * statistic
        if self.kind == "auto":
            quantiles = _quantile_map(n, self.heavy_tails)
            scaled = np.interp(scaled, quantiles.finite, quantiles.limit)
        return special.kolmogorov(scaled)

    def critical_value(self, alpha: float, n: int) -> float:
        """Return the value above which the p-value is at most alpha."""
        if self.kind == "monte-carlo":
            draws = _simulated(n, self.heavy_tails, self.n_draws, self.seed)
            rank_from_top = int(alpha * (1 + draws.size))
            return float(draws[-rank_from_top])
        scaled = special.kolmogi(alpha)
        if self.kind == "auto":
            quantiles = _quantile_map(n, self.heavy_tails)
            scaled = np.interp(scaled, quantiles.limit, quantiles.finite)
        return float(scaled / np.sqrt(n / 2))
