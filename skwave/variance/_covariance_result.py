"""The result of the wavelet covariance."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import pandas as pd
import xarray as xr

from skwave._base.level_labels import stored_wavelet
from skwave._base.result import Result
from skwave._base.tables import Table, tabulate
from skwave._support.checks import check_alpha, check_count
from skwave._support.limits import check_fits_in_memory
from skwave._types import Array
from skwave._wavelets.nonboundary import modwt_levels
from skwave.filters import WaveletFilter
from skwave.plotting import FEW, draw_intervals, draw_spread, finish, get_axes, plain, scale_axis
from skwave.variance._dispersion import Dispersion, dispersion_bounds, lagged_correlations

if TYPE_CHECKING:
    from matplotlib.axes import Axes

BOUNDS = [f"{name}_{side}" for name in ("covariance", "correlation") for side in ("lower", "upper")]


def levels_of(x: Array, wavelet: WaveletFilter, n_levels: int) -> Iterator[Array]:
    """Yield each level's coefficients, with zeros for a series that is missing altogether."""
    absent = np.isnan(x).all(axis=1, keepdims=True)
    return modwt_levels(np.where(absent, 0, x), wavelet, n_levels)


class WaveletCovarianceResult(Result):
    """Wavelet covariances and correlations by level and pair of series.

    The second series of a pair is along a dimension with ``other_`` before its name.

    Attributes
    ----------
    covariance, covariance_lower, covariance_upper : DataArray
        The covariances, with the wavelet variances on the diagonal, and their bounds.
    correlation, correlation_lower, correlation_upper : DataArray
        The correlations and their bounds.
    n_coefficients : DataArray
        How many times each level uses.
    observations : DataArray
        The series, for `cross_correlation`.

    Examples
    --------
    >>> import numpy as np, skwave as sw
    >>> X = np.random.default_rng(0).normal(size=(3, 500))
    >>> sw.WaveletCovariance(n_levels=2).fit(X).result_.correlation.dims
    ('level', 'series', 'other_series')
    """

    _title = "Wavelet correlation"
    _columns: ClassVar = {
        "covariance": "covariance",
        "correlation": "correlation",
        "correlation_lower": "lower",
        "correlation_upper": "upper",
    }

    def conf_int(self, alpha: float | None = None) -> xr.Dataset:
        """Return the bounds of the covariances and correlations that cover ``1 - alpha``."""
        alpha = check_alpha(self._attrs["alpha"] if alpha is None else alpha)
        found = Dispersion(*(self._dataset[name].values for name in Dispersion._fields))
        return (
            self._dataset[BOUNDS]
            .copy(data=dispersion_bounds(found, alpha)._asdict())
            .assign_attrs(alpha=alpha)
        )

    def cross_correlation(self, max_lag: int) -> xr.DataArray:
        """Return the correlations of each pair of series at a range of lags.

        Parameters
        ----------
        max_lag : int
            The largest lag, in samples.

        Returns
        -------
        xarray.DataArray
            With ``lag`` in the data's time unit. A peak at a positive lag means that the other
            series follows the first. Lags longer than a level's coefficients are NaN.
        """
        size = self.correlation.size * (2 * check_count("max_lag", max_lag, 0) + 1)
        check_fits_in_memory(size, "The cross-correlations", "Lower max_lag.")
        wavelet = stored_wavelet(self._attrs)
        levels = levels_of(self.observations.values, wavelet, self.level.size)
        values = [lagged_correlations(w, max_lag, bool(self._attrs["robust"])) for w in levels]
        lags = np.arange(-max_lag, max_lag + 1) * self._attrs["sampling_interval"]
        lag = xr.Variable("lag", lags, {**self.scale.attrs, "long_name": "lag"})
        coords, dims = {**self.correlation.coords, "lag": lag}, (*self.correlation.dims, "lag")
        return xr.DataArray(values, coords, dims, "cross_correlation")

    def to_frame(self) -> pd.DataFrame:
        """Return the estimates and bounds, with a row for each level and pair."""
        names = ["covariance", "correlation", *BOUNDS, "n_coefficients"]
        return self._dataset[names].to_dataframe(self.correlation.dims)

    def _pairs(self) -> xr.Dataset:
        """Return each pair once, along ``pair``."""
        _, dim, other = self.correlation.dims
        first, second = np.triu_indices(self._dataset.sizes[dim], 1)
        picks = {dim: xr.DataArray(first, dims="pair"), other: xr.DataArray(second, dims="pair")}
        pairs = self._dataset[list(self._columns)].isel(picks)
        names = self._dataset[dim].values
        labels = [f"{names[a]}, {names[b]}" for a, b in zip(first, second, strict=True)]
        return pairs.assign(analysed=("pair", np.ones(first.size, bool))).assign_coords(pair=labels)

    def _table(self) -> Table:
        table = tabulate(self._pairs(), {"scale": "scale", **self._columns}, ("pair",))
        return table._replace(note=table.note.replace("series", "pairs"))

    def _facts(self) -> dict[str, Any]:
        return {
            "Wavelet": self._attrs["wavelet"],
            "Estimator": "robust" if self._attrs["robust"] else "classical",
            "Interval": self._coverage,
        }

    def _warnings(self) -> list[str]:
        variances = np.diagonal(self.covariance.values, axis1=1, axis2=2)
        if (variances[:, self.analysed.values] > 0).all():
            return []
        return [
            "Some correlations are NaN: a series has no variance at their level (for the robust "
            "estimator, most of its coefficients are zero), or gaps leave no whole window."
        ]

    def _plot(self, ax: "Axes | None") -> "Axes":
        ax, pairs = get_axes(ax), self._pairs()
        if pairs.sizes["pair"] > FEW:
            draw_spread(ax, self.scale, pairs["correlation"], ["pair"], "pairs")
        else:
            for k, name in enumerate(pairs["pair"].values):
                pair = pairs.isel(pair=k)
                values = [pair["correlation"], pair["correlation_lower"], pair["correlation_upper"]]
                draw_intervals(ax, self.scale, values, plain(name))
        ax.axhline(0, color="0.6", lw=0.8)
        scale_axis(ax, self.scale)
        ax.set(ylabel="wavelet correlation", ylim=(-1.05, 1.05))
        return finish(ax, self._attrs["data_name"])
