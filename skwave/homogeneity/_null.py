"""The distribution of D for n independent Gaussian values of equal variance."""

from dataclasses import dataclass
from functools import cache, lru_cache
from importlib.resources import files

import numpy as np
from scipy import special

from skwave._support.seeds import stream
from skwave._types import Array
from skwave.homogeneity._statistic import cusum


@cache
def _table(heavy_tails: bool) -> tuple[Array, Array]:
    """Return 1 / sqrt(n), rising from the large-sample limit, and each row's quantiles."""
    with files(__package__).joinpath("null_table.txt").open(encoding="utf-8") as source:
        rows = np.loadtxt(source)
    rows = rows[rows[:, 0] == heavy_tails][::-1]
    return rows[:, 1] ** -0.5, rows[:, 2:]


@lru_cache(maxsize=4096)
def _quantile_map(n: int, heavy_tails: bool) -> tuple[Array, Array]:
    """Pair quantiles of sqrt(n / 2) D with those of its limit, at the same probabilities.

    They are close to linear in 1 / sqrt(n). Beyond the table the pairs go on in a straight line.
    """
    roots, quantiles = _table(heavy_tails)
    above = int(np.searchsorted(roots, n**-0.5 - 1e-12))
    share = (n**-0.5 - roots[above - 1]) / (roots[above] - roots[above - 1])
    pairs = np.array(
        [quantiles[above - 1] + share * (quantiles[above] - quantiles[above - 1]), quantiles[0]]
    )
    far = pairs[:, -1] + 100 * (pairs[:, -1] - pairs[:, -11])
    own, limit = np.column_stack([[0, 0], pairs, far])
    return own, limit


@lru_cache(maxsize=32)
def _simulated(n: int, heavy_tails: bool, n_draws: int, seed: int) -> Array:
    rng, step = stream(seed, n), max(2**20 // n, 1)
    blocks = (
        rng.standard_normal((min(step, n_draws - done), n)) for done in range(0, n_draws, step)
    )
    return np.sort(np.concatenate([cusum(block, heavy_tails).statistic for block in blocks]))


@dataclass(frozen=True)
class Null:
    """One way to get the null distribution."""

    kind: str = "auto"
    heavy_tails: bool = False
    n_draws: int = 0
    seed: int = 0

    def pvalue(self, statistic: Array, n: int) -> Array:
        """Return the chance of at least `statistic` among n coefficients."""
        if self.kind == "monte-carlo":
            draws = _simulated(n, self.heavy_tails, self.n_draws, self.seed)
            return (1 + draws.size - np.searchsorted(draws, statistic)) / (1 + draws.size)
        scaled = np.sqrt(n / 2) * statistic
        if self.kind == "auto":
            scaled = np.interp(scaled, *_quantile_map(n, self.heavy_tails))
        return special.kolmogorov(scaled)

    def critical_value(self, alpha: float, n: int) -> float:
        """Return the value above which the p-value is at most alpha."""
        if self.kind == "monte-carlo":
            draws = _simulated(n, self.heavy_tails, self.n_draws, self.seed)
            return float(draws[-int(alpha * (1 + draws.size))])
        scaled = special.kolmogi(alpha)
        if self.kind == "auto":
            scaled = np.interp(scaled, *_quantile_map(n, self.heavy_tails)[::-1])
        return float(scaled / np.sqrt(n / 2))
