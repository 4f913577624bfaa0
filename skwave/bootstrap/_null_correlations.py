"""The correlations that chance gives two autocorrelated series."""

from typing import Any

import numpy as np

from skwave._base.parallel import thread_map
from skwave._base.runner import varies
from skwave._support.seeds import stream
from skwave._types import Array
from skwave.bootstrap._resampler import Recipe, Resampler


def _correlation(x: Array, y: Array) -> Array:
    x, y = (v - v.mean(axis=-1, keepdims=True) for v in (x, y))
    return np.vecdot(x, y) / np.sqrt(np.vecdot(x, x)) / np.sqrt(np.vecdot(y, y))


def _null_correlations(
    pair: Array, recipe: Recipe, count: int, key: tuple[int, int], **workers: Any
) -> Array:
    """Resample the two series apart, which breaks any link between them."""
    first, second = (Resampler(x[None], recipe) for x in pair)

    def batch(part: tuple[int, int]) -> Array:
        rng = stream(*key, part[0])
        return _correlation(first.draw(part[1], rng), second.draw(part[1], rng))[:, 0]

    return np.concatenate(thread_map(batch, first.batches(count), **workers))


def correlation_test(
    x: Array,
    index: Array,
    others: Array,
    recipe: Recipe,
    count: int,
    seed: int,
    alpha: float,
    **workers: Any,
) -> dict[str, Array]:
    """Test each row of x against its row of `others`, or against the only one."""
    statistic, null = np.full(len(x), np.nan), np.full((len(x), count), np.nan)
    for row, k in enumerate(index):
        pair = np.array([x[row], others[k if len(others) > 1 else 0]])
        if varies(pair).all():
            statistic[row] = _correlation(pair[0], pair[1])
            null[row] = _null_correlations(pair, recipe, count, (seed, k), **workers)
    beyond = (np.abs(null) >= np.abs(statistic[:, None])).sum(axis=1)
    pvalue = np.where(np.isnan(statistic), np.nan, (1 + beyond) / (1 + count))
    return {
        "statistic": statistic,
        "pvalue": pvalue,
        "critical_value": np.sort(np.abs(null), axis=1)[:, -int(alpha * (1 + count))],
        "reject": pvalue <= alpha,
        "distribution": null,
    }
