"""What `WaveletCovariance.transform` computes: a row for each case, or for each series."""

import math
from dataclasses import dataclass, replace
from itertools import combinations
from typing import NamedTuple, Self

import numpy as np
import xarray as xr

from skwave._base.analysis import Analysis, Needs, Place, alert, feature_row
from skwave._base.channels import Channels
from skwave._base.result import Result
from skwave._input.batch import Batch
from skwave._input.time_axis import TimeAxis
from skwave._stats.rows import nan_unless_positive
from skwave._support.checks import check_length
from skwave._types import Array
from skwave.variance._features import SMALLEST_FLOAT, floor_below, log_variance
from skwave.variance._joint import pairs
from skwave.variance._joint.pairs import Standardised
from skwave.variance._joint.plan import CovariancePlan, standardised_levels
from skwave.variance._level_plan import level_names

_LOST = (
    "Some features are NaN{}: a series is missing altogether, or the gaps leave no whole window. "
    "Lower n_levels, or use a shorter wavelet such as 'haar'."
)


class _Rows(NamedTuple):
    values: Array
    lost: Array


def _rows(values: Array) -> _Rows:
    return _Rows(values, np.any(np.isnan(values), axis=1))


def _zero_if_flat(correlation: Array, variance: Array, other_variance: Array) -> Array:
    """Let a series without variance be uncorrelated with all others, so that a model can go on."""
    return np.where(np.sqrt(variance) * np.sqrt(other_variance) == 0, 0, correlation)


@dataclass(frozen=True)
class FeaturePlan(CovariancePlan):
    """What both kinds of rows share."""

    names: tuple[str, ...]  # of the series of `fit`
    suffixes: tuple[str, ...]  # that tell a field's axes apart

    def arranged(self, batch: Batch) -> Batch:
        """Return later input as `features` takes it."""
        raise NotImplementedError

    def _by_level(self, what: str) -> list[str]:
        return [f"{what}_{level}" for level in level_names(self.levels, self.suffixes)]


@dataclass(frozen=True)
class CasePlan(FeaturePlan):
    """A row for each case: its channels' log variances, and the correlation of each pair."""

    channels: Channels
    floor: float = SMALLEST_FLOAT

    def after_fit(self, batch: Batch, result: Result) -> Self:
        variances = np.diagonal(result._values("covariance"), axis1=-2, axis2=-1)
        return replace(self, floor=floor_below(xr.Variable("all", variances.ravel())))

    def arranged(self, batch: Batch) -> Batch:
        values, cases = self.channels.behind_the_cases(batch)
        axes = (TimeAxis("channel", self.channels.size), *batch.axes)
        return replace(cases, values=values, axes=axes)

    def feature_names(self, n: int) -> list[str]:
        names = self.channels.feature_names(self._by_level("log_variance"))
        for first, second in combinations(self.names, 2):
            names += self._by_level(f"{first}__{second}__correlation")
        return names

    def _row(self, case: Array) -> Array:
        first, second = np.triu_indices(len(case), 1)
        by_level = {}
        for level, found in standardised_levels(case, self.levels, self.robust):
            r = pairs.correlation_matrix(found, self.robust)[first, second]
            r = _zero_if_flat(r, found.variance[first], found.variance[second])
            by_level[level] = np.concatenate([log_variance(found.variance, self.floor), r])
        return np.column_stack([by_level[level] for level in self.levels]).ravel()

    def _of_cases(self, cases: Array) -> _Rows:
        return _rows(np.array([self._row(case) for case in cases]))

    def features(self, batch: Batch) -> Analysis:
        for axis, depth in zip(batch.axes[1:], self.levels.depths, strict=True):
            purpose = f"n_levels={self.n_levels}, as settled at fit,"
            check_length(axis.size, self.levels.wavelet.width(depth), purpose)
        size = math.comb(len(self.names) + 1, 2) * math.prod(self.levels.shape)
        return Analysis(self._of_cases, {**feature_row(size), "lost": alert(_LOST)}, Needs(2))


