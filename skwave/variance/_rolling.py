"""The wavelet variance in a window that moves through time and never looks ahead."""

from dataclasses import dataclass
from typing import Any

from skwave._base.analysis import Analysis, Dimension, Needs, Output, Role, single_output
from skwave._base.estimator import Analyser
from skwave._base.level_labels import depth_settings, level_dimension
from skwave._base.plan import Outline, Plan
from skwave._base.unused import InWindows
from skwave._input.batch import Batch
from skwave._input.containers import Dim
from skwave._support.checks import check_count, check_flag, check_length
from skwave._support.docs import shared_docs
from skwave._types import Array
from skwave._wavelets.depth import choose_depth
from skwave.filters import WaveletFilter, WaveletLike, wavelet_filter
from skwave.variance._features import VarianceFeatureMaker, log_variance
from skwave.variance._moving_window import RollingVariances, rolling_variance
from skwave.variance._rolling_result import RollingWaveletVarianceResult


@dataclass(frozen=True)
class RollingPlan(Plan):
    """Means of the latest `window` squared coefficients."""

    wavelet: WaveletFilter
    depth: int
    window: int
    log: bool

    @property
    def n_levels(self) -> int:
        return self.depth

    @property
    def _needs(self) -> Needs:
        return Needs(gaps="causal", usable=InWindows(self.wavelet.length))

    def _variances(self, x: Array) -> RollingVariances:
        return rolling_variance(x, self.wavelet, self.depth, self.window)

    def _feature_rows(self, x: Array) -> Array:
        variance = self._variances(x).variance
        return log_variance(variance) if self.log else variance

    def analysis(self, batch: Batch) -> Analysis:
        dims = (level_dimension(batch.axis, self.depth), Role.TIME)
        outputs = {"variance": Output("wavelet variance", dims, power=2)}
        settings = depth_settings(self.wavelet, self.depth)
        return Analysis(self._variances, outputs, self._needs, settings)

    def features(self, batch: Batch) -> Analysis:
        outputs = {"values": Output("features", (Dimension("level", self.depth), Role.TIME))}
        return Analysis(single_output(self._feature_rows), outputs, self._needs)

    def feature_names(self, n: int) -> list[str]:
        prefix = "log_variance" if self.log else "variance"
        return [f"{prefix}_W{j}_{t}" for j in range(1, self.depth + 1) for t in range(n)]


@shared_docs
class RollingWaveletVariance(VarianceFeatureMaker[RollingPlan], Analyser[RollingPlan]):
    """Follow the wavelet variance through time, using only the past.

    The value at time t never changes when later data are added. `transform` gives all the times
    of level 1, then those of level 2, and so on.

    Parameters
    ----------
    $wavelet
    window : int
        How many of the latest coefficients are averaged.
    n_levels : int, optional
        The depth. By default the deepest whose filter is no wider than `window`.
    $log
    $dim
    $channel_dim
    $sampling_interval
    $nan_policy
    $workers

    Attributes
    ----------
    result_ : RollingWaveletVarianceResult
        With ``variance`` by level and time.
    n_levels_ : int
        The depth in use.

    Examples
    --------
    >>> import skwave as sw
    >>> rolling = sw.RollingWaveletVariance("haar", window=50).fit(sw.datasets.load_nile())
    >>> rolling.result_.variance.sel(level=1, year=[700, 1200]).values.round()
    array([3156.,  718.])
    """

    _result_class = RollingWaveletVarianceResult

    def __init__(
        self,
        wavelet: WaveletLike = "la8",
        *,
        window: int = 64,
        n_levels: int | None = None,
        log: bool = True,
        dim: Dim = None,
        channel_dim: str | int | None = None,
        sampling_interval: Any = None,
        nan_policy: str = "omit",
        n_jobs: int | None = None,
        progress: bool = False,
    ) -> None:
        self.wavelet = wavelet
        self.window = window
        self.n_levels = n_levels
        self.log = log
        self.dim = dim
        self.channel_dim = channel_dim
        self.sampling_interval = sampling_interval
        self.nan_policy = nan_policy
        self.n_jobs = n_jobs
        self.progress = progress

    def _plan(self, outline: Outline) -> RollingPlan:
        wavelet, n = wavelet_filter(self.wavelet), outline.axis.size
        window = check_count("window", self.window)
        check_length(n, wavelet.length + window - 1, f"window={window}", "a shorter window")

        def needed(level: int) -> int:
            return wavelet.width(level) + window - 1

        depth = choose_depth(self.n_levels, n, needed, wavelet)
        while self.n_levels is None and depth > 1 and wavelet.width(depth) > window:
            depth -= 1
        return RollingPlan(wavelet, depth, window, check_flag("log", self.log))

    def _trim(self, batch: Batch) -> Batch:
        """Keep the missing end: its times have values, which later data must not change."""
        return batch.trimmed(keep_end=True)

    def _trim_again(self, batch: Batch) -> Batch:
        """Drop no more of the start than `fit` did, so that each column keeps its time."""
        if self._training.is_table and batch.is_table:
            return self._training.same_columns(batch)
        return batch.cut(min(batch.observed_span()[0], self._training.start), batch.axis.size)
