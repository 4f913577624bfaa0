"""The correlations that chance gives two autocorrelated series (Percival et al. 2001, 8)."""

from typing import NamedTuple

import numpy as np

from skwave._base.analysis import Place
from skwave._base.gaps import varies
from skwave._base.parallel import Workers
from skwave._support.seeds import stream
from skwave._types import Array
from skwave.bootstrap._replicates import Replicates
from skwave.bootstrap._resampler import Resampler


class CorrelationTest(NamedTuple):
    """For each pair of series."""

    statistic: Array
    pvalue: Array
    critical_value: Array
    reject: Array
    distribution: Array
    analysed: Array


def _correlation(x: Array, y: Array) -> Array:
    x = x - x.mean(axis=-1, keepdims=True)
    y = y - y.mean(axis=-1, keepdims=True)
    return np.vecdot(x, y) / np.sqrt(np.vecdot(x, x)) / np.sqrt(np.vecdot(y, y))


def _null_correlations(pair: Array, replicates: Replicates, number: int, workers: Workers) -> Array:
    """Resample the two series apart, which breaks any link between them."""
    first, second = (Resampler(x[None], replicates.recipe) for x in pair)

    def one_batch(batch: tuple[int, int]) -> Array:
        batch_number, size = batch
        rng = stream(replicates.seed, number, batch_number)
        return _correlation(first.draw(size, rng), second.draw(size, rng))[:, 0]

    return np.concatenate(workers.map(one_batch, first.batches(replicates.count)))


def correlation_test(
    others: Array, replicates: Replicates, alpha: float, x: Array, place: Place
) -> CorrelationTest:
    """Test each row of x against its row of `others`, or against the only one."""
    count = replicates.count
    statistic = np.full(len(x), np.nan)
    null = np.full((len(x), count), np.nan)
    for row, number in enumerate(place.rows):
        other = others[number] if len(others) > 1 else others[0]
        pair = np.array([x[row], other])
        if varies(pair).all():
            statistic[row] = _correlation(x[row], other)
            null[row] = _null_correlations(pair, replicates, number, place.workers)
    analysed = ~np.isnan(statistic)
    # The observed correlation counts as one of the draws, so the p-value is never zero.
    n_beyond = (np.abs(null) >= np.abs(statistic[:, None])).sum(axis=1)
    pvalue = np.where(analysed, (1 + n_beyond) / (1 + count), np.nan)
    critical_value = np.sort(np.abs(null), axis=1)[:, -int(alpha * (1 + count))]
    return CorrelationTest(statistic, pvalue, critical_value, pvalue <= alpha, null, analysed)
