"""The estimator of several changes of variance."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import pandas as pd
import xarray as xr

from skwave._base.analysis import Analysis, Output
from skwave._base.batch import Batch
from skwave._base.checks import check_alpha, check_count, check_flag, check_length
from skwave._base.containers import Dim
from skwave._base.docs import shared_docs
from skwave._base.estimator import Analyser, FeatureMaker, feature_analysis
from skwave._base.tables import Table, format_cell, tabulate
from skwave._base.time_axis import format_label
from skwave._kernels.jit import Array
from skwave.filters import WaveletLike, wavelet_filter
from skwave.homogeneity._base import FEWEST, SHARED_OUTPUTS, CusumResult, settle_depth
from skwave.homogeneity._search import find_changes
from skwave.plotting._axes import COLOURS, drawable, finish, get_axes, label, style, time_axis
from skwave.plotting._charts import log_y
from skwave.transforms._levels import dwt_length, level_coords, wavelet_setting

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FIELDS = ["location", "pvalue", "variance_before", "variance_after"]


def _counts(function: Callable[[Array], dict[str, Array]], x: Array) -> Array:
    return function(x)["n_changes"].astype(float)


class VarianceChangePointsResult(CusumResult):
    """The changes of variance at each level.

    Attributes
    ----------
    n_changes : DataArray
        How many changes each level has.
    location, pvalue, variance_before, variance_after : DataArray
        The columns of `change_points`, along ``change`` and padded with missing values.
    variance : DataArray
        The wavelet variance of the whole series.

    Examples
    --------
    >>> import skwave as sw
    >>> result = sw.VarianceChangePoints(n_levels=2).fit(sw.datasets.load_nile()).result_
    >>> result.change_points.columns.tolist()
    ['level', 'location', 'pvalue', 'variance_before', 'variance_after']
    """

    _title = "Changes of variance"
    _columns: ClassVar = {"scale": "scale", "n_coefficients": "n", "n_changes": "changes"}

    @property
    def change_points(self) -> pd.DataFrame:
        """The changes, one to a row.

        ``location`` is the last time before the change, ``pvalue`` is that of the test between its
        neighbours, and the variances are the wavelet variances of the segments on either side.
        """
        dims = [*self._series_dims, "level"]
        frame = self._dataset[_FIELDS].compute().to_dataframe([*dims, "change"]).reset_index()
        return frame.loc[frame["pvalue"].notna(), [*dims, *_FIELDS]].reset_index(drop=True)

    def to_frame(self) -> pd.DataFrame:
        """Return `change_points`."""
        return self.change_points

    def _table(self) -> Table:
        changes = self.change_points
        if self._series_dims or changes.empty:
            return tabulate(self._dataset, self._columns, self._series_dims)
        rows = [
            [str(level), format_label(location), *map(format_cell, numbers)]
            for level, location, *numbers in changes.itertuples(index=False)
        ]
        return ["level", "location", "p-value", "variance before", "variance after"], rows, ""

    def _facts(self) -> dict[str, Any]:
        return {**super()._facts(), "Levels": self.level.size, "Changes": int(self.n_changes.sum())}

    def _notes(self) -> list[str]:
        return [
            "Each level is searched on its own, and shows a false change with a chance of about "
            "alpha. A location is the last time before a change.",
            *self._tail_notes(),
        ]

    def _warnings(self) -> list[str]:
        full = self.n_changes == self._attrs["max_changes"]
        message = f"The search stopped at max_changes{self._among(full)}. Raise it to find more."
        return super()._warnings() + [message] * bool(full.any())

    def _plot(self, ax: "Axes | None") -> "Axes":
        ax = get_axes(ax)
        if self._series_dims:
            changes = self.change_points
            ends = np.concatenate(
                [drawable(end.values[self.analysed.values]) for end in (self.start, self.end)]
            )
            ax.plot(ends, np.ones(ends.size), alpha=0)  # so that the axis spans the record
            if not changes.empty:
                times = drawable(changes["location"])
                ax.plot(times, changes["level"], "|", color=COLOURS[0], ms=14, alpha=0.6)
            ax.set(
                ylabel="level of a change",
                yticks=self.level.values,
                ylim=(0.5, self.level.size + 0.5),
            )
        else:
            for k, count in enumerate(self.n_changes.values):
                parts = (self.start.values, self.location.values[k, :count], self.end.values)
                times = np.concatenate([drawable(part) for part in parts if np.size(part)])
                first = self.variance_before.values[k, 0] if count else self.variance.values[k]
                steps = [first, first, *self.variance_after.values[k, :count]]
                ax.plot(times, steps, drawstyle="steps-pre", label=f"level {k + 1}", **style(k))
            log_y(ax, self.variance)
            ax.set_ylabel(label(self.variance))
        time_axis(ax, self.start, self._attrs["dim"])
        return finish(ax, self._attrs["data_name"])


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
