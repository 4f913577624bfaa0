"""Wavelet covariance and correlation between series."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from sklearn.utils.validation import check_is_fitted

from skwave._base.analysis import Analysis, Needs, Output, Role, Work
from skwave._base.estimator import Analyser
from skwave._base.level_labels import depth_settings, level_dimension
from skwave._base.plan import Outline, Plan
from skwave._base.unused import InWindows
from skwave._input.batch import Batch
from skwave._input.containers import Dim
from skwave._support.checks import check_alpha, check_flag
from skwave._support.docs import shared_docs
from skwave._support.limits import check_fits_in_memory
from skwave._types import Array
from skwave._wavelets.depth import choose_depth
from skwave.filters import WaveletFilter, WaveletLike, wavelet_filter
from skwave.variance._covariance_result import WaveletCovarianceResult, levels_of
from skwave.variance._dispersion import Dispersion, dispersion, dispersion_bounds

_MATRICES_AT_ONCE = 20  # for each level: nine outputs, and as many while they are gathered


@dataclass(frozen=True)
class CovariancePlan(Plan):
    """A matrix of covariances for each level."""

    wavelet: WaveletFilter
    depth: int
    robust: bool
    alpha: float

    @property
    def n_levels(self) -> int:
        return self.depth

    def _matrices(self, x: Array) -> dict[str, Array]:
        levels = levels_of(x, self.wavelet, self.depth)
        by_level = [dispersion(w, 2**j, self.robust) for j, w in enumerate(levels, 1)]
        found = Dispersion(*map(np.array, zip(*by_level, strict=True)))
        absent = np.isnan(x).all(axis=1)
        found.covariance[:, absent] = found.covariance[:, :, absent] = np.nan
        limits = dispersion_bounds(found, self.alpha)
        return {**found._asdict(), **limits._asdict(), "observations": x.copy()}

    def analysis(self, batch: Batch) -> Analysis:
        size = _MATRICES_AT_ONCE * self.depth * batch.n_series**2
        check_fits_in_memory(size, "The matrices", "Pass fewer series.")
        level = level_dimension(batch.axis, self.depth)
        pairs = (level, Role.SERIES, Role.OTHER_SERIES)
        outputs = {
            "covariance": Output("covariance", pairs, power=2),
            "correlation": Output("correlation", pairs),
            "covariance_lower": Output("covariance lower", pairs, power=2),
            "covariance_upper": Output("covariance upper", pairs, power=2),
            "correlation_lower": Output("correlation lower", pairs),
            "correlation_upper": Output("correlation upper", pairs),
            "covariance_error": Output("covariance error", pairs, power=2),
            "z_error": Output("z error", pairs),
            "error_dof": Output("degrees of freedom of the errors", pairs),
            "n_coefficients": Output("number of coefficients", (level,), kind="count"),
            "observations": Output("the series", (Role.SERIES, Role.TIME), power=1),
        }
        needs = Needs(usable=InWindows(self.wavelet.length, jointly=True))
        settings = depth_settings(self.wavelet, self.depth)
        return Analysis(self._matrices, outputs, needs, settings, Work.JOINT)


@shared_docs
class WaveletCovariance(Analyser[CovariancePlan]):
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

    @property
    def _is_joint(self) -> bool:
        return True

    def _read(self, X: Any, dim: Dim, supervised: bool = False) -> Batch:
        batch = super()._read(X, dim, supervised)
        if len(batch.dims) != 1 or batch.n_series < 2:
            raise ValueError(
                f"X must hold two or more series along one dimension; got n_samples="
                f"{batch.n_series} along {len(batch.dims)}. Pass [x, y] or a table, or stack the "
                "dimensions."
            )
        return batch.avoiding({"lag", "pair"})  # the result's methods add those

    def _plan(self, outline: Outline) -> CovariancePlan:
        wavelet = wavelet_filter(self.wavelet)
        depth = choose_depth(
            self.n_levels,
            outline.axis.size,
            wavelet.width,
            wavelet,
            preferred=lambda j: 2 * wavelet.width(j),
            whole=outline.whole_windows,
        )
        robust = check_flag("robust", self.robust)
        return CovariancePlan(wavelet, depth, robust, check_alpha(self.alpha))

    def cross_correlation(self, max_lag: int) -> xr.DataArray:
        """Return ``result_.cross_correlation(max_lag)``."""
        check_is_fitted(self, "result_")
        return self.result_.cross_correlation(max_lag)
