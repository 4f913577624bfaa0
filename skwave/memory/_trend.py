"""A test for a polynomial trend in FD noise."""

from collections.abc import Callable
from functools import partial
from typing import Any

from skwave._base.analysis import Analysis, Output
from skwave._base.estimator import Analyser, FeatureMaker, feature_analysis
from skwave._base.level_labels import wavelet_setting
from skwave._input.batch import Batch
from skwave._input.containers import Dim
from skwave._stats.mean_type import Estimate
from skwave._support.checks import check_alpha, check_count
from skwave._support.docs import shared_docs
from skwave._types import Array
from skwave._wavelets.depth import choose_depth, dwt_length
from skwave.filters import WaveletLike, wavelet_filter
from skwave.memory._level_fit import LevelFit
from skwave.memory._trend_result import TrendTestResult
from skwave.memory._trend_statistic import (
    trend_test,
)


def _feature_rows(function: Callable[[Array], Estimate], x: Array) -> Array:
    return function(x)["statistic"][:, None]


@shared_docs
class TrendTest(FeatureMaker, Analyser):
    """Test for a polynomial trend in noise that may have long memory.

    As in Craigmile, Guttorp and Percival (2004), the noise is an FD process, fitted to wavelet
    coefficients that the trend does not touch. The least-squares trend is then set against its
    exact variance under that noise. `transform` gives the statistic.

    Parameters
    ----------
    degree : int
        The degree of the trend. It must be below half the length of the wavelet filter.
    $wavelet
    $n_levels
    min_level : int
        The finest level used for the noise. Raise it to leave out short-range dependence.
    $alpha
    $dim
    $sampling_interval
    $nan_policy
    $workers

    Attributes
    ----------
    result_ : TrendTestResult
        With ``statistic``, ``pvalue``, ``trend`` and ``delta``.
    n_levels_ : int
        The depth in use.

    References
    ----------
    Craigmile, Guttorp and Percival (2004), Trend assessment in a long memory dependence model
    using the discrete wavelet transform, Environmetrics 15.

    Examples
    --------
    >>> import numpy as np, skwave as sw
    >>> noise = sw.FDProcess(0.3).simulate(1000, random_state=0)
    >>> sw.TrendTest().fit([noise, noise + np.linspace(0, 5, 1000)]).result_.reject.values
    array([False,  True])
    """

    _result_class = TrendTestResult

    def __init__(
        self,
        degree: int = 1,
        *,
        wavelet: WaveletLike = "la8",
        n_levels: int | None = None,
        min_level: int = 1,
        alpha: float = 0.05,
        dim: Dim = None,
        sampling_interval: Any = None,
        nan_policy: str = "omit",
        n_jobs: int | None = None,
        progress: bool = False,
    ) -> None:
        self.degree = degree
        self.wavelet = wavelet
        self.n_levels = n_levels
        self.min_level = min_level
        self.alpha = alpha
        self.dim = dim
        self.sampling_interval = sampling_interval
        self.nan_policy = nan_policy
        self.n_jobs = n_jobs
        self.progress = progress

    def _plan(self, batch: Batch) -> Analysis:
        wavelet, degree, axis = (
            wavelet_filter(self.wavelet),
            check_count("degree", self.degree),
            batch.axis,
        )
        if degree >= wavelet.vanishing_moments:
            raise ValueError(
                f"wavelet={wavelet.name!r} does not remove a trend of degree={degree}. Use "
                f"'d{2 * degree + 2}' or a longer one."
            )
        min_level = check_count("min_level", self.min_level)
        needed = partial(dwt_length, wavelet, count=1)
        depth = self.n_levels_ = choose_depth(
            self.n_levels, axis.size, needed, wavelet, min_level + 1, whole=batch.window_counter()
        )
        fit = LevelFit(wavelet, depth, "nonboundary", min_level)
        self._function = partial(
            trend_test, fit=fit, degree=degree, step=axis.step, alpha=check_alpha(self.alpha)
        )
        self._shortest = needed(min_level + 1)
        outputs = {
            "statistic": Output("F statistic"),
            "pvalue": Output("p-value"),
            "reject": Output("whether a constant mean is rejected", kind="flag"),
            "trend": Output("fitted trend", (axis.name,), 1),
            "slope": Output("mean slope of the trend", power=1, time_power=-1),
            "delta": Output("delta"),
            "delta_error": Output("standard error of delta"),
            "gof_pvalue": Output("p-value of the FD model's fit"),
        }
        if not batch.dims:
            outputs["residual"] = Output("series less its trend", (axis.name,), 1)
        settings = {**wavelet_setting(wavelet), "n_levels": depth}
        coords = {axis.name: axis.coordinate()}
        return Analysis(
            self._function,
            outputs,
            coords,
            settings,
            min_length=self._shortest,
            needs_variation=True,
        )

    def _features(self, batch: Batch) -> Analysis:
        function = partial(_feature_rows, self._function)
        return feature_analysis(function, min_length=self._shortest, needs_variation=True)

    def _feature_names(self, n: int) -> list[str]:
        return ["statistic"]
