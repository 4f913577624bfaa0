"""Wavelet covariance and correlation between series."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
import pandas as pd
import xarray as xr
from sklearn.utils.validation import check_is_fitted

from skwave._base.analysis import Analysis, Output
from skwave._base.batch import Batch
from skwave._base.checks import check_alpha, check_count, check_fits_in_memory, check_flag
from skwave._base.containers import Dim
from skwave._base.docs import shared_docs
from skwave._base.estimator import Analyser
from skwave._base.result import Result
from skwave._base.runner import COUNTS, count_values
from skwave._base.tables import Table, tabulate
from skwave._kernels.jit import Array
from skwave.filters import WaveletFilter, WaveletLike, wavelet_filter
from skwave.plotting._axes import finish, get_axes, plain, scale_axis
from skwave.plotting._charts import FEW, draw_intervals, draw_spread
from skwave.transforms._levels import choose_depth, level_coords, stored_wavelet, wavelet_setting
from skwave.transforms._nonboundary import modwt_levels
from skwave.variance._dispersion import dispersion, dispersion_bounds, lagged_correlations

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_BOUNDS = [
    f"{name}_{side}" for name in ("covariance", "correlation") for side in ("lower", "upper")
]


def _levels_of(x: Array, wavelet: WaveletFilter, n_levels: int) -> Any:
    """Yield each level's coefficients, with zeros for a series that is missing altogether."""
    return modwt_levels(np.where(np.isnan(x).all(axis=1, keepdims=True), 0, x), wavelet, n_levels)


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
        found = {str(name): array.values for name, array in self._dataset.data_vars.items()}
        return (
            self._dataset[_BOUNDS]
            .copy(data=dispersion_bounds(found, alpha))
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
        levels = _levels_of(self.observations.values, wavelet, self.level.size)
        values = [lagged_correlations(w, max_lag, bool(self._attrs["robust"])) for w in levels]
        lags = np.arange(-max_lag, max_lag + 1) * self._attrs["sampling_interval"]
        lag = xr.Variable("lag", lags, {**self.scale.attrs, "long_name": "lag"})
        coords, dims = {**self.correlation.coords, "lag": lag}, (*self.correlation.dims, "lag")
        return xr.DataArray(values, coords, dims, "cross_correlation")

    def to_frame(self) -> pd.DataFrame:
        """Return the estimates and bounds, with a row for each level and pair."""
        names = ["covariance", "correlation", *_BOUNDS, "n_coefficients"]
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
        header, rows, note = tabulate(self._pairs(), {"scale": "scale", **self._columns}, ("pair",))
        return header, rows, note.replace("series", "pairs")

    def _facts(self) -> dict[str, Any]:
        return {
            "Wavelet": self._attrs["wavelet"],
            "Estimator": "robust" if self._attrs["robust"] else "classical",
            "Interval": f"{100 * (1 - self._attrs['alpha']):.6g}%",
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
                values = [pairs[f"correlation{end}"][:, k] for end in ("", "_lower", "_upper")]
                draw_intervals(ax, self.scale, values, plain(name))
        ax.axhline(0, color="0.6", lw=0.8)
        scale_axis(ax, self.scale)
        ax.set(ylabel="wavelet correlation", ylim=(-1.05, 1.05))
        return finish(ax, self._attrs["data_name"])


@shared_docs
class WaveletCovariance(Analyser):
    """Split the covariance and correlation of two or more series by scale.

    X holds the series along one dimension. They are analysed together, in memory.

    Parameters
    ----------
    $wavelet
    n_levels : int, optional
        The depth. By default the deepest whose filter spans at most half the series.
    robust : bool
        Use medians of squares in place of means. The matrices are still positive semi-definite.
    $alpha
    $dim
    $sampling_interval
    $nan_policy

    Attributes
    ----------
    result_ : WaveletCovarianceResult
        With ``covariance``, ``correlation`` and their bounds.
    n_levels_ : int
        The depth in use.

    References
    ----------
    Whitcher, Guttorp and Percival (2000), Wavelet analysis of covariance with application to
    atmospheric time series, Journal of Geophysical Research 105.

    Examples
    --------
    >>> import numpy as np, skwave as sw
    >>> x = np.random.default_rng(0).normal(size=1003)
    >>> fitted = sw.WaveletCovariance(n_levels=2).fit([x[3:], x[:-3]])
    >>> lagged = fitted.cross_correlation(5).sel(level=1, series=0, other_series=1)
    >>> float(lagged.idxmax())
    3.0
    """

    _result_class = WaveletCovarianceResult

    def __init__(
        self,
        wavelet: WaveletLike = "la8",
        *,
        n_levels: int | None = None,
        robust: bool = False,
        alpha: float = 0.05,
        dim: Dim = None,
        sampling_interval: Any = None,
        nan_policy: str = "omit",
    ) -> None:
        self.wavelet = wavelet
        self.n_levels = n_levels
        self.robust = robust
        self.alpha = alpha
        self.dim = dim
        self.sampling_interval = sampling_interval
        self.nan_policy = nan_policy

    def fit(self, X: Any, y: Any = None) -> Self:
        batch = self._read_first(X, y).loaded().avoiding({"level", "lag", "pair", "scale"})
        if len(batch.dims) != 1 or batch.n_series < 2:
            raise ValueError(
                f"X must hold two or more series along one dimension; got n_samples="
                f"{batch.n_series} along {len(batch.dims)}. Pass [x, y] or a table, or stack the "
                "dimensions."
            )
        wavelet, alpha = wavelet_filter(self.wavelet), check_alpha(self.alpha)
        robust = check_flag("robust", self.robust)
        self.n_levels_ = choose_depth(
            self.n_levels,
            batch.axis.size,
            wavelet.width,
            wavelet,
            preferred=lambda j: 2 * wavelet.width(j),
            whole=batch.window_counter(jointly=True),
        )
        check_fits_in_memory(
            8 * self.n_levels_ * batch.n_series**2, "The matrices", "Pass fewer series."
        )
        x = batch.rows().copy()
        levels = _levels_of(x, wavelet, self.n_levels_)
        by_level = [dispersion(w, 2**j, robust) for j, w in enumerate(levels, 1)]
        found = {name: np.array([level[name] for level in by_level]) for name in by_level[0]}
        absent = np.isnan(x).all(axis=1)
        found["covariance"][:, absent] = found["covariance"][:, :, absent] = np.nan
        found |= dispersion_bounds(found, alpha) | count_values(x) | {"observations": x}
        self._set_result(found, self._declare(batch, wavelet), replace(batch, dims=()))
        return self

    def _declare(self, batch: Batch, wavelet: WaveletFilter) -> Analysis:
        dim, other = batch.dims[0], f"other_{batch.dims[0]}"
        names = batch.coords[dim].data if dim in batch.coords else np.arange(batch.n_series)
        pairs = ("level", dim, other)
        outputs = {
            name: Output(name.replace("_", " "), pairs, 2 * name.startswith("covariance"))
            for name in ("covariance", "correlation", *_BOUNDS, "covariance_error", "z_error")
        }
        outputs |= {
            "error_dof": Output("degrees of freedom of the errors", pairs),
            "n_coefficients": Output("number of coefficients", ("level",), kind="count"),
            "observations": Output("the series", (dim, batch.axis.name), 1),
            **{name: replace(output, dims=(dim,)) for name, output in COUNTS.items()},
        }
        coords = level_coords(batch.axis, self.n_levels_)
        coords |= {name: xr.Variable(name, names) for name in (dim, other)}
        coords[batch.axis.name] = batch.axis.coordinate()
        return Analysis(
            dispersion, outputs, coords, {**wavelet_setting(wavelet), "n_levels": self.n_levels_}
        )

    def cross_correlation(self, max_lag: int) -> xr.DataArray:
        """Return ``result_.cross_correlation(max_lag)``."""
        check_is_fitted(self, "result_")
        return self.result_.cross_correlation(max_lag)
