"""The check, on data, that the DWT decorrelates a series."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from skwave._base.analysis import Analysis, Dimension, Needs, Output, feature_row, single_output
from skwave._base.estimator import Analyser
from skwave._base.feature_maker import FeatureMaker
from skwave._base.level_labels import depth_settings, level_dimension
from skwave._base.plan import Outline, Plan
from skwave._base.unused import InWindows
from skwave._input.batch import Batch
from skwave._input.containers import Dim
from skwave._support.checks import check_alpha, check_count, check_length, check_option
from skwave._support.docs import shared_docs
from skwave._wavelets.depth import choose_depth, dwt_length
from skwave.bootstrap._decorrelation_result import DecorrelationTestResult
from skwave.bootstrap._level_correlations import autocorrelations, level_correlations
from skwave.filters import WaveletFilter, WaveletLike, wavelet_filter

_FEWEST = 2  # DWT coefficients at a level
_WORTH_TESTING = 16


@dataclass(frozen=True)
class DecorrelationPlan(Plan):
    """The correlations of each level, up to `max_lag`."""

    wavelet: WaveletFilter
    depth: int
    decimated: bool
    max_lag: int
    alpha: float

    @property
    def n_levels(self) -> int:
        return self.depth

    @property
    def _needs(self) -> Needs:
        length = dwt_length(self.wavelet, 1, _FEWEST)
        return Needs(length, variation=True, usable=InWindows(self.wavelet.length))

    @property
    def _arguments(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("wavelet", "depth", "decimated", "max_lag")}

    def analysis(self, batch: Batch) -> Analysis:
        level = level_dimension(batch.axis, self.depth)
        within = (level, Dimension.labelled("lag", np.arange(self.max_lag + 1)))
        between = (
            level,
            Dimension.labelled("other_level", np.arange(1, self.depth + 1)),
            Dimension.labelled("cross_lag", np.arange(-self.max_lag, self.max_lag + 1)),
        )
        outputs = {
            "within": Output("autocorrelation", within),
            "within_bound": Output("bound of the autocorrelation of white noise", within),
            "between": Output("correlation between levels", between),
            "between_bound": Output("bound of the correlation of white noise", between),
            "n_coefficients": Output("number of nonboundary coefficients", (level,), kind="count"),
            "lag_one": Output("autocorrelation at lag one", (level,)),
            "largest_between": Output("largest absolute correlation with another level", (level,)),
            "statistic": Output("Ljung-Box statistic", (level,)),
            "pvalue": Output("p-value", (level,)),
            "reject": Output("whether white noise is rejected", (level,), kind="flag"),
        }
        function = partial(level_correlations, **self._arguments, alpha=self.alpha)
        return Analysis(function, outputs, self._needs, depth_settings(self.wavelet, self.depth))

    def features(self, batch: Batch) -> Analysis:
        needed = dwt_length(self.wavelet, self.depth, _FEWEST)
        check_length(batch.axis.size, needed, f"n_levels={self.depth}, as settled at fit,")
        function = single_output(partial(autocorrelations, **self._arguments))
        return Analysis(function, feature_row(self.depth * self.max_lag), self._needs)

    def feature_names(self, n: int) -> list[str]:
        levels, lags = range(1, self.depth + 1), range(1, self.max_lag + 1)
        return [f"autocorrelation_W{level}_lag{lag}" for level in levels for lag in lags]


@shared_docs
class DecorrelationTest(FeatureMaker[DecorrelationPlan], Analyser[DecorrelationPlan]):
    """Check on data that the wavelet coefficients are close to white noise.

    The tests for changes of variance, the wavelet likelihood and the paper's wavestrap assume so.
    `transform` gives each level's autocorrelations. For a model, use its method `decorrelation`.

    Parameters
    ----------
    $wavelet
    n_levels : int, optional
        The depth. By default the deepest level with 16 nonboundary DWT coefficients.
    max_lag : int
        The largest lag, in coefficients.
    transform_type : {"dwt", "modwt"}
        The MODWT is there for contrast: it does not decorrelate.
    $alpha
    $dim
    $channel_dim
    $sampling_interval
    $nan_policy
    $workers

    Attributes
    ----------
    result_ : DecorrelationTestResult
        With ``within``, ``between``, their bounds, and ``pvalue``.
    n_levels_ : int
        The depth in use.

    References
    ----------
    Percival and Walden (2000), Wavelet Methods for Time Series Analysis.

    Examples
    --------
    >>> import skwave as sw
    >>> x = sw.FDProcess(0.4).simulate(1024, random_state=0)
    >>> result = sw.DecorrelationTest(n_levels=3).fit(x).result_
    >>> bool((abs(result.lag_one) < 0.3).all())
    True
    """

    _result_class = DecorrelationTestResult

    def __init__(
        self,
        wavelet: WaveletLike = "la8",
        *,
        n_levels: int | None = None,
        max_lag: int = 10,
        transform_type: str = "dwt",
        alpha: float = 0.05,
        dim: Dim = None,
        channel_dim: str | int | None = None,
        sampling_interval: Any = None,
        nan_policy: str = "omit",
        n_jobs: int | None = None,
        progress: bool = False,
    ) -> None:
        self.wavelet = wavelet
        self.n_levels = n_levels
        self.max_lag = max_lag
        self.transform_type = transform_type
        self.alpha = alpha
        self.dim = dim
        self.channel_dim = channel_dim
        self.sampling_interval = sampling_interval
        self.nan_policy = nan_policy
        self.n_jobs = n_jobs
        self.progress = progress

    def _plan(self, outline: Outline) -> DecorrelationPlan:
        wavelet, n = wavelet_filter(self.wavelet), outline.axis.size
        kind = check_option("transform_type", self.transform_type, ("dwt", "modwt"))
        max_lag = check_count("max_lag", self.max_lag)
        depth = choose_depth(
            self.n_levels,
            n,
            lambda j: dwt_length(wavelet, j, _FEWEST),
            wavelet,
            preferred=lambda j: dwt_length(wavelet, j, _WORTH_TESTING),
            whole=outline.whole_windows,
        )
        check_length(n, max_lag + 1, f"max_lag={max_lag}", "a lower max_lag")
        return DecorrelationPlan(wavelet, depth, kind == "dwt", max_lag, check_alpha(self.alpha))
