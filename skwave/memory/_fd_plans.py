"""The plans of the estimators that fit an FD process."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from skwave._base.analysis import Analysis, Dimension, Needs, Output, alert, feature_row
from skwave._base.level_labels import depth_settings, level_dimension
from skwave._base.plan import Outline, Plan
from skwave._base.unused import InWindows
from skwave._input.batch import Batch
from skwave._support.checks import check_count
from skwave._types import Array
from skwave._wavelets.depth import choose_depth, dwt_length
from skwave.filters import WaveletFilter
from skwave.memory import _exact
from skwave.memory._level_fit import N_PARAMETERS, FDEstimate, LevelFit
from skwave.memory._misfit import with_cycle_check
from skwave.memory._results import delta_bounds

SHORTEST_EXACT = 4  # values
_EDGE = 0.005  # a pole of the likelihood keeps estimates just inside the range
_SPANS_FOR_A_LOG = 8  # by default: the log of a variance from fewer independent values is wild

_PARAMETER = Dimension.labelled("parameter", ["delta", "sigma2"])
_OUTPUTS = {
    "delta": Output("delta"),
    "standard_error": Output("standard error of delta"),
    "lower": Output("lower bound of delta"),
    "upper": Output("upper bound of delta"),
    "hurst": Output("Hurst exponent"),
    "sigma2": Output("innovation variance", power=2),
    "params": Output("parameters", (_PARAMETER,)),
    "bse": Output("standard errors", (_PARAMETER,)),
    "at_edge": Output("whether delta is at the edge of its range", kind="flag"),
}
_LIKELIHOOD = {"llf": Output("log likelihood"), "aic": Output("AIC"), "bic": Output("BIC")}
_FIT_TEST = {
    "gof_statistic": Output("goodness-of-fit statistic"),
    "gof_pvalue": Output("its p-value"),
}
_SMOOTH = {
    "smooth_variance": Output("mean square of the scaling coefficients", power=2),
    "n_smooth": Output("number of scaling coefficients", kind="count"),
}
_FEATURES = {
    **feature_row(N_PARAMETERS),
    "at_edge": alert("delta is at the edge of its range{}. Fit them for the remedy."),
    "lost": alert("delta is NaN{}. Fit them for the cause."),
}


class _Features(NamedTuple):
    values: Array
    at_edge: Array
    lost: Array


def _criteria(llf: Array, n_fitted: Array) -> dict[str, Array]:
    return {
        "aic": 2 * N_PARAMETERS - 2 * llf,
        "bic": N_PARAMETERS * np.log(np.maximum(n_fitted, 1)) - 2 * llf,
    }


@dataclass(frozen=True)
class FDPlan(Plan):
    """An estimate of delta and sigma2, and what follows from it."""

    alpha: float

    @property
    def _limits(self) -> tuple[float, float]:
        """The range of delta."""
        raise NotImplementedError

    @property
    def _needs(self) -> Needs:
        raise NotImplementedError

    def _parameters(self, x: Array) -> tuple[Array, Array]:
        """Return delta and sigma2 alone."""
        raise NotImplementedError

    def _at_edge(self, delta: Array) -> Array:
        low, high = self._limits
        return (delta < low + _EDGE) | (delta > high - _EDGE)

    def _derived(self, found: FDEstimate | _exact.ExactFit) -> dict[str, Array]:
        delta = found.delta
        bse = np.column_stack([found.delta_error, found.sigma2_error])
        lower, upper = delta_bounds(delta, bse, self.alpha)
        return {
            "standard_error": found.delta_error,
            "lower": lower,
            "upper": upper,
            "hurst": np.where(delta < 0.5, delta + 0.5, delta - 0.5),
            "params": np.column_stack([delta, found.sigma2]),
            "bse": bse,
            "at_edge": self._at_edge(delta),
        }

    def _feature_rows(self, x: Array) -> _Features:
        delta, sigma2 = self._parameters(x)
        values = np.column_stack([delta, np.log(sigma2)])
        return _Features(values, at_edge=self._at_edge(delta), lost=np.isnan(delta))

    def features(self, batch: Batch) -> Analysis:
        return Analysis(self._feature_rows, _FEATURES, self._needs)

    def feature_names(self, n: int) -> list[str]:
        return ["delta", "log_sigma2"]


@dataclass(frozen=True)
class ExactPlan(FDPlan):
    """The exact likelihood, interpolated between the deltas `nodes`."""

    nodes: Array

    @property
    def _limits(self) -> tuple[float, float]:
        return _exact.LIMITS

    @property
    def _needs(self) -> Needs:
        return Needs(SHORTEST_EXACT, variation=True, gaps="trim")

    def _parameters(self, x: Array) -> tuple[Array, Array]:
        found = _exact.exact_fit(x, self.nodes)
        return found.delta, found.sigma2

    def _fit(self, x: Array) -> dict[str, Array]:
        found = _exact.exact_fit(x, self.nodes)
        return {**found._asdict(), **self._derived(found), **_criteria(found.llf, found.n_fitted)}

    def analysis(self, batch: Batch) -> Analysis:
        node = Dimension.labelled("node", self.nodes, long_name="delta")
        outputs = {
            **_OUTPUTS,
            **_LIKELIHOOD,
            "node_mean_square": Output("mean squared prediction error", (node,), power=2),
            "node_log_determinant": Output("log determinant without its pole", (node,)),
        }
        settings = {"method": "exact", "delta_range": self._limits}
        return with_cycle_check(Analysis(self._fit, outputs, self._needs, settings), batch)


def _needed_length(wavelet: WaveletFilter, method: str, level: int) -> int:
    """Return the length that gives `level` one of the coefficients that `method` uses."""
    if method == "stationary":
        return 2**level
    if method == "nonboundary":
        return dwt_length(wavelet, level, 1)
    return wavelet.width(level)


def settle_levels(
    outline: Outline,
    wavelet: WaveletFilter,
    n_levels: int | None,
    min_level: int,
    method: str,
    robust: bool = False,
) -> LevelFit:
    """Check or choose the levels to which `method` fits an FD process."""
    min_level = check_count("min_level", min_level)
    if n_levels is not None and check_count("n_levels", n_levels) <= min_level:
        raise ValueError(
            f"n_levels={n_levels} and min_level={min_level} leave fewer than the two "
            f"levels that a slope needs. Use n_levels={min_level + 1} or more."
        )

    def needed(level: int) -> int:
        return _needed_length(wavelet, method, level)

    def preferred(level: int) -> int:
        if method in ("ordinary", "weighted"):
            return needed(level) + _SPANS_FOR_A_LOG * 2**level
        return needed(level)

    depth = choose_depth(
        n_levels,
        outline.axis.size,
        needed,
        wavelet,
        shallowest=min_level + 1,
        preferred=preferred,
        whole=outline.whole_windows,
    )
    return LevelFit(wavelet, depth, method, min_level, robust)


def level_fit_needs(fit: LevelFit) -> Needs:
    """Return what a series needs for the two finest levels of `fit`."""
    length = _needed_length(fit.wavelet, fit.method, fit.min_level + 1)
    if fit.method == "stationary":
        return Needs(length, variation=True, gaps="trim")
    return Needs(length, variation=True, usable=InWindows(fit.wavelet.width(fit.min_level)))


@dataclass(frozen=True)
class WaveletPlan(FDPlan):
    """A fit to the variances at several levels."""

    fit: LevelFit

    @property
    def n_levels(self) -> int:
        return self.fit.depth

    @property
    def _limits(self) -> tuple[float, float]:
        return self.fit.model.low, self.fit.model.high

    @property
    def _needs(self) -> Needs:
        return level_fit_needs(self.fit)

    def _parameters(self, x: Array) -> tuple[Array, Array]:
        found = self.fit.estimate(*self.fit.observe(x), errors=False)
        return found.delta, found.sigma2

    def _fit(self, x: Array) -> dict[str, Array]:
        variance, counts = self.fit.observe(x)
        found = self.fit.estimate(variance, counts)
        outputs = {
            **found._asdict(),
            **self._derived(found),
            "variance": variance[:, : self.fit.depth],
            "n_coefficients": counts[:, : self.fit.depth],
        }
        if self.fit.by_likelihood:
            outputs |= _criteria(found.llf, self.fit.used(counts).sum(axis=1))
        if self.fit.method == "stationary":
            outputs |= {"smooth_variance": variance[:, -1], "n_smooth": counts[:, -1]}
        return outputs

    def analysis(self, batch: Batch) -> Analysis:
        fit, level = self.fit, level_dimension(batch.axis, self.fit.depth)
        outputs = {
            **_OUTPUTS,
            "variance": Output("wavelet variance", (level,), power=2),
            "fitted_variance": Output("fitted wavelet variance", (level,), power=2),
            "n_coefficients": Output("number of coefficients", (level,), kind="count"),
        }
        if fit.by_likelihood:
            outputs |= _LIKELIHOOD
        outputs |= _SMOOTH if fit.method == "stationary" else _FIT_TEST
        settings: dict[str, Any] = {
            **depth_settings(fit.wavelet, fit.depth),
            "method": fit.method,
            "delta_range": self._limits,
        }
        return with_cycle_check(Analysis(self._fit, outputs, self._needs, settings), batch)
