"""A test for a polynomial trend in FD noise."""

from dataclasses import dataclass
from typing import Any

from skwave._base.analysis import Analysis, Dimension, Output, Role, feature_row, single_output
from skwave._base.estimator import Analyser
from skwave._base.feature_maker import FeatureMaker
from skwave._base.level_labels import depth_settings
from skwave._base.plan import Outline, Plan
from skwave._input.batch import Batch
from skwave._input.containers import Dim
from skwave._support.checks import check_alpha, check_count
from skwave._support.docs import shared_docs
from skwave._types import Array
from skwave.filters import WaveletLike, wavelet_filter
from skwave.memory._fd_plans import level_fit_needs, settle_levels
from skwave.memory._level_fit import LevelFit
from skwave.memory._misfit import with_cycle_check
from skwave.memory._trend_result import TrendTestResult
from skwave.memory._trend_statistic import NODES, TrendFit, slope_bounds, trend_test


@dataclass(frozen=True)
class TrendTestPlan(Plan):
    """A test of a polynomial of `degree`, for values that are `step` apart."""

    fit: LevelFit
    degree: int
    step: float
    alpha: float

    @property
    def n_levels(self) -> int:
        return self.fit.depth

    def _test(self, x: Array) -> TrendFit:
        return trend_test(x, self.fit, self.degree, self.step, self.alpha)

    def _test_with_interval(self, x: Array) -> dict[str, Array]:
        found = self._test(x)
        lower, upper = slope_bounds(found.slope, found.node_error, found.error_dof, self.alpha)
        return {**found._asdict(), "lower": lower, "upper": upper}

    def _statistic(self, x: Array) -> Array:
        return self._test(x).statistic[:, None]

    def analysis(self, batch: Batch) -> Analysis:
        node = Dimension.labelled("node", NODES, long_name="standard errors from delta")
        outputs = {
            "statistic": Output("F statistic"),
            "pvalue": Output("p-value"),
            "reject": Output("whether a constant mean is rejected", kind="flag"),
            "trend": Output("fitted trend", (Role.TIME,), power=1),
            "slope": Output("mean slope of the trend", power=1, time_power=-1),
            "delta": Output("delta"),
            "delta_error": Output("standard error of delta"),
            "gof_pvalue": Output("p-value of the FD model's fit"),
            "standard_error": Output("standard error of the slope", power=1, time_power=-1),
            "lower": Output("lower bound of the slope", power=1, time_power=-1),
            "upper": Output("upper bound of the slope", power=1, time_power=-1),
            "node_error": Output("the slope's error at other deltas", (node,), 1, time_power=-1),
            "error_dof": Output("degrees of freedom of the standard error"),
        }
        if not batch.dims:
            outputs["residual"] = Output("series less its trend", (Role.TIME,), power=1)
        settings = depth_settings(self.fit.wavelet, self.fit.depth)
        analysis = Analysis(self._test_with_interval, outputs, level_fit_needs(self.fit), settings)
        return with_cycle_check(analysis, batch)

    def features(self, batch: Batch) -> Analysis:
        return Analysis(single_output(self._statistic), feature_row(1), level_fit_needs(self.fit))

    def feature_names(self, n: int) -> list[str]:
        return ["statistic"]


@shared_docs
class TrendTest(FeatureMaker[TrendTestPlan], Analyser[TrendTestPlan]):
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
    $channel_dim
    $sampling_interval
    $nan_policy
    $workers

    Attributes
    ----------
    result_ : TrendTestResult
        With ``pvalue``, ``slope`` and its bounds, ``trend`` and ``delta``.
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
        channel_dim: str | int | None = None,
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
        self.channel_dim = channel_dim
        self.sampling_interval = sampling_interval
        self.nan_policy = nan_policy
        self.n_jobs = n_jobs
        self.progress = progress

    def _plan(self, outline: Outline) -> TrendTestPlan:
        wavelet, degree = wavelet_filter(self.wavelet), check_count("degree", self.degree)
        if degree >= wavelet.vanishing_moments:
            raise ValueError(
                f"wavelet={wavelet.name!r} does not remove a trend of degree={degree}. Use "
                f"'d{2 * degree + 2}' or a longer one."
            )
        fit = settle_levels(outline, wavelet, self.n_levels, self.min_level, "nonboundary")
        return TrendTestPlan(fit, degree, outline.axis.step, check_alpha(self.alpha))
