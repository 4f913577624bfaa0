"""The classical wavelet variance estimator."""

from dataclasses import replace
from functools import partial
from typing import Any, Self

from skwave._base.analysis import Analysis, Output
from skwave._input.batch import Batch
from skwave._input.containers import Dim
from skwave._support.checks import check_count, check_flag, check_option
from skwave._support.docs import shared_docs
from skwave._support.limits import check_fits_in_memory
from skwave._support.warning import warn
from skwave._wavelets.depth import BOUNDARIES, dwt_length
from skwave.filters import WaveletLike, wavelet_filter
from skwave.variance._classical import INTERVALS, variances_only, wavelet_variance
from skwave.variance._estimator import VarianceEstimator
from skwave.variance._gappy import deepest_for_pairs
from skwave.variance._results import WaveletVarianceResult
from skwave.variance._stream import VarianceStream


def _identify(batch: Batch) -> tuple[Any, ...]:
    """Return what tells one set of series from another: their shape and their labels."""
    return batch.shape, *(
        batch.coords[dim].values.tolist() for dim in batch.dims if dim in batch.coords
    )


@shared_docs
class WaveletVariance(VarianceEstimator):
    """Split the variance of series or fields by scale, with confidence intervals.

    Parameters
    ----------
    $wavelet
        The default is ``"la8"`` for series and ``"haar"`` for fields.
    n_levels : int or pair of int, optional
        The depth, which a field may have for each axis. By default the deepest level that has
        a coefficient; with gaps, the deepest whose filter spans at most half the series.
    interval : {"auto", "eta1", "eta3", "gaussian", "multitaper"}
        ``"auto"`` adapts the degrees of freedom of a chi-square to the data in O(N), and allows
        for heavy tails. ``"eta1"`` and ``"eta3"`` are Percival's (1995) chi-square intervals,
        ``"gaussian"`` his symmetric one. ``"multitaper"`` follows Serroukh et al. (2000).
    transform_type : {"modwt", "dwt"}
        The MODWT is the more efficient.
    biased : bool
        Use the boundary coefficients too.
    boundary : {"periodic", "reflection"}
        How they are made, if `biased`.
    diagonal : bool
        For a field, use only the pairs of equal levels.
    $log
    $alpha
    $field_dim
    $sampling_interval
    $nan_policy
    $workers

    Attributes
    ----------
    result_ : WaveletVarianceResult
        With ``variance``, ``lower``, ``upper`` and ``n_coefficients``.
    n_levels_ : int or pair of int
        The depth in use.

    References
    ----------
    Percival (1995), On estimation of the wavelet variance, Biometrika 82.

    Mondal and Percival (2010), Wavelet variance analysis for gappy time series, Annals of the
    Institute of Statistical Mathematics 62.

    Examples
    --------
    >>> import skwave as sw
    >>> fitted = sw.WaveletVariance("haar", n_levels=4).fit(sw.datasets.load_nile())
    >>> fitted.result_.variance.values.round(1)
    array([1672.9, 1285.2,  968.5,  759.4])
    """

    _result_class = WaveletVarianceResult
    _series: tuple[Any, ...]

    def __init__(
        self,
        wavelet: WaveletLike | None = None,
        *,
        n_levels: int | tuple[int, int] | None = None,
        interval: str = "auto",
        transform_type: str = "modwt",
        biased: bool = False,
        boundary: str = "periodic",
        diagonal: bool = False,
        log: bool = True,
        alpha: float = 0.05,
        dim: Dim = None,
        sampling_interval: Any = None,
        nan_policy: str = "omit",
        n_jobs: int | None = None,
        progress: bool = False,
    ) -> None:
        self.wavelet = wavelet
        self.n_levels = n_levels
        self.interval = interval
        self.transform_type = transform_type
        self.biased = biased
        self.boundary = boundary
        self.diagonal = diagonal
        self.log = log
        self.alpha = alpha
        self.dim = dim
        self.sampling_interval = sampling_interval
        self.nan_policy = nan_policy
        self.n_jobs = n_jobs
        self.progress = progress

    def _plan(self, batch: Batch) -> Analysis:
        default = "haar" if batch.is_field else "la8"
        wavelet = wavelet_filter(default if self.wavelet is None else self.wavelet)
        check_option("interval", self.interval, INTERVALS)
        check_option("boundary", self.boundary, BOUNDARIES)
        decimated = check_option("transform_type", self.transform_type, ("modwt", "dwt")) == "dwt"
        biased = check_flag("biased", self.biased)
        if batch.is_field and (biased or decimated):
            raise ValueError(
                f"A field has the unbiased MODWT estimator only; got biased={biased} and "
                f"transform_type={self.transform_type!r}. Leave both at their defaults."
            )

        def needed(level: int) -> int:
            if biased:
                return 2**level
            return dwt_length(wavelet, level, 1) if decimated else wavelet.width(level)

        def with_gaps(level: int) -> int:
            affordable = level <= deepest_for_pairs(batch.axis.size, wavelet)
            return 2 * wavelet.width(level) if affordable else batch.axis.size + 1

        preferred, whole = None, batch.window_counter() if self.n_levels is None else None
        if whole and not (biased or decimated):  # pairs of values make up for broken windows
            preferred, whole = with_gaps, None
        boundary = self.boundary if biased else None
        levels = self._settle(
            batch, wavelet, needed, preferred, whole, decimated=decimated, boundary=boundary
        )
        self._stream: VarianceStream | None = None
        function = partial(
            wavelet_variance, levels=levels, interval=self.interval, alpha=self.alpha
        )
        return self._declare(function, {"dof": Output("equivalent degrees of freedom")})

    def _features(self, batch: Batch) -> Analysis:
        streams = not (batch.is_field or self._levels.decimated or self._levels.boundary)
        return self._variance_features(batch, variances_only, row_by_row=streams)

    def partial_fit(self, X: Any, y: Any = None) -> Self:
        """Take in the next chunk of each series, in constant memory, and update `result_`.

        The variances are those of one `fit` to all the chunks, and NaN at levels that the
        values so far are too few for. `n_levels` must be given, `biased` must be False, and
        `interval` must be ``"auto"``, which here comes from the variation between stretches of
        time, or ``"eta3"``. Windows that hold a gap are left out.

        Parameters
        ----------
        X : array-like, Series, DataFrame or DataArray
            A chunk of any length. Time labels must continue those of the last chunk.
        y : ignored
            As in `fit`.

        Returns
        -------
        self
        """
        stream = getattr(self, "_stream", None)
        if stream is None:
            self._check_streamable()
            batch = self._read(X, self.dim, y is not None, chunk=True)
        else:
            batch = self._read(X, self._layout.dim_for(X, self.dim), chunk=True, after=self._axis)
            if _identify(batch) != self._series:
                raise ValueError(
                    f"This chunk has the series {_identify(batch)!r:.99}, but the first had "
                    f"{self._series!r:.99}. Pass the same series in the same order, and name time "
                    "with dim."
                )
        batch = batch.loaded()
        # Plan as for a series that is long enough: a stream's length is not known.
        analysis = self._plan(replace(batch, axes=(replace(batch.axis, size=2**62),)))
        if stream is None:
            reach = self._lengths[0] * batch.n_series
            check_fits_in_memory(reach, f"The state for n_levels={self.n_levels}", "Lower it.")
            self._layout, self._fitted_on_table, self._series = (
                batch.layout,
                False,
                _identify(batch),
            )
            stream = VarianceStream(self._levels, batch.n_series)
        stream.add(batch.rows())
        self._stream, self._axis = stream, replace(batch.axis, given_labels=None, index=None)
        self._axes, self.n_features_in_ = (self._axis,), stream.n
        found = stream.estimate(self.interval, self.alpha)
        arrays = {name: v.reshape(batch.shape + v.shape[1:]) for name, v in found.items()}
        whole = replace(batch, axes=(replace(self._axis, size=stream.n),))
        self._set_result(
            arrays, replace(analysis, settings={**analysis.settings, "streamed": True}), whole
        )
        if stream.is_riddled():
            warn(
                "Most windows at some levels hold a gap, and partial_fit uses the whole ones only. "
                "fit makes better use of such a series."
            )
        return self

    def _check_streamable(self) -> None:
        if self.n_levels is None or self.biased or isinstance(self.dim, tuple | list):
            raise ValueError(
                "partial_fit needs n_levels (the final length is not known yet), biased=False and "
                f"one dim; got n_levels={self.n_levels}, biased={self.biased}, dim={self.dim!r}."
            )
        check_count("n_levels", self.n_levels)
        check_option("With partial_fit, interval", self.interval, ("auto", "eta3"))
        if hasattr(self, "result_"):
            warn("partial_fit starts afresh after fit. Pass every chunk to partial_fit.")