def _classical_with(w: Array, fitted: Standardised) -> Array:
    """Correlate each row of w with each fitted series, at the times that both have."""
    used = ~np.isnan(w) & fitted.whole.ravel()
    w = np.where(used, w, 0)
    deviation = np.sqrt(np.sum(w * w, axis=1, keepdims=True))
    fitted_deviation = np.sqrt(used @ (fitted.unit**2).T)
    r = np.clip(w @ fitted.unit.T / nan_unless_positive(deviation * fitted_deviation), -1, 1)
    r[deviation * fitted_deviation == 0] = 0
    r[~used.any(axis=1)] = np.nan
    return r


def _robust_with(w: Array, fitted: Standardised) -> Array:
    """Do as `_classical_with`, by medians."""
    others = np.where(fitted.whole.ravel(), fitted.unit, np.nan)
    rows = []
    for own in w:
        both = pairs.standardise(np.vstack([own, others]), fitted.spans, robust=True)
        unit = both.with_gaps()
        r = pairs.correlations(unit[0], unit[1:], True, both.pair_steps(0)[1:]).correlation
        rows.append(_zero_if_flat(r, both.variance[0], both.variance[1:]))
    return np.array(rows)


@dataclass(frozen=True)
class SeriesPlan(FeaturePlan):
    """A row for each series: its correlations with the series of `fit`."""

    fitted: Array  # those series, without their missing ends
    axes: tuple[TimeAxis, ...]  # with the missing ends
    start: int  # where `fitted` starts along the last

    def arranged(self, batch: Batch) -> Batch:
        if batch.layout.kind == "array" and batch.layout.ndim == 1:
            raise ValueError("X has one dimension. Reshape your data as at fit: pass [X].")
        for axis, wanted in zip(batch.axes, self.axes, strict=True):
            if not _are_same_times(axis, wanted):
                raise ValueError(
                    f"X has {_describe(axis)}, where fit saw {_describe(wanted)}. A series' "
                    "features are its correlations with those of fit, so they must share their "
                    "times. For one row for a whole table, name its series in channel_dim."
                )
        return batch.cut(self.start, self.start + self.fitted.shape[-1])

    def feature_names(self, n: int) -> list[str]:
        return [name for other in self.names for name in self._by_level(f"{other}__correlation")]

    def _of_series(self, x: Array, place: Place) -> _Rows:
        whole = np.full((len(x), *self.fitted.shape[1:]), np.nan)  # with the ends that x has lost
        whole[..., place.start : place.start + x.shape[-1]] = x
        correlate = _robust_with if self.robust else _classical_with
        own = self.levels.coefficients(whole)
        others = standardised_levels(self.fitted, self.levels, self.robust)
        by_level = {}
        for (level, w), (_, fitted) in zip(own, others, strict=True):
            r = correlate(w.reshape(len(w), -1), fitted)
            by_level[level] = np.where(np.isnan(fitted.variance), np.nan, r)
        values = np.stack([by_level[level] for level in self.levels], axis=-1)
        return _rows(values.reshape(len(x), -1))

    def features(self, batch: Batch) -> Analysis:
        size = len(self.names) * math.prod(self.levels.shape)
        outputs = {**feature_row(size), "lost": alert(_LOST)}
        return Analysis(self._of_series, outputs, Needs(2), placed=True)


def _describe(axis: TimeAxis) -> str:
    return f"{axis.size:,} values from {axis.describe(0)} to {axis.describe(axis.size - 1)}"


def _are_same_times(axis: TimeAxis, other: TimeAxis) -> bool:
    """Compare the labels if both have some, and else the lengths."""
    if axis.size != other.size:
        return False
    if axis.given_labels is None or other.given_labels is None:
        return True
    return np.array_equal(axis.given_labels, other.given_labels)
