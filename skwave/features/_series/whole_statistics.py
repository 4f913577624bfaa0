"""The statistics of a standardised series as a whole: its values, its course and its spectrum."""

from collections.abc import Callable
from functools import partial

import numpy as np

from skwave._kernels import pooling
from skwave._types import Array
from skwave.features._series.statistic import Statistic, Units, quantiles

WholeStatistic = Statistic[Callable[[Array], Array]]

_PERCENTS = (0, 12.5, 25, 37.5, 50, 62.5, 75, 87.5, 100)
_N_BINS = 12
_N_KNOTS = 32
_QUARTERS = (25, 50, 75)
_N_SPECTRAL_EDGES = 48
_LEAST_POWER = 1e-8  # of the variance: added before a log


def _whole(series: Array) -> Array:
    return np.array([[0, series.shape[1]]])


def _quantiles(series: Array) -> Array:
    return quantiles(series, _whole(series), _PERCENTS)[:, 0]


def _histogram(series: Array) -> Array:
    """Share each value between the two nearest of some evenly spaced heights."""
    low, high = series.min(axis=1, keepdims=True), series.max(axis=1, keepdims=True)
    heights = (series - low) * ((_N_BINS - 1) / np.where(high > low, high - low, 1))
    return np.sqrt(pooling.linear_histogram(heights, _N_BINS))


def _course(n_knots: int, series: Array) -> Array:
    return pooling.local_means(series, _whole(series), n_knots)[:, 0]


def _records(series: Array) -> Array:
    stops = [percent * (series.shape[1] - 1) // 100 + 1 for percent in _QUARTERS]
    return np.column_stack(
        [
            extreme(part[:, :stop], axis=1)
            for extreme in (np.min, np.max)
            for part in (series, series[:, ::-1])
            for stop in stops
        ]
    )


def _log_powers(edges: Array, series: Array) -> Array:
    """Integrate the periodogram between frequencies, whatever the series' own length."""
    n = series.shape[1]
    periodogram = np.abs(np.fft.rfft(series) / n) ** 2
    # Cell k of the periodogram reaches from k - 1/2 to k + 1/2 cycles in the series.
    positions = np.minimum(edges * n + 0.5, periodogram.shape[1])
    cells = np.minimum(positions.astype(int), periodogram.shape[1] - 1)
    above = np.cumsum(periodogram[:, ::-1], axis=1)[:, ::-1]  # from the small end, for precision
    above_edges = above[:, cells] - periodogram[:, cells] * (positions - cells)
    return np.log(np.maximum(-np.diff(above_edges), 0) + _LEAST_POWER)


def _spectrum(length: int) -> WholeStatistic:
    """Cut the Fourier frequencies of this length into bands of equal width on a log scale."""
    n_frequencies = max(length // 2, 1)
    cycles = np.geomspace(1, n_frequencies + 1, _N_SPECTRAL_EDGES).round()
    edges = (np.unique(cycles) - 0.5) / length
    columns = {
        f"log_power_{k + 1}": (
            f"log of the share of the variance at periods of {max(1 / edges[k + 1], 2):.4g} to "
            f"{1 / edges[k]:.4g} steps"
        )
        for k in range(edges.size - 1)
    }
    return Statistic("spectrum", partial(_log_powers, edges), columns)


def whole_statistics(length: int) -> tuple[WholeStatistic, ...]:
    """Return the statistics for series of about this length."""
    n_knots = min(max(length, 2), _N_KNOTS)
    return (
        Statistic(
            "values",
            _quantiles,
            {f"value_q{p:g}": f"{p:g}% quantile of the series" for p in _PERCENTS},
            Units.VALUE,
        ),
        Statistic(
            "values",
            _histogram,
            {
                f"histogram_{k + 1}": (
                    f"root of the share of the values near {k / (_N_BINS - 1):.0%} of the way from "
                    "the minimum to the maximum"
                )
                for k in range(_N_BINS)
            },
        ),
        Statistic(
            "timing",
            partial(_course, n_knots),
            {
                f"mean_at_{percent:.0f}": f"local mean {percent:.0f}% of the way through the series"
                for percent in np.linspace(0, 100, n_knots)
            },
            Units.VALUE,
        ),
        Statistic(
            "timing",
            _records,
            {
                f"{extreme}_of_{end}_{p}": f"{extreme}imum of the {end} {p}% of the series"
                for extreme in ("min", "max")
                for end in ("first", "last")
                for p in _QUARTERS
            },
            Units.VALUE,
        ),
        _spectrum(length),
    )
