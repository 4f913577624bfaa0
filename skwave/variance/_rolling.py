"""The wavelet variance in a window that moves through time and never looks ahead."""

from functools import partial
from typing import Any

from skwave._base.analysis import Analysis, Output
from skwave._base.estimator import Analyser, FeatureMaker
from skwave._base.level_labels import level_coords, wavelet_setting
from skwave._input.batch import Batch
from skwave._input.containers import Dim
from skwave._support.checks import check_count, check_flag, check_length
from skwave._support.docs import shared_docs
from skwave._types import Array
from skwave._wavelets.depth import choose_depth
from skwave.filters import WaveletLike, wavelet_filter
from skwave.variance._estimator import log_variance
from skwave.variance._moving_window import rolling_variance
from skwave.variance._rolling_result import RollingWaveletVarianceResult


def _feature_rows(function: partial[dict[str, Array]], log: bool, x: Array) -> dict[str, Array]:
    variance = function(x)["variance"]
    return {"values": log_variance(variance) if log else variance}


@shared_docs
class RollingWaveletVariance(FeatureMaker, Analyser):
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
        self.sampling_interval = sampling_interval
        self.nan_policy = nan_policy
        self.n_jobs = n_jobs
        self.progress = progress

    def _plan(self, batch: Batch) -> Analysis:
        wavelet, axis = wavelet_filter(self.wavelet), batch.axis
        window = check_count("window", self.window)
        check_flag("log", self.log)
        check_length(axis.size, wavelet.length + window - 1, f"window={window}", "a shorter window")
        depth = self.n_levels_ = choose_depth(
            self.n_levels,
            axis.size,
            lambda j: wavelet.width(j) + window - 1,
            wavelet,
            preferred=lambda j: 0 if wavelet.width(j) <= window else axis.size + 1,
        )
        self._function = partial(rolling_variance, wavelet=wavelet, depth=depth, window=window)
        return Analysis(
            self._function,
            {"variance": Output("wavelet variance", ("level", axis.name), 2)},
            {**level_coords(axis, depth), axis.name: axis.coordinate()},
            {**wavelet_setting(wavelet), "n_levels": depth},
        )

    def _features(self, batch: Batch) -> Analysis:
        axis = batch.axis
        return Analysis(
            partial(_feature_rows, self._function, self.log),
            {"values": Output("", ("level", axis.name))},
            {**level_coords(axis, self.n_levels_), axis.name: axis.coordinate()},
        )

    def _label_features(self, values: Any, batch: Batch) -> Any:
        return super()._label_features(values.reshape(*batch.shape, -1), batch)

    def _feature_names(self, n: int) -> list[str]:
        prefix = "log_variance" if self.log else "variance"
        return [f"{prefix}_W{j}_{t}" for j in range(1, self.n_levels_ + 1) for t in range(n)]

    def _n_features(self, n: int) -> int:
        return self.n_levels_ * n
