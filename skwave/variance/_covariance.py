"""Wavelet covariance and correlation between series."""

from dataclasses import replace
from typing import Any, Self

import numpy as np
import xarray as xr
from sklearn.utils.validation import check_is_fitted

from skwave._base.analysis import Analysis, Output
from skwave._base.estimator import Analyser
from skwave._base.level_labels import level_coords, wavelet_setting
from skwave._base.runner import COUNTS, count_values
from skwave._input.batch import Batch
from skwave._input.containers import Dim
from skwave._support.checks import check_alpha, check_flag
from skwave._support.docs import shared_docs
from skwave._support.limits import check_fits_in_memory
from skwave._wavelets.depth import choose_depth
from skwave.filters import WaveletFilter, WaveletLike, wavelet_filter
from skwave.variance._covariance_result import BOUNDS, WaveletCovarianceResult, levels_of
from skwave.variance._dispersion import dispersion, dispersion_bounds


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
        levels = levels_of(x, wavelet, self.n_levels_)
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
            for name in ("covariance", "correlation", *BOUNDS, "covariance_error", "z_error")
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
