"""The statistics of each wavelet band."""

from collections.abc import Callable
from functools import partial

import numpy as np

from skwave._kernels import pooling
from skwave._types import Array
from skwave.features._series.bands import Bands, Grid
from skwave.features._series.statistic import Levels, Statistic, Units, quantiles, spreads

BandStatistic = Statistic[Callable[[Bands, Grid], Array]]

_PERCENTS = (30, 50, 70)
_SLOPE_THRESHOLDS = (-1, -0.4, 0.4, 1)
_SMALL_SLOPE_THRESHOLDS = (-0.15, 0, 0.15)
_ENVELOPE_THRESHOLDS = (0.3, 0.7, 1.3, 2)
_LAGS = (1, 2, 3, 4)  # in units of the scale; a cycle of the band lasts about three
_LEVELS_UP = (1, 2, 3)
_THIRDS = ("start", "middle", "end")
_SMALL = 1e-3  # of the band's size: added before a log, so that it has no long lower tail

# In the order of `pooling.octant_means`.
_OCTANTS = {
    "high_rising": "positive and rising slowly",
    "rising_high": "positive and rising fast",
    "high_falling": "positive and falling slowly",
    "falling_high": "positive and falling fast",
    "low_rising": "negative and rising slowly",
    "rising_low": "negative and rising fast",
    "low_falling": "negative and falling slowly",
    "falling_low": "negative and falling fast",
}


def _log_rms(bands: Bands, at: Grid) -> Array:
    return np.log(bands.rms[:, at.indices])


def _log_spreads(bands: Bands, at: Grid) -> Array:
    return np.log(spreads(bands.wave, at.spans) + _SMALL) + _log_rms(bands, at)


def _extremes(bands: Bands, at: Grid) -> Array:
    starts = bands.grid.spans[:, 0]
    extremes = [one.reduceat(bands.wave, starts, axis=1) for one in (np.minimum, np.maximum)]
    return (np.stack(extremes, axis=-1) * bands.rms)[:, at.indices]


def _quantiles(bands: Bands, at: Grid) -> Array:
    return quantiles(bands.wave, at.spans, _PERCENTS) * bands.rms[:, at.indices]


def _slope_shares(thresholds: tuple[float, ...], bands: Bands, at: Grid) -> Array:
    return pooling.shares_above(bands.slope, at.spans, np.array(thresholds))


def _envelope_shares(bands: Bands, at: Grid) -> Array:
    return pooling.shares_above(bands.envelope, at.spans, np.array(_ENVELOPE_THRESHOLDS))


def _log_crossing_rate(bands: Bands, at: Grid) -> Array:
    neighbours = np.ones((at.indices.size, 1), dtype=np.int64)
    share = (1 - pooling.sign_correlations(bands.wave, at.spans, neighbours)) / 2
    one_more = 1 / np.diff(at.spans)
    return np.log((share + one_more) / at.strides[:, None])


def _sign_correlations(bands: Bands, at: Grid) -> Array:
    return pooling.sign_correlations(bands.wave, at.spans, at.per_scale * np.array(_LAGS))


def _log_runs(bands: Bands, at: Grid) -> Array:
    return np.log1p(pooling.run_lengths(bands.wave, at.spans) * at.strides[:, None])


def _log_modulations(bands: Bands, at: Grid) -> Array:
    """Return second-order scattering coefficients (Mallat 2012), relative to the first order."""
    widths = at.per_scale * 2 ** np.array(_LEVELS_UP)
    return np.log(pooling.haar_moduli(bands.envelope, at.spans, widths) + _SMALL)


def _phases(bands: Bands, at: Grid) -> Array:
    return np.sqrt(pooling.octant_means(bands.wave, bands.slope, bands.envelope, at.spans))


def _local_amplitudes(bands: Bands, at: Grid) -> Array:
    return pooling.local_means(bands.envelope, at.spans, len(_THIRDS)) * bands.rms[:, at.indices]


def _shares_of(part: str, thresholds: tuple[float, ...], unit: str) -> dict[str, str]:
    return {
        f"{part}_above_{threshold:g}": (
            f"share of the time that the {part} of {{of}} is above {threshold:g} times {unit}"
        )
        for threshold in thresholds
    }


BAND_STATISTICS: tuple[BandStatistic, ...] = (
    Statistic(
        "energy",
        _log_rms,
        {"log_rms": "log of the root mean square of {of}"},
        Units.LOG_OF_SIZE,
        Levels.EVERY,
    ),
    Statistic(
        "quantiles",
        _log_spreads,
        {f"log_spread{p}": f"log of the range of the middle {p}% of {{of}}" for p in (50, 80)},
        Units.LOG_OF_SIZE,
        Levels.COARSER,
    ),
    Statistic(
        "quantiles", _extremes, {"min": "minimum of {of}", "max": "maximum of {of}"}, Units.SIZE
    ),
    Statistic(
        "quantiles",
        _quantiles,
        {f"q{p}": f"{p}% quantile of {{of}}" for p in _PERCENTS},
        Units.SIZE,
        Levels.COARSER,
    ),
    Statistic(
        "shares",
        partial(_slope_shares, _SLOPE_THRESHOLDS),
        _shares_of("slope", _SLOPE_THRESHOLDS, "its root mean square"),
    ),
    Statistic(
        "shares",
        partial(_slope_shares, _SMALL_SLOPE_THRESHOLDS),
        _shares_of("slope", _SMALL_SLOPE_THRESHOLDS, "its root mean square"),
        levels=Levels.FINER,
    ),
    Statistic(
        "shares",
        _envelope_shares,
        _shares_of("envelope", _ENVELOPE_THRESHOLDS, "the band's root mean square"),
        levels=Levels.FINER,
    ),
    Statistic(
        "rhythm",
        _log_crossing_rate,
        {"log_crossing_rate": "log of the share of steps at which {of} changes sign"},
        levels=Levels.FINER,
    ),
    Statistic(
        "rhythm",
        _sign_correlations,
        {
            f"sign_correlation{lag}": f"mean product of the signs of {{of}}, {lag} scale(s) apart"
            for lag in _LAGS
        },
        levels=Levels.FINER,
    ),
    Statistic(
        "rhythm",
        _log_runs,
        {
            f"log_{kind}_{sign}_run": f"log of 1 + the {kind} time for which {{of}} has been {sign}"
            for sign in ("positive", "negative")
            for kind in ("longest", "mean")
        },
        levels=Levels.FINER,
    ),
    Statistic(
        "modulation",
        _log_modulations,
        {
            f"log_modulation{up}": (
                f"log of the mean modulus of the Haar coefficients, {up} level(s) up, of the "
                "relative envelope of {of}"
            )
            for up in _LEVELS_UP
        },
        reach=max(_LEVELS_UP) - 1,
    ),
    Statistic(
        "phase",
        _phases,
        {
            f"phase_{name}": (
                f"root of the mean relative envelope of {{of}}, counted while that is {state}"
            )
            for name, state in _OCTANTS.items()
        },
        levels=Levels.COARSER,
    ),
    Statistic(
        "timing",
        _local_amplitudes,
        {
            f"amplitude_at_{part}": f"mean envelope of {{of}} near the {part} of the series"
            for part in _THIRDS
        },
        Units.SIZE,
    ),
)
