"""The test for homogeneity of variance of Whitcher, Byers, Guttorp and Percival (2002)."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any

from skwave._base.analysis import Analysis, Output, Role, feature_row, single_output
from skwave._base.estimator import Analyser
from skwave._base.feature_maker import FeatureMaker
from skwave._base.level_labels import depth_settings, level_dimension
from skwave._base.plan import Outline, Plan
from skwave._input.batch import Batch
from skwave._input.containers import Dim
from skwave._support.checks import check_alpha, check_count, check_flag, check_length, check_option
from skwave._support.docs import shared_docs
from skwave._support.limits import check_fits_in_memory
from skwave._support.seeds import RandomState, root_seed
from skwave._wavelets.depth import dwt_length
from skwave.filters import WaveletFilter, WaveletLike, wavelet_filter
from skwave.homogeneity._homogeneity_result import VarianceHomogeneityResult
from skwave.homogeneity._null import Null
from skwave.homogeneity._shared import coefficient_outputs, cusum_needs, settle_depth
from skwave.homogeneity._single_change import homogeneity_test, statistics

_LONGEST_CURVE = 2**17  # a result keeps the curves of one series up to this length
_FEWEST_FOR_D = 2  # coefficients
_COPIES_OF_DRAWS = 3  # in blocks, joined and sorted


@dataclass(frozen=True)
class HomogeneityPlan(Plan):
    """A test of each level against the distribution `null`."""

    wavelet: WaveletFilter
    depth: int
    null: Null
    alpha: float

    @property
    def n_levels(self) -> int:
        return self.depth

    def analysis(self, batch: Batch) -> Analysis:
        level = level_dimension(batch.axis, self.depth)
        outputs = {
            "statistic": Output("D", (level,)),
            "pvalue": Output("p-value", (level,)),
            "critical_value": Output("critical value of D", (level,)),
            "reject": Output("whether constant variance is rejected", (level,), kind="flag"),
            "location": Output("last time before the change", (level,), kind="time"),
            "overall_pvalue": Output("p-value over all levels"),
            **coefficient_outputs(level),
        }
        keeps_curves = not batch.dims and batch.axis.size <= _LONGEST_CURVE
        if keeps_curves:
            outputs["curve"] = Output("cumulative sum of squares", (level, Role.TIME))
        function = partial(
            homogeneity_test,
            wavelet=self.wavelet,
            depth=self.depth,
            null=self.null,
            alpha=self.alpha,
            curves=keeps_curves,
        )
        needs = cusum_needs(self.wavelet, _FEWEST_FOR_D)
        return Analysis(function, outputs, needs, depth_settings(self.wavelet, self.depth))

    def features(self, batch: Batch) -> Analysis:
        needed = dwt_length(self.wavelet, self.depth, _FEWEST_FOR_D)
        check_length(batch.axis.size, needed, f"n_levels={self.depth}, as settled at fit,")
        function = partial(
            statistics, wavelet=self.wavelet, depth=self.depth, heavy_tails=self.null.heavy_tails
        )
        needs = cusum_needs(self.wavelet, _FEWEST_FOR_D)
        return Analysis(single_output(function), feature_row(self.depth), needs)

    def feature_names(self, n: int) -> list[str]:
        return [f"statistic_W{j}" for j in range(1, self.depth + 1)]


@shared_docs
class VarianceHomogeneityTest(FeatureMaker[HomogeneityPlan], Analyser[HomogeneityPlan]):
    """Test, scale by scale, whether the variance is constant, and locate a change.

    The test holds its size under long memory, because the DWT nearly decorrelates such series.

    Parameters
    ----------
    $wavelet
    n_levels : int, optional
        The depth. By default the deepest level with eight coefficients.
    null : {"auto", "monte-carlo", "asymptotic"}
        ``"auto"`` looks the finite-sample distribution up in a table. ``"asymptotic"`` is
        conservative below about 128 coefficients.
    heavy_tails : bool
        Scale the statistic by the coefficients' kurtosis, so that outliers do not pass for a
        change of variance. This costs some power.
    n_resamples : int
        The number of draws for ``null="monte-carlo"``.
    $alpha
    $dim
    $channel_dim
    $sampling_interval
    $nan_policy
    $random_state
    $workers

    Attributes
    ----------
    result_ : VarianceHomogeneityResult
        With ``statistic``, ``pvalue``, ``reject``, ``location`` and ``overall_pvalue``.
    n_levels_ : int
        The depth in use.

    References
    ----------
    Whitcher, Byers, Guttorp and Percival (2002), Testing for homogeneity of variance in time
    series, Water Resources Research 38.

    Examples
    --------
    >>> import skwave as sw
    >>> test = sw.VarianceHomogeneityTest(n_levels=4).fit(sw.datasets.load_nile())
    >>> test.result_.statistic.values.round(4)
    array([0.155 , 0.1721, 0.0957, 0.2226])
    >>> int(test.result_.location.sel(level=1))
    720
    """

    _result_class = VarianceHomogeneityResult

    def __init__(
        self,
        wavelet: WaveletLike = "haar",
        *,
        n_levels: int | None = None,
        null: str = "auto",
        heavy_tails: bool = False,
        n_resamples: int = 9999,
        alpha: float = 0.05,
        dim: Dim = None,
        channel_dim: str | int | None = None,
        sampling_interval: Any = None,
        nan_policy: str = "omit",
        random_state: RandomState = None,
        n_jobs: int | None = None,
        progress: bool = False,
    ) -> None:
        self.wavelet = wavelet
        self.n_levels = n_levels
        self.null = null
        self.heavy_tails = heavy_tails
        self.n_resamples = n_resamples
        self.alpha = alpha
        self.dim = dim
        self.channel_dim = channel_dim
        self.sampling_interval = sampling_interval
        self.nan_policy = nan_policy
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.progress = progress

    def _checked_null(self, alpha: float) -> Null:
        kind = check_option("null", self.null, ("auto", "monte-carlo", "asymptotic"))
        heavy_tails = check_flag("heavy_tails", self.heavy_tails)
        if kind != "monte-carlo":
            return Null(kind, heavy_tails)
        n_draws = check_count("n_resamples", self.n_resamples, math.ceil(1 / alpha))
        size = _COPIES_OF_DRAWS * n_draws
        check_fits_in_memory(size, "The null distribution", "Lower n_resamples.")
        return Null(kind, heavy_tails, n_draws, root_seed(self.random_state))

    def _plan(self, outline: Outline) -> HomogeneityPlan:
        wavelet, alpha = wavelet_filter(self.wavelet), check_alpha(self.alpha)
        null = self._checked_null(alpha)
        depth = settle_depth(self.n_levels, outline, wavelet, _FEWEST_FOR_D)
        return HomogeneityPlan(wavelet, depth, null, alpha)
