"""The statistics of each level's Haar smooth and Haar packets.

Shares of the time above a threshold, for many shapes at many dilations, are what MiniRocket
(Dempster et al. 2021) measures; shapes that compete are the idea of Hydra (Dempster et al. 2023).
Here the shapes are orthogonal and the thresholds are relative, so nothing is drawn from the data.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from skwave._kernels import pooling
from skwave._types import Array
from skwave.features._series.bands import PATTERNS, Blocks, Grid
from skwave.features._series.statistic import Levels, Statistic, Units, quantiles, spreads

BlockStatistic = Statistic[Callable[[Blocks, Grid], Array]]

_REACH = 2  # eight blocks are as wide as the Haar filter two levels up
_THRESHOLDS = (-0.5, 0.5)
_PERCENTS = (15, 85)
_SMALL = 1e-3  # standard deviations: added before a log, so that it has no long lower tail
_RESPONSE = "the response to {pattern} on blocks of {{scale}} step(s)"


def _log_spreads(blocks: Blocks, at: Grid) -> Array:
    unit, rms = blocks.unit[:, -1], blocks.rms[:, -1, at.indices]
    return np.log(spreads(unit, at.spans) * rms + _SMALL)


def _side_by_side(found: Array) -> Array:
    """Turn (series, patterns, levels, columns) into (series, levels, patterns x columns)."""
    return found.swapaxes(1, 2).reshape(len(found), found.shape[2], -1)


def _shares(thresholds: tuple[float, ...], blocks: Blocks, at: Grid) -> Array:
    n_series, n_filters, size = blocks.unit.shape
    shares = pooling.shares_above(blocks.unit.reshape(-1, size), at.spans, np.array(thresholds))
    return _side_by_side(shares.reshape(n_series, n_filters, *shares.shape[1:])[:, :-1])


def _wins(blocks: Blocks, at: Grid) -> Array:
    return np.sqrt(pooling.winning_shares(blocks.unit, len(PATTERNS), at.spans))


def _root_quantiles(blocks: Blocks, at: Grid) -> Array:
    unit, rms = quantiles(blocks.unit[:, :-1], at.spans, _PERCENTS), blocks.rms[:, :-1, at.indices]
    # The signed root, but linear near zero, where a root would magnify rounding errors.
    return _side_by_side(unit * np.sqrt(rms / (np.abs(unit) + _SMALL)))


def _of_patterns(
    compute: Callable[[Blocks, Grid], Array],
    columns: dict[str, str],
    levels: Levels,
    units: Units = Units.NONE,
) -> BlockStatistic:
    """Declare the same columns for each pattern in turn."""
    for_each = {
        f"pattern{pattern}_{name}": definition.format(of=_RESPONSE.format(pattern=pattern))
        for pattern in PATTERNS
        for name, definition in columns.items()
    }
    return Statistic("patterns", compute, for_each, units, levels, _REACH)


def _above(thresholds: tuple[float, ...]) -> dict[str, str]:
    return {
        f"above_{threshold:g}": (
            f"share of the time that {{of}} is above {threshold:g} times its root mean square"
        )
        for threshold in thresholds
    }


_WINS = {
    f"wins_{sign}": f"root of the share of the time that {{of}} is the strongest and {sign}"
    for sign in ("positive", "negative")
}
_QUANTILES = {f"root_q{p}": f"signed root of the {p}% quantile of {{of}}" for p in _PERCENTS}
_SPREADS = {
    f"smooth_log_spread{p}": (
        f"log of the range of the middle {p}% of the moving average over {{scale}} step(s)"
    )
    for p in (50, 80)
}

BLOCK_STATISTICS: tuple[BlockStatistic, ...] = (
    Statistic("values", _log_spreads, _SPREADS, Units.LOG_OF_SIZE, Levels.COARSER),
    _of_patterns(partial(_shares, _THRESHOLDS), _above(_THRESHOLDS), Levels.FINER),
    _of_patterns(_wins, _WINS, Levels.FINER),
    _of_patterns(partial(_shares, (0.0,)), _above((0,)), Levels.COARSER),
    _of_patterns(_root_quantiles, _QUANTILES, Levels.COARSER, Units.ROOT_OF_SIZE),
)
