"""The estimator of several changes of variance."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from skwave._base.analysis import Analysis, Output
from skwave._base.estimator import Analyser, FeatureMaker, feature_analysis
from skwave._base.level_labels import level_coords, wavelet_setting
from skwave._input.batch import Batch
from skwave._input.containers import Dim
from skwave._support.checks import check_alpha, check_count, check_flag, check_length
from skwave._support.docs import shared_docs
from skwave._types import Array
from skwave._wavelets.depth import dwt_length
from skwave.filters import WaveletLike, wavelet_filter
from skwave.homogeneity._change_points_result import VarianceChangePointsResult
from skwave.homogeneity._columns import FEWEST
from skwave.homogeneity._search import find_changes
from skwave.homogeneity._shared import SHARED_OUTPUTS, settle_depth


def _counts(function: Callable[[Array], dict[str, Array]], x: Array) -> Array:
    return function(x)["n_changes"].astype(float)


@shared_docs
class VarianceChangePoints(FeatureMaker, Analyser):
    """Find, scale by scale, the times at which the variance changes.

    Segments are tested and split recursively, and each change is then checked again between
    its neighbours. `transform` gives the number of changes at each level.

    Parameters
    ----------
    $wavelet
    n_levels : int, optional
        The depth. By default the deepest level with eight coefficients.
    heavy_tails : bool
        Allow for heavy tails, as in :class:`VarianceHomogeneityTest`.
    min_size : int, optional
        The fewest values in a segment. By default ``4 * 2**level``.
    max_changes : int
        The most changes at a level. Reaching it gives a warning.
    $alpha
    $dim
    $sampling_interval
    $nan_policy
    $workers

    Attributes
    ----------
    result_ : VarianceChangePointsResult
        With the table ``change_points``.
    n_levels_ : int
        The depth in use.

    References
    ----------
    Inclán and Tiao (1994), Use of cumulative sums of squares for retrospective detection of
    changes of variance, Journal of the American Statistical Association 89.

    Whitcher, Guttorp and Percival (2000), Multiscale detection and location of multiple variance
    changes in the presence of long memory, Journal of Statistical Computation and Simulation 68.

    Examples
    --------
    >>> import numpy as np, skwave as sw
    >>> x = np.random.default_rng(0).normal(size=900) * np.repeat([1, 4, 1], 300)
    >>> changes = sw.VarianceChangePoints(n_levels=1).fit(x).result_.change_points
    >>> changes.location.round(-1).tolist()
    [300.0, 600.0]
    """

    _result_class = VarianceChangePointsResult

    def __init__(
        self,
        wavelet: WaveletLike = "haar",
        *,
        n_levels: int | None = None,
        heavy_tails: bool = False,
        min_size: int | None = None,
        max_changes: int = 50,
        alpha: float = 0.05,
        dim: Dim = None,
        sampling_interval: Any = None,
        nan_policy: str = "omit",
        n_jobs: int | None = None,
        progress: bool = False,
    ) -> None:
        self.wavelet = wavelet
        self.n_levels = n_levels
        self.heavy_tails = heavy_tails
        self.min_size = min_size
        self.max_changes = max_changes
        self.alpha = alpha
        self.dim = dim
        self.sampling_interval = sampling_interval
        self.nan_policy = nan_policy
        self.n_jobs = n_jobs
        self.progress = progress

    def _plan(self, batch: Batch) -> Analysis:
        wavelet, most = wavelet_filter(self.wavelet), check_count("max_changes", self.max_changes)
        self._shortest = dwt_length(wavelet, 1, FEWEST)
        if self.min_size is not None:
            needed = 2 * check_count("min_size", self.min_size) + wavelet.n_boundary(1)
            check_length(batch.axis.size, needed, f"min_size={self.min_size}", "a lower min_size")
        depth = self.n_levels_ = settle_depth(self.n_levels, batch, wavelet, FEWEST)
        self._function = partial(
            find_changes,
            wavelet=wavelet,
            depth=depth,
            heavy_tails=check_flag("heavy_tails", self.heavy_tails),
            alpha=check_alpha(self.alpha),
            min_size=self.min_size,
            most=most,
        )
        each = ("level", "change")
        return Analysis(
            self._function,
            {
                "n_changes": Output("number of changes", ("level",), kind="count"),
                "location": Output("last time before the change", each, kind="time"),
                "pvalue": Output("p-value between the neighbouring changes", each),
                "variance_before": Output("wavelet variance before the change", each, 2),
                "variance_after": Output("wavelet variance after the change", each, 2),
                "variance": Output("wavelet variance", ("level",), 2),
                "start": Output("first time", kind="time"),
                "end": Output("last time", kind="time"),
                **SHARED_OUTPUTS,
            },
            {
                **level_coords(batch.axis, depth),
                "change": xr.Variable("change", np.arange(1, most + 1)),
            },
            {**wavelet_setting(wavelet), "n_levels": depth},
            min_length=self._shortest,
            needs_variation=True,
        )

    def _features(self, batch: Batch) -> Analysis:
        function = partial(_counts, self._function)
        return feature_analysis(function, min_length=self._shortest, needs_variation=True)

    def _feature_names(self, n: int) -> list[str]:
        return [f"n_changes_W{j}" for j in range(1, self.n_levels_ + 1)]
