"""The wavelet variance in a window that moves through time and never looks ahead."""

from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from skwave._base.analysis import Analysis, Output
from skwave._base.batch import Batch
from skwave._base.checks import check_count, check_flag, check_length
from skwave._base.containers import Dim
from skwave._base.docs import shared_docs
from skwave._base.estimator import Analyser, FeatureMaker
from skwave._base.result import Result
from skwave._base.tables import Table, median_over, tabulate
from skwave._kernels.jit import Array
from skwave.filters import WaveletFilter, WaveletLike, wavelet_filter
from skwave.plotting._axes import drawable, finish, get_axes, label, style, time_axis
from skwave.plotting._charts import log_y
from skwave.transforms._levels import choose_depth, level_coords, wavelet_setting
from skwave.transforms._nonboundary import modwt_levels
from skwave.variance._base import log_variance

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _moving_sums(values: Array, window: int) -> Array:
    """Sum every `window` neighbours, as the end of one block plus the start of the next.

    Nothing is subtracted, so a huge value leaves no rounding error behind it.
    """
    rows, n = values.shape
    blocks = np.pad(values, ((0, 0), (0, -n % window))).reshape(rows, -1, window)
    sums = np.cumsum(blocks, axis=2)
    sums[:, 1:, :-1] += np.cumsum(blocks[:, :-1, :0:-1], axis=2)[..., ::-1]
    return sums.reshape(rows, -1)[:, window - 1 : n]


def rolling_variance(x: Array, wavelet: WaveletFilter, depth: int, window: int) -> dict[str, Array]:
    """Return the mean of the last `window` squared coefficients, as (rows, level, time)."""
    out = np.full((len(x), depth, x.shape[1]), np.nan)
    for k, w in enumerate(modwt_levels(x, wavelet, depth)):
        if w.shape[1] >= window:
            whole = ~np.isnan(w)
            counts = _moving_sums(whole, window)
            means = _moving_sums(np.where(whole, w * w, 0), window) / np.maximum(counts, 1)
            out[:, k, -means.shape[1] :] = np.where(2 * counts >= window, means, np.nan)
    return {"variance": out}


def _feature_rows(function: partial[dict[str, Array]], log: bool, x: Array) -> dict[str, Array]:
    variance = function(x)["variance"]
    return {"values": log_variance(variance) if log else variance}


class RollingWaveletVarianceResult(Result):
    """Wavelet variances through time.

    Attributes
    ----------
    variance : DataArray
        By ``level`` and time. It is NaN until the window is full, and while more than half of
        the window's coefficients meet a gap.

    Examples
    --------
    >>> import skwave as sw
    >>> rolling = sw.RollingWaveletVariance("haar", window=50, n_levels=2)
    >>> rolling.fit(sw.datasets.load_nile()).result_.variance.dims
    ('level', 'year')
    """

    _title = "Rolling wavelet variance"
    _columns: ClassVar = {"variance": "variance"}

    def _facts(self) -> dict[str, Any]:
        return {"Wavelet": self._attrs["wavelet"], "Window": f"{self._attrs['window']} values"}

    def _table(self) -> Table:
        variance, time = self.variance, self._attrs["dim"]
        overview = self._dataset.drop_dims(time).assign(
            lowest=variance.reduce(np.fmin.reduce, time),
            highest=variance.reduce(np.fmax.reduce, time),
            latest=variance.isel({time: -1}, drop=True),
        )
        columns = {name: name for name in ("scale", "lowest", "highest", "latest")}
        return tabulate(overview, columns, self._series_dims)

    def _plot(self, ax: "Axes | None") -> "Axes":
        ax, time = get_axes(ax), self._dataset[self._attrs["dim"]]
        variance, name = self.variance, label(self.variance)
        if self._series_dims:
            variance, name = median_over(variance, self._series_dims), f"median {name}"
        for k, level in enumerate(self.level.values):
            ax.plot(drawable(time), variance[k], label=f"level {level}", **style(k))
        log_y(ax, variance)
        time_axis(ax, time, str(time.name))
        ax.set_ylabel(name)
        return finish(ax, self._attrs["data_name"])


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
