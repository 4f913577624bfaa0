"""The estimators of the memory parameter of an FD process."""

from typing import Any

import xarray as xr
from numpy.typing import ArrayLike
from sklearn.utils.validation import check_is_fitted

from skwave._base.estimator import Analyser
from skwave._base.feature_maker import FeatureMaker
from skwave._base.plan import Outline
from skwave._input.containers import Dim
from skwave._support.checks import check_alpha, check_flag, check_length, check_option
from skwave._support.docs import shared_docs
from skwave.filters import WaveletLike, wavelet_filter
from skwave.memory._exact import delta_nodes
from skwave.memory._fd_plans import SHORTEST_EXACT, ExactPlan, WaveletPlan, settle_levels
from skwave.memory._results import MemoryLikelihoodResult, MemoryResult


class _Profiles:
    result_: Any

    def profile(self, deltas: ArrayLike) -> xr.DataArray:
        """Return ``result_.profile(deltas)``, the log likelihood maximised over sigma2."""
        check_is_fitted(self)
        return self.result_.profile(deltas)


@shared_docs
class FDWaveletMLE(_Profiles, FeatureMaker[WaveletPlan], Analyser[WaveletPlan]):
    """Estimate long memory by the likelihood of the DWT coefficients.

    `transform` gives delta and log sigma2.

    Parameters
    ----------
    $wavelet
    method : {"nonboundary", "stationary"}
        ``"nonboundary"`` uses exact wavelet variances. It takes gaps, allows delta from -1 up to
        half the filter's length (at most 4) plus 1/2, and ignores a polynomial trend of a degree
        below half the filter's length. ``"stationary"`` uses all the coefficients and band-pass
        variances; it needs delta between -1/2 and 1/2, no trend and no gaps.
    $n_levels
    min_level : int
        The finest level used. Raise it to leave out short-range dependence.
    $alpha
    $dim
    $channel_dim
    $sampling_interval
    $nan_policy
    $workers

    Attributes
    ----------
    result_ : MemoryLikelihoodResult
        With ``delta``, ``sigma2``, ``hurst``, ``lower`` and ``upper``.
    n_levels_ : int
        The depth in use.

    References
    ----------
    Percival and Walden (2000), Wavelet Methods for Time Series Analysis, chapter 9.

    Examples
    --------
    >>> import skwave as sw
    >>> fitted = sw.FDWaveletMLE(method="stationary").fit(sw.datasets.load_nile()[-512:])
    >>> round(float(fitted.result_.delta), 4)
    0.4532
    """

    _result_class = MemoryLikelihoodResult

    def __init__(
        self,
        wavelet: WaveletLike = "la8",
        *,
        method: str = "nonboundary",
        n_levels: int | None = None,
        min_level: int = 1,
        alpha: float = 0.05,
        dim: Dim = None,
        channel_dim: str | int | None = None,
        sampling_interval: Any = None,
        nan_policy: str = "omit",
        n_jobs: int | None = None,
        progress: bool = False,
    ) -> None:
        self.wavelet = wavelet
        self.method = method
        self.n_levels = n_levels
        self.min_level = min_level
        self.alpha = alpha
        self.dim = dim
        self.channel_dim = channel_dim
        self.sampling_interval = sampling_interval
        self.nan_policy = nan_policy
        self.n_jobs = n_jobs
        self.progress = progress

    def _plan(self, outline: Outline) -> WaveletPlan:
        method = check_option("method", self.method, ("nonboundary", "stationary"))
        wavelet = wavelet_filter(self.wavelet)
        fit = settle_levels(outline, wavelet, self.n_levels, self.min_level, method)
        return WaveletPlan(check_alpha(self.alpha), fit)


