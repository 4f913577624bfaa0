"""The result of the rolling wavelet variance."""

from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from skwave._base.result import Result
from skwave._base.tables import Table, median_over, tabulate
from skwave._input.batch import free_name
from skwave.plotting import drawable, finish, get_axes, label, log_y, style, time_axis

if TYPE_CHECKING:
    from matplotlib.axes import Axes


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
        columns = {
            "lowest": variance.reduce(np.fmin.reduce, time),
            "highest": variance.reduce(np.fmax.reduce, time),
            "latest": variance.isel({time: -1}, drop=True),
        }
        overview, headings = self._dataset.drop_dims(time), {"scale": "scale"}
        for heading, column in columns.items():
            name = free_name(heading, {*overview.variables, *overview.dims})
            overview[name], headings[name] = column, heading
        return tabulate(overview, headings, self._series_dims)

    def _plot(self, ax: "Axes | None") -> "Axes":
        ax, time = get_axes(ax), self._dataset[self._attrs["dim"]]
        variance, name = self.variance, label(self.variance)
        if self._series_dims:
            variance, name = median_over(variance, self._series_dims), f"median {name}"
        time_axis(ax, time, str(time.name))
        for k, level in enumerate(self.level.values):
            ax.plot(drawable(time), variance[k], label=f"level {level}", **style(k))
        log_y(ax, variance)
        ax.set_ylabel(name)
        return finish(ax, self._attrs["data_name"])
