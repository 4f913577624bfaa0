"""The estimators of the memory parameter."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from sklearn.utils.validation import check_is_fitted

from skwave._base.analysis import Analysis, Output
from skwave._base.estimator import Analyser, FeatureMaker, feature_analysis
from skwave._base.level_labels import level_coords, wavelet_setting
from skwave._input.batch import Batch
from skwave._input.containers import Dim
from skwave._stats.mean_type import Estimate
from skwave._support.checks import check_alpha, check_count, check_flag, check_length, check_option
from skwave._support.docs import shared_docs
from skwave._types import Array
from skwave._wavelets.depth import choose_depth, dwt_length
from skwave.filters import WaveletLike, wavelet_filter
from skwave.memory import _exact
from skwave.memory._level_fit import LevelFit
from skwave.memory._results import MemoryLikelihoodResult, MemoryResult, delta_bounds

_EDGE = 0.005  # a pole of the likelihood keeps estimates just inside the range
_ALERTS = {
    "at_edge": "delta is at the edge of its range{}. Fit them for the remedy.",
    "lost": "delta is NaN{}. Fit them for the cause.",
}
_OUTPUTS = {
    "delta": Output("delta"),
    "standard_error": Output("standard error of delta"),
    "lower": Output("lower bound of delta"),
    "upper": Output("upper bound of delta"),
    "hurst": Output("Hurst exponent"),
    "sigma2": Output("innovation variance", power=2),
    "params": Output("parameters", ("parameter",)),
    "bse": Output("standard errors", ("parameter",)),
    "at_edge": Output("whether delta is at the edge of its range", kind="flag"),
}
_LIKELIHOOD = {"llf": Output("log likelihood"), "aic": Output("AIC"), "bic": Output("BIC")}
_BY_LEVEL = {
    "variance": Output("wavelet variance", ("level",), 2),
    "fitted_variance": Output("fitted wavelet variance", ("level",), 2),
    "n_coefficients": Output("number of coefficients", ("level",), kind="count"),
}
_FIT_TEST = {
    "gof_statistic": Output("goodness-of-fit statistic"),
    "gof_pvalue": Output("its p-value"),
}
_SMOOTH = {
    "smooth_variance": Output("mean square of the scaling coefficients", power=2),
    "n_smooth": Output("number of scaling coefficients", kind="count"),
}


def _at_edge(delta: Array, limits: tuple[float, float]) -> Array:
    return (delta < limits[0] + _EDGE) | (delta > limits[1] - _EDGE)


def _complete(
    fit: Callable[[Array], Estimate], limits: tuple[float, float], alpha: float, x: Array
) -> Estimate:
    """Fit, and add what follows from the estimates."""
    found = fit(x)
    delta = found["delta"]
    found["params"] = np.column_stack([delta, found["sigma2"]])
    found["bse"] = np.column_stack([found["delta_error"], found["sigma2_error"]])
    found["standard_error"], found["at_edge"] = found["delta_error"], _at_edge(delta, limits)
    found["lower"], found["upper"] = delta_bounds(delta, found["bse"], alpha)
    found["hurst"] = np.where(delta < 0.5, delta + 0.5, delta - 0.5)
    if "llf" in found:
        found["aic"] = 4 - 2 * found["llf"]
        found["bic"] = 2 * np.log(np.maximum(found["n_fitted"], 1)) - 2 * found["llf"]
    return found


def _feature_rows(
    fit: Callable[[Array], Estimate], limits: tuple[float, float], x: Array
) -> Estimate:
    found = fit(x)
    return {
        "values": np.column_stack([found["delta"], np.log(found["sigma2"])]),
        "at_edge": _at_edge(found["delta"], limits),
        "lost": np.isnan(found["delta"]),
    }


def _fit_levels(fit: LevelFit, errors: bool, x: Array) -> Estimate:
    variance, counts = fit.observe(x)
    return {
        **fit.estimate(variance, counts, errors),
        "variance": variance[:, : fit.depth],
        "n_coefficients": counts[:, : fit.depth],
        "smooth_variance": variance[:, -1],
        "n_smooth": counts[:, -1],
        "n_fitted": fit.used(counts).sum(axis=1),
    }


class _MemoryEstimator(FeatureMaker, Analyser):
    alpha: float

    def _declare(
        self,
        fit: Callable[[Array], Estimate],
        limits: tuple[float, float],
        outputs: Mapping[str, Output],
        coords: Mapping[str, xr.Variable],
        settings: Mapping[str, Any],
        **options: Any,
    ) -> Analysis:
        self._fit, self._limits, self._options = fit, limits, {"needs_variation": True, **options}
        return Analysis(
            partial(_complete, fit, limits, check_alpha(self.alpha)),
            {**_OUTPUTS, **outputs},
            {**coords, "parameter": xr.Variable("parameter", ["delta", "sigma2"])},
            {**settings, "delta_range": limits},
            **self._options,
        )

    def _features(self, batch: Batch) -> Analysis:
        return feature_analysis(
            partial(_feature_rows, self._fit, self._limits), _ALERTS, **self._options
        )

    def _feature_names(self, n: int) -> list[str]:
        return ["delta", "log_sigma2"]


class _WaveletEstimator(_MemoryEstimator):
    wavelet: WaveletLike
    n_levels: int | None
    min_level: int

    def _plan_levels(
        self, batch: Batch, method: str, outputs: Mapping[str, Output], robust: bool = False
    ) -> Analysis:
        wavelet, min_level = wavelet_filter(self.wavelet), check_count("min_level", self.min_level)
        if self.n_levels is not None and check_count("n_levels", self.n_levels) <= min_level:
            raise ValueError(
                f"n_levels={self.n_levels} and min_level={min_level} leave fewer than the two "
                f"levels that a slope needs. Use n_levels={min_level + 1} or more."
            )

        def needed(level: int) -> int:
            if method == "stationary":
                return 2**level
            return (
                dwt_length(wavelet, level, 1) if method == "nonboundary" else wavelet.width(level)
            )

        def preferred(level: int) -> int:  # the log of a variance from few coefficients is wild
            return needed(level) + (8 * 2**level if method in ("ordinary", "weighted") else 0)

        depth = choose_depth(
            self.n_levels,
            batch.axis.size,
            needed,
            wavelet,
            min_level + 1,
            preferred,
            batch.window_counter(),
        )
        fit, self.n_levels_ = LevelFit(wavelet, depth, method, min_level, robust), depth
        analysis = self._declare(
            partial(_fit_levels, fit, True),
            (fit.model.low, fit.model.high),
            {**_BY_LEVEL, **outputs},
            level_coords(batch.axis, depth),
            {**wavelet_setting(wavelet), "n_levels": depth, "method": method},
            gaps="trim" if method == "stationary" else "use",
            min_length=needed(min_level + 1),
        )
        self._fit = partial(_fit_levels, fit, False)
        return analysis


class _Profiles:
    result_: Any

    def profile(self, deltas: ArrayLike) -> xr.DataArray:
        """Return ``result_.profile(deltas)``, the log likelihood maximised over sigma2."""
        check_is_fitted(self, "result_")
        return self.result_.profile(deltas)


@shared_docs
class FDWaveletMLE(_Profiles, _WaveletEstimator):
    """Estimate long memory by the likelihood of the DWT coefficients.

    `transform` gives delta and log sigma2.

    Parameters
    ----------
    $wavelet
    method : {"nonboundary", "stationary"}
        ``"nonboundary"`` uses exact wavelet variances. It takes gaps, allows delta from -1 up to
        half the filter's length (at most 4) plus 1/2, and ignores a polynomial trend of a degree
        below half the filter's length. ``"stationary"`` uses all the coefficients and band-pass
        variances; it needs delta between -1/2 and 1/2, no trend and no gaps.
    $n_levels
    min_level : int
        The finest level used. Raise it to leave out short-range dependence.
    $alpha
    $dim
    $sampling_interval
    $nan_policy
    $workers

    Attributes
    ----------
    result_ : MemoryLikelihoodResult
        With ``delta``, ``sigma2``, ``hurst``, ``lower`` and ``upper``.
    n_levels_ : int
        The depth in use.

    References
    ----------
    Percival and Walden (2000), Wavelet Methods for Time Series Analysis, chapter 9.

    Examples
    --------
    >>> import skwave as sw
    >>> fitted = sw.FDWaveletMLE(method="stationary").fit(sw.datasets.load_nile()[-512:])
    >>> round(float(fitted.result_.delta), 4)
    0.4532
    """

    _result_class = MemoryLikelihoodResult

    def __init__(
        self,
        wavelet: WaveletLike = "la8",
        *,
        method: str = "nonboundary",
        n_levels: int | None = None,
        min_level: int = 1,
        alpha: float = 0.05,
        dim: Dim = None,
        sampling_interval: Any = None,
        nan_policy: str = "omit",
        n_jobs: int | None = None,
        progress: bool = False,
    ) -> None:
        self.wavelet = wavelet
        self.method = method
        self.n_levels = n_levels
        self.min_level = min_level
        self.alpha = alpha
        self.dim = dim
        self.sampling_interval = sampling_interval
        self.nan_policy = nan_policy
        self.n_jobs = n_jobs
        self.progress = progress

    def _plan(self, batch: Batch) -> Analysis:
        method = check_option("method", self.method, ("nonboundary", "stationary"))
        extras = _SMOOTH if method == "stationary" else _FIT_TEST
        return self._plan_levels(batch, method, {**_LIKELIHOOD, **extras})


@shared_docs
class FDWaveletLSE(_WaveletEstimator):
    """Estimate long memory by regressing log wavelet variances on those of an FD process.

    The bias of the logs is corrected, and the standard error allows for the correlation between
    levels. `transform` gives delta and log sigma2.

    Parameters
    ----------
    $wavelet
    weighted : bool
        Weigh each level by its precision. Ordinary least squares is much noisier.
    robust : bool
        Use median-type variances, which resist outliers.
    n_levels : int, optional
        The depth. By default the deepest level whose coefficients span eight times ``2**level``.
    min_level : int
        The finest level used. Raise it to leave out short-range dependence.
    $alpha
    $dim
    $sampling_interval
    $nan_policy
    $workers

    Attributes
    ----------
    result_ : MemoryResult
        With ``delta``, ``sigma2``, ``hurst``, ``lower`` and ``upper``.
    n_levels_ : int
        The depth in use.

    References
    ----------
    Percival and Walden (2000), Wavelet Methods for Time Series Analysis, chapter 9.

    Examples
    --------
    >>> import skwave as sw
    >>> x = sw.FDProcess(1.2).simulate(4096, random_state=0)
    >>> round(float(sw.FDWaveletLSE().fit(x).result_.delta), 1)
    1.2
    """

    _result_class = MemoryResult

    def __init__(
        self,
        wavelet: WaveletLike = "la8",
        *,
        weighted: bool = True,
        robust: bool = False,
        n_levels: int | None = None,
        min_level: int = 1,
        alpha: float = 0.05,
        dim: Dim = None,
        sampling_interval: Any = None,
        nan_policy: str = "omit",
        n_jobs: int | None = None,
        progress: bool = False,
    ) -> None:
        self.wavelet = wavelet
        self.weighted = weighted
        self.robust = robust
        self.n_levels = n_levels
        self.min_level = min_level
        self.alpha = alpha
        self.dim = dim
        self.sampling_interval = sampling_interval
        self.nan_policy = nan_policy
        self.n_jobs = n_jobs
        self.progress = progress

    def _plan(self, batch: Batch) -> Analysis:
        method = "weighted" if check_flag("weighted", self.weighted) else "ordinary"
        return self._plan_levels(batch, method, _FIT_TEST, check_flag("robust", self.robust))


@shared_docs
class FDExactMLE(_Profiles, _MemoryEstimator):
    """Estimate long memory by the exact Gaussian likelihood of the centred series.

    Its cost is nearly linear in the length. The series must be stationary, with delta between
    -1/2 and 1/2, and have no inner gaps. `transform` gives delta and log sigma2.

    Parameters
    ----------
    $alpha
    $dim
    $sampling_interval
    $workers

    Attributes
    ----------
    result_ : MemoryLikelihoodResult
        With ``delta``, ``sigma2``, ``hurst``, ``lower`` and ``upper``.

    Examples
    --------
    >>> import skwave as sw
    >>> round(float(sw.FDExactMLE().fit(sw.datasets.load_nile()[-512:]).result_.delta), 4)
    0.4452
    """

    _result_class = MemoryLikelihoodResult

    def __init__(
        self,
        *,
        alpha: float = 0.05,
        dim: Dim = None,
        sampling_interval: Any = None,
        n_jobs: int | None = None,
        progress: bool = False,
    ) -> None:
        self.alpha = alpha
        self.dim = dim
        self.sampling_interval = sampling_interval
        self.n_jobs = n_jobs
        self.progress = progress

    def _plan(self, batch: Batch) -> Analysis:
        check_length(batch.axis.size, 4, "the exact likelihood")
        nodes = _exact.delta_nodes(batch.axis.size)
        outputs = {
            **_LIKELIHOOD,
            "node_mean_square": Output("mean squared prediction error", ("node",), 2),
            "node_log_determinant": Output("log determinant without its pole", ("node",)),
        }
        coords = {"node": xr.Variable("node", nodes, {"long_name": "delta"})}
        fit = partial(_exact.exact_fit, nodes=nodes)
        return self._declare(
            fit, _exact.LIMITS, outputs, coords, {"method": "exact"}, gaps="trim", min_length=4
        )
