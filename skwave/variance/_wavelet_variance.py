"""The classical wavelet variance estimator."""

from dataclasses import replace
from functools import partial
from typing import Any, Self

from skwave._base.estimator import Analyser
from skwave._base.feature_maker import FeatureMaker
from skwave._base.level_labels import suffixes
from skwave._base.plan import Outline
from skwave._base.training import Training
from skwave._input.batch import Batch
from skwave._input.containers import Dim
from skwave._input.reader import read
from skwave._support.checks import check_alpha, check_count, check_flag, check_option
from skwave._support.docs import shared_docs
from skwave._support.limits import capped_power_of_two, check_fits_in_memory
from skwave._support.warning import warn
from skwave._wavelets.depth import BOUNDARIES, dwt_length
from skwave.filters import WaveletFilter, WaveletLike
from skwave.variance._classical import INTERVALS
from skwave.variance._classical_plan import ClassicalPlan
from skwave.variance._coefficients import Levels
from skwave.variance._gappy import deepest_for_pairs
from skwave.variance._level_plan import check_diagonal, choose_depths, choose_wavelet
from skwave.variance._results import WaveletVarianceResult
from skwave.variance._stream import VarianceStream


def _needed_length(wavelet: WaveletFilter, biased: bool, decimated: bool, level: int) -> int:
    """Return the length that gives `level` one coefficient."""
    if biased:
        return 2**level
    if decimated:
        return dwt_length(wavelet, level, 1)
    return wavelet.width(level)


def _length_for_pairs(wavelet: WaveletFilter, n: int, level: int) -> int:
    """Return the length that a level needs by default if n values have gaps."""
    if level > deepest_for_pairs(n, wavelet):
        return n + 1  # too costly at any length
    return 2 * wavelet.width(level)


def _identify(batch: Batch) -> tuple[Any, ...]:
    """Return what tells one set of series from another: their shape and their labels."""
    return batch.shape, *(
        batch.coords[dim].values.tolist() for dim in batch.dims if dim in batch.coords
    )


@shared_docs
class WaveletVariance(FeatureMaker[ClassicalPlan], Analyser[ClassicalPlan]):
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
    _takes_fields = True
    _stream: VarianceStream | None = None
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

    def _plan(self, outline: Outline) -> ClassicalPlan:
        wavelet = choose_wavelet(self.wavelet, outline)
        interval = check_option("interval", self.interval, INTERVALS)
        boundary = check_option("boundary", self.boundary, BOUNDARIES)
        decimated = check_option("transform_type", self.transform_type, ("modwt", "dwt")) == "dwt"
        biased = check_flag("biased", self.biased)
        diagonal = check_diagonal(self.diagonal, outline)
        if outline.is_field and (biased or decimated):
            raise ValueError(
                f"A field has the unbiased MODWT estimator only; got biased={biased} and "
                f"transform_type={self.transform_type!r}. Leave both at their defaults."
            )
        needed = partial(_needed_length, wavelet, biased, decimated)
        if outline.open_ended:
            depths: tuple[int, ...] = (self._stream_depth(wavelet),)
        elif outline.whole_windows and not (biased or decimated):
            # Pairs of values make up for broken windows, so those do not limit the depth.
            preferred = partial(_length_for_pairs, wavelet, outline.axis.size)
            depths = choose_depths(self.n_levels, Outline(outline.axes), wavelet, needed, preferred)
        else:
            depths = choose_depths(self.n_levels, outline, wavelet, needed)
        return ClassicalPlan(
            levels=Levels(wavelet, depths, diagonal, decimated, boundary if biased else None),
            lengths=tuple(map(needed, depths)),
            suffixes=tuple(suffixes(outline.axes)),
            alpha=check_alpha(self.alpha),
            log=check_flag("log", self.log),
            interval=interval,
        )

    def _stream_depth(self, wavelet: WaveletFilter) -> int:
        """Check that the parameters suit `partial_fit`, and return the depth."""
        if self.n_levels is None or self.biased:
            raise ValueError(
                "partial_fit needs n_levels (the final length is not known yet) and biased=False; "
                f"got n_levels={self.n_levels} and biased={self.biased}."
            )
        check_option("With partial_fit, interval", self.interval, ("auto", "eta3"))
        depth = check_count("n_levels", self.n_levels)
        state = wavelet.length * capped_power_of_two(depth)
        check_fits_in_memory(state, f"The state for n_levels={depth}", "Lower n_levels.")
        return depth

    def _adopt(self, training: Training, plan: ClassicalPlan) -> None:
        super()._adopt(training, plan)
        self._stream = None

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
        stream = self._stream
        if stream is None:
            batch = read(X, self.dim, self.sampling_interval, supervised=y is not None, chunk=True)
        else:
            dim = self._training.layout.dim_for(X, self.dim)
            batch = read(X, dim, self.sampling_interval, chunk=True, after=self._training.axis)
            if _identify(batch) != self._series:
                raise ValueError(
                    f"This chunk has the series {_identify(batch)!r:.99}, but the first had "
                    f"{self._series!r:.99}. Pass the same series in the same order, and name time "
                    "with dim."
                )
        batch = batch.loaded()
        self._apply_nan_policy(batch)
        plan = self._plan(Outline(batch.axes, open_ended=True))
        if stream is None:
            if hasattr(self, "result_"):
                warn("partial_fit starts afresh after fit. Pass every chunk to partial_fit.")
            stream = VarianceStream(plan.levels, batch.n_series)
        stream.add(batch.rows())
        axis = replace(batch.axis, given_labels=None, index=None, size=stream.n)
        found = stream.estimate(plan.interval, plan.alpha)
        arrays = {name: v.reshape(batch.shape + v.shape[1:]) for name, v in found.items()}
        whole, analysis = replace(batch, axes=(axis,)), plan.analysis(batch)
        analysis = replace(analysis, settings={**analysis.settings, "streamed": True})
        result = self._result(arrays, analysis, whole)
        if stream.is_riddled():
            warn(
                "Most windows at some levels hold a gap, and partial_fit uses the whole ones only. "
                "fit makes better use of such a series."
            )
        self._adopt(Training.from_batch(whole), plan.after_fit(whole, result))
        self.result_, self._stream, self._series = result, stream, _identify(batch)
        return self
