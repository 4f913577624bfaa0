"""The result of the check of decorrelation on data."""

from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import xarray as xr

from skwave._base.pvalues import PValueResult
from skwave._base.tables import median_over
from skwave._support.docs import shared_docs
from skwave._types import Array
from skwave.plotting import COLOURS, draw_map, finish, get_axes, is_grid

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PANEL_WIDTH = 0.8  # of the room that each level has


class DecorrelationTestResult(PValueResult):
    """The sample correlations of wavelet coefficients, beside those of white noise.

    Attributes
    ----------
    within : DataArray
        Each level's autocorrelations, by ``lag``.
    between : DataArray
        The correlations of ``level`` with ``other_level``, by ``cross_lag``. That counts
        coefficients of the finer level, and is positive where ``level`` is the later one.
    within_bound, between_bound : DataArray
        The size that each correlation of white noise exceeds with a chance of alpha.
    statistic, pvalue, reject : DataArray
        Ljung and Box's test of each level, on up to one lag for every eight coefficients.
    lag_one, largest_between, n_coefficients : DataArray
        By level.

    Examples
    --------
    >>> import skwave as sw
    >>> result = sw.DecorrelationTest(n_levels=3).fit(sw.datasets.load_nile()).result_
    >>> result.between.dims
    ('level', 'other_level', 'cross_lag')
    """

    _title = "Decorrelation of the coefficients"
    _picture = """Draw each level's autocorrelations over the band of white noise.

        Several series give their median. A grid gives a map of the lag-one correlation at one
        level, by default the first.
        """
    _columns: ClassVar = {
        "scale": "scale",
        "n_coefficients": "n",
        "lag_one": "lag-one correlation",
        "statistic": "Ljung-Box",
        "pvalue": "p-value",
        "reject": "reject",
    }

    def _facts(self) -> dict[str, Any]:
        return {
            "Wavelet": self._attrs["wavelet"],
            "Transform": self._attrs["transform_type"].upper(),
            "Alpha": f"{self._alpha:g}",
        }

    def _notes(self) -> list[str]:
        notes = [
            "Null hypothesis: the coefficients of a level are white noise.",
            "Alternative hypothesis: they are autocorrelated. A long record shows even the slight "
            "correlations, under 0.2, that long memory leaves and that do little harm.",
        ]
        if self._attrs["transform_type"] == "modwt":
            notes.append("The MODWT's coefficients overlap, so they correlate for any series.")
        return notes

    def _warnings(self) -> list[str]:
        lost = self._missing("pvalue")
        if not lost.any():
            return []
        return [
            f"Some levels cannot be tested{self._among(lost)}: their coefficients are all zero, or "
            "gaps leave no two in a row. Lower n_levels, or use a shorter wavelet."
        ]

    def _typical(self, values: xr.DataArray) -> Array:
        return (median_over(values, self._series_dims) if self._series_dims else values).values

    def _draw_panels(self, ax: "Axes", values: Array, bounds: Array, names: list[str]) -> None:
        """Draw each row of correlations as stems over its band, side by side."""
        offsets = _PANEL_WIDTH * ((np.arange(values.shape[1]) + 0.5) / values.shape[1] - 0.5)
        half_step = _PANEL_WIDTH / values.shape[1] / 2
        places = (np.arange(len(values))[:, None] + offsets).ravel()
        band = f"white noise, {self._coverage}"
        ax.bar(places, 2 * bounds.ravel(), 2 * half_step, -bounds.ravel(), color="0.87", label=band)
        name = "median over the series" if self._series_dims else ""
        ax.vlines(places, 0, np.nan_to_num(values.ravel()), color=COLOURS[0], label=name)
        ax.axhline(0, color="0.4", lw=0.8)
        ax.set_xticks(range(len(names)), names)
        ax.use_sticky_edges = False
        ax.margins(y=0.3)

    def _plot(self, ax: "Axes | None") -> "Axes":
        ax = get_axes(ax)
        values, bounds = (self._typical(v)[:, 1:] for v in (self.within, self.within_bound))
        self._draw_panels(ax, values, bounds, [str(level) for level in self.level.values])
        ax.set(xlabel=f"level, each at lags 1 to {int(self.lag[-1])}", ylabel="autocorrelation")
        return finish(ax, self._attrs["data_name"])

    def _plot_grid(self, ax: "Axes") -> None:
        self._plot_level(ax, 1)

    def _plot_level(self, ax: "Axes", level: int) -> None:
        if is_grid(self.analysed):
            draw_map(ax, self.lag_one.sel(level=level), scale="signed")
            finish(ax, self._level_title(level))
        else:
            type(self)(self._dataset.sel(level=[level]))._plot(ax)

    @shared_docs
    def plot_between(
        self, ax: "Axes | None" = None, *, label: str | None = None, color: Any = None
    ) -> "Axes":
        """Draw the correlations of each level with the next, by lag.

        Parameters
        ----------
        $plot

        Returns
        -------
        matplotlib.axes.Axes
        """
        result = self.compute()
        return result._draw(result._plot_between, ax, label, color)

    def _plot_between(self, ax: "Axes") -> "Axes":
        if self.level.size < 2:
            raise ValueError("This result has one level. Fit it with n_levels=2 or more.")
        values, bounds = (
            np.diagonal(self._typical(v), 1).T for v in (self.between, self.between_bound)
        )
        names = [f"{level} and {level + 1}" for level in self.level.values[:-1]]
        self._draw_panels(ax, values, bounds, names)
        reach = int(self.cross_lag[-1])
        ax.set(xlabel=f"levels, each pair at lags -{reach} to {reach}", ylabel="correlation")
        return finish(ax, self._attrs["data_name"])