@shared_docs
class FDWaveletLSE(FeatureMaker[WaveletPlan], Analyser[WaveletPlan]):
    """Estimate long memory by regressing log wavelet variances on those of an FD process.

    The bias of the logs is corrected, and the standard error allows for the correlation between
    levels. `transform` gives delta and log sigma2.

    Parameters
    ----------
    $wavelet
    weighted : bool
        Weigh each level by its precision. Ordinary least squares is much noisier.
    robust : bool
        Use median-type variances, which resist outliers.
    n_levels : int, optional
        The depth. By default the deepest level whose coefficients span eight times ``2**level``.
    min_level : int
        The finest level used. Raise it to leave out short-range dependence.
    $alpha
    $dim
    $channel_dim
    $sampling_interval
    $nan_policy
    $workers

    Attributes
    ----------
    result_ : MemoryResult
        With ``delta``, ``sigma2``, ``hurst``, ``lower`` and ``upper``.
    n_levels_ : int
        The depth in use.

    References
    ----------
    Percival and Walden (2000), Wavelet Methods for Time Series Analysis, chapter 9.

    Examples
    --------
    >>> import skwave as sw
    >>> x = sw.FDProcess(1.2).simulate(4096, random_state=0)
    >>> round(float(sw.FDWaveletLSE().fit(x).result_.delta), 1)
    1.2
    """

    _result_class = MemoryResult

    def __init__(
        self,
        wavelet: WaveletLike = "la8",
        *,
        weighted: bool = True,
        robust: bool = False,
        n_levels: int | None = None,
        min_level: int = 1,
        alpha: float = 0.05,
        dim: Dim = None,
        channel_dim: str | int | None = None,
        sampling_interval: Any = None,
        nan_policy: str = "omit",
        n_jobs: int | None = None,
        progress: bool = False,
    ) -> None:
        self.wavelet = wavelet
        self.weighted = weighted
        self.robust = robust
        self.n_levels = n_levels
        self.min_level = min_level
        self.alpha = alpha
        self.dim = dim
        self.channel_dim = channel_dim
        self.sampling_interval = sampling_interval
        self.nan_policy = nan_policy
        self.n_jobs = n_jobs
        self.progress = progress

    def _plan(self, outline: Outline) -> WaveletPlan:
        method = "weighted" if check_flag("weighted", self.weighted) else "ordinary"
        wavelet, robust = wavelet_filter(self.wavelet), check_flag("robust", self.robust)
        fit = settle_levels(outline, wavelet, self.n_levels, self.min_level, method, robust)
        return WaveletPlan(check_alpha(self.alpha), fit)


@shared_docs
class FDExactMLE(_Profiles, FeatureMaker[ExactPlan], Analyser[ExactPlan]):
    """Estimate long memory by the exact Gaussian likelihood of the centred series.

    Its cost is nearly linear in the length. The series must be stationary, with delta between
    -1/2 and 1/2, and have no inner gaps. `transform` gives delta and log sigma2.

    Parameters
    ----------
    $alpha
    $dim
    $channel_dim
    $sampling_interval
    $workers

    Attributes
    ----------
    result_ : MemoryLikelihoodResult
        With ``delta``, ``sigma2``, ``hurst``, ``lower`` and ``upper``.

    Examples
    --------
    >>> import skwave as sw
    >>> round(float(sw.FDExactMLE().fit(sw.datasets.load_nile()[-512:]).result_.delta), 4)
    0.4452
    """

    _result_class = MemoryLikelihoodResult

    def __init__(
        self,
        *,
        alpha: float = 0.05,
        dim: Dim = None,
        channel_dim: str | int | None = None,
        sampling_interval: Any = None,
        n_jobs: int | None = None,
        progress: bool = False,
    ) -> None:
        self.alpha = alpha
        self.dim = dim
        self.channel_dim = channel_dim
        self.sampling_interval = sampling_interval
        self.n_jobs = n_jobs
        self.progress = progress

    def _plan(self, outline: Outline) -> ExactPlan:
        check_length(outline.axis.size, SHORTEST_EXACT, "the exact likelihood")
        return ExactPlan(check_alpha(self.alpha), delta_nodes(outline.axis.size))
