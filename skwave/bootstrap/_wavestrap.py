"""The wavelet bootstrap of Percival, Sardy and Davison (2001)."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self

import numpy as np
import xarray as xr
from sklearn.utils.validation import check_is_fitted

from skwave._base.analysis import Analysis, Output, single_output
from skwave._base.estimator import Analyser, FeatureMaker
from skwave._base.level_labels import wavelet_setting
from skwave._base.parallel import thread_map
from skwave._base.runner import (
    check_lone_series,
    count_values,
    refuse_gaps,
    run,
    run_single,
    varies,
)
from skwave._input.batch import Batch
from skwave._input.containers import Dim
from skwave._input.values import is_lazy
from skwave._support.checks import check_alpha, check_count, check_flag, check_length
from skwave._support.docs import shared_docs
from skwave._support.limits import check_fits_in_memory
from skwave._support.seeds import RandomState, root_seed, stream
from skwave._types import Array
from skwave.bootstrap._resampler import SHORTEST, Recipe, Resampler
from skwave.bootstrap._results import WavestrapResult, recentred_bounds
from skwave.bootstrap._statistic import Statistic, lag_one_autocorrelation
from skwave.filters import WaveletLike


@dataclass(frozen=True)
class _Draws:
    """Replicates of groups of series, (groups, series, time). A group is resampled as one."""

    recipe: Recipe
    seed: int
    count: int
    n_jobs: int | None = None
    progress: bool = False

    def _apply(self, function: Callable[[Array], Array], resampler: Resampler, group: int) -> Array:
        def batch(part: tuple[int, int]) -> Array:
            return function(resampler.draw(part[1], stream(self.seed, group, part[0])))

        return np.concatenate(
            thread_map(batch, resampler.batches(self.count), self.n_jobs, self.progress)
        )

    def surrogates(self, groups: Array, index: Array) -> Array:
        """Return (series, replicates, time), for all the series of all the groups."""
        drawn = [
            self._apply(np.asarray, Resampler(x, self.recipe), k)
            for x, k in zip(groups, index, strict=True)
        ]
        return np.concatenate(drawn, axis=1).swapaxes(0, 1)

    def assess(
        self, statistic: Statistic, alpha: float, groups: Array, index: Array
    ) -> dict[str, Array]:
        """Return the outputs of `fit`, with a row for each group."""
        resamplers = [Resampler(x, self.recipe) for x in groups]
        replicates = [
            self._apply(statistic, *pair).T for pair in zip(resamplers, index, strict=True)
        ]
        distribution, estimate = np.array(replicates), statistic(groups.copy())
        n_failed = (~np.isfinite(distribution)).any(axis=1).sum(axis=1)
        if not statistic.shape:
            distribution, estimate = distribution[:, 0], estimate[:, 0]
        finite = np.where(np.isfinite(distribution), distribution, np.nan)
        size = np.abs(finite).max(axis=-1, keepdims=True) + 1e-300  # squares could overflow
        lower, upper = recentred_bounds(estimate, finite, alpha)
        return {
            "estimate": estimate,
            "standard_error": (finite / size).std(axis=-1, ddof=1) * size[..., 0],
            "lower": lower,
            "upper": upper,
            "distribution": distribution,
            "n_failed": n_failed,
            "delta": np.array([r.whitener.delta if r.whitener else np.nan for r in resamplers]),
            "ar_order": np.array([r.whitener.order if r.whitener else 0 for r in resamplers]),
        }


def _one_by_one(function: Callable[[Array, Array], Any], x: Array, index: Array) -> Any:
    return function(x[:, None], index)


def _analysable(x: Array) -> Array | None:
    """Return a series without its missing ends as a group of one, if it can be resampled."""
    x = np.asarray(x, dtype=float)
    x = x[None, ~np.isnan(x)]
    return x if x.size >= SHORTEST and varies(x)[0] else None


@shared_docs
class Wavestrap(FeatureMaker, Analyser):
    """Bootstrap a statistic of a dependent series by resampling wavelet coefficients.

    It suits statistics of the second-order structure, such as autocorrelations and variances.
    It does not suit the mean of a long-memory series, extremes or skewness.

    Parameters
    ----------
    statistic : callable, optional
        Takes a series and returns a number or a vector. If it has an ``axis`` argument, it gets
        many replicates at once. By default the lag-one autocorrelation of the centred series.
    n_resamples : int
        The number of replicates.
    basis : {"auto", "dwt", "adaptive", "best"}
        ``"adaptive"`` splits packets from the top down while a test rejects white noise.
        ``"auto"`` does so starting from the DWT. ``"best"`` is Coifman and Wickerhauser's basis
        of least entropy, with no node under 16 coefficients.
    white_noise_test : {"periodogram", "ljung-box", "box-pierce", "mcleod-li"}
        That test, which is run at 5%.
    resampling : {"auto", "iid", "ar1-scaling", "ar1"}
        ``"iid"`` draws with replacement within each node, as in the paper. The other two named
        choices draw the innovations of an AR(1) model, in the scaling coefficients or in every
        node. ``"auto"`` whitens the series by a fitted ARFIMA model first, and colours each
        surrogate again.
    joint : bool
        Resample all the series of X together, so that their correlation survives. The
        statistic then gets them all: one to a row, or one to an argument if it has several.
    $wavelet
    n_levels : int, optional
        The deepest level. By default it leaves 4 coefficients in a node for ``"iid"``, 8 for the
        AR(1) choices or if `joint`, and otherwise 32.
    $boundary
    $alpha
    $dim
    $sampling_interval
    $random_state
    $workers

    Attributes
    ----------
    result_ : WavestrapResult
        With ``estimate``, ``standard_error``, ``distribution``, ``lower`` and ``upper``.
    n_levels_ : int
        The depth in use.

    References
    ----------
    Percival, Sardy and Davison (2001), Wavestrapping time series: adaptive wavelet-based
    bootstrapping, in Nonlinear and Nonstationary Signal Processing.

    Examples
    --------
    >>> import skwave as sw
    >>> bootstrap = sw.Wavestrap(random_state=0).fit(sw.datasets.load_nile())
    >>> round(float(bootstrap.result_.estimate), 3)
    0.575
    >>> bootstrap.sample(5).shape
    (5, 663)
    """

    _result_class = WavestrapResult

    def __init__(
        self,
        statistic: Callable[..., Any] | None = None,
        *,
        n_resamples: int = 1000,
        basis: str = "auto",
        white_noise_test: str = "periodogram",
        resampling: str = "auto",
        joint: bool = False,
        wavelet: WaveletLike = "la8",
        n_levels: int | None = None,
        boundary: str = "periodic",
        alpha: float = 0.05,
        dim: Dim = None,
        sampling_interval: Any = None,
        random_state: RandomState = None,
        n_jobs: int | None = None,
        progress: bool = False,
    ) -> None:
        self.statistic = statistic
        self.n_resamples = n_resamples
        self.basis = basis
        self.white_noise_test = white_noise_test
        self.resampling = resampling
        self.joint = joint
        self.wavelet = wavelet
        self.n_levels = n_levels
        self.boundary = boundary
        self.alpha = alpha
        self.dim = dim
        self.sampling_interval = sampling_interval
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.progress = progress

    def fit(self, X: Any, y: Any = None) -> Self:
        batch = self._read_first(X, y)
        joint, alpha = check_flag("joint", self.joint), check_alpha(self.alpha)
        choices = (self.basis, self.white_noise_test, self.resampling, self.boundary)
        recipe = Recipe.checked(batch.axis.size, self.wavelet, self.n_levels, *choices, joint)
        count = check_count("n_resamples", self.n_resamples, 2)
        check_fits_in_memory(count * batch.n_series, "The distribution", "Lower n_resamples.")
        self._recipe, self._seed, self.n_levels_ = (
            recipe,
            root_seed(self.random_state),
            recipe.depth,
        )
        self._batch = batch if is_lazy(batch.values) else replace(batch, values=batch.values.copy())
        function = lag_one_autocorrelation if self.statistic is None else self.statistic
        statistic = Statistic(function, self._example(batch), joint)
        draws = self._draws(batch, self._seed, count)
        analysis = self._declare(
            partial(draws.assess, statistic, alpha), batch, statistic, function
        )
        if joint:
            rows = self._group(batch)
            arrays = {
                name: values[0]
                for name, values in draws.assess(
                    statistic, alpha, rows[None], np.zeros(1, int)
                ).items()
            }
            counts = count_values(rows[:1])
            arrays |= {name: values[0] for name, values in counts.items()}
            batch = replace(batch, dims=(), coords={})
        else:
            arrays = run(analysis, batch, self._method, **self._outer_workers(batch))
            check_lone_series(arrays["analysed"], analysis, self._method)
        settings = {**analysis.settings, "last_error": statistic.last_error or None}
        self._set_result(arrays, replace(analysis, settings=settings), batch)
        return self

    def _group(self, batch: Batch) -> Array:
        """Return the series that are resampled jointly."""
        rows = batch.loaded().rows()
        refuse_gaps(rows, batch.axes, "refuse", "Joint resampling")
        if not varies(rows).all():
            raise ValueError(
                f"Series number {varies(rows).argmin()} of X is constant or all missing, so it "
                "cannot be resampled jointly. Leave it out."
            )
        return rows

    def _example(self, batch: Batch) -> Array:
        """Return a group to try the statistic on: noise, if no series is at hand."""
        if self.joint:
            return self._group(batch)
        rows = () if is_lazy(batch.values) else batch.values.reshape(-1, batch.axis.size)
        usable = (x for x in map(_analysable, rows) if x is not None)
        return next(usable, stream(0).uniform(1, 2, (1, batch.axis.size)))

    def _draws(self, batch: Batch, seed: int, count: int) -> _Draws:
        """Threads share the replicates of a single group, and otherwise the series."""
        inside = self._workers if self.joint or batch.n_series == 1 else {}
        return _Draws(self._recipe, seed, count, **inside)

    def _outer_workers(self, batch: Batch) -> dict[str, Any]:
        return self._workers if batch.n_series > 1 else {}

    @staticmethod
    def _analysis(
        function: Callable[..., Any], outputs: dict[str, Output], **options: Any
    ) -> Analysis:
        options |= {
            "min_length": SHORTEST,
            "needs_variation": True,
            "indexed": True,
            "costly": True,
        }
        return Analysis(partial(_one_by_one, function), outputs, gaps="trim", **options)

    def _declare(
        self, assess: Callable[..., Any], batch: Batch, statistic: Statistic, function: Any
    ) -> Analysis:
        part = ("component",) if statistic.shape else ()
        sizes = {"replicate": self.n_resamples, **dict.fromkeys(part, statistic.size)}
        outputs = {
            "estimate": Output("estimate", part),
            "standard_error": Output("standard error", part),
            "lower": Output("lower bound", part),
            "upper": Output("upper bound", part),
            "distribution": Output("replicates", (*part, "replicate")),
            "n_failed": Output("replicates on which the statistic failed", kind="count"),
        }
        if self.resampling == "auto":
            outputs["delta"] = Output("delta of the whitening model")
            outputs["ar_order"] = Output("AR order of the whitening model", kind="count")
        settings = {
            **wavelet_setting(self._recipe.wavelet),
            "n_levels": self.n_levels_,
            "statistic": function,
        }
        if self.joint:
            settings["n_joint"] = batch.n_series
        coords = {dim: xr.Variable(dim, np.arange(size)) for dim, size in sizes.items()}
        return self._analysis(assess, outputs, coords=coords, settings=settings)

    @property
    def basis_(self) -> Any:
        """The (level, index) nodes that are resampled: one list, or a list for each series."""
        check_is_fitted(self, "result_")
        groups = [self._group(self._batch)] if self.joint else map(_analysable, self._batch.rows())
        bases = [[] if x is None else list(Resampler(x, self._recipe).basis) for x in groups]
        return bases if self._batch.dims and not self.joint else bases[0]

    def _surrogates(self, batch: Batch, seed: int, count: int) -> Any:
        """Return surrogates with shape (*batch, count, time)."""
        size = count * batch.n_series * batch.axis.size
        if not is_lazy(batch.values) or self.joint:
            check_fits_in_memory(size, f"{count:,} surrogates", "Draw fewer at a time.")
        draws = self._draws(batch, seed, count)
        if self.joint:
            drawn = draws.surrogates(self._group(batch)[None], np.zeros(1, int))
            return drawn.reshape(*batch.shape, count, -1)
        dims = ("replicate", batch.axis.name)
        analysis = self._analysis(
            partial(single_output, draws.surrogates), {"values": Output("", dims)}
        )
        sizes = dict(zip(dims, (count, batch.axis.size), strict=True))
        return run_single(analysis, batch, self._method, sizes, **self._outer_workers(batch))

    def sample(self, n: int = 1, random_state: RandomState = None) -> Any:
        """Draw surrogates of the fitted series.

        Parameters
        ----------
        n : int
            How many of each series.
        random_state : int, Generator or RandomState, optional
            By default the seed of `fit`, so the surrogates are the ones behind `result_`.

        Returns
        -------
        ndarray or DataArray
            Laid out as the data of `fit`, with ``replicate`` in front. Labelled data give a
            DataArray.
        """
        check_is_fitted(self, "result_")
        seed = self._seed if random_state is None else root_seed(random_state)
        values = self._surrogates(self._batch, seed, check_count("n", n))
        batch = self._batch.avoiding({"replicate"})
        labelled = batch.label(values, ("replicate",))
        return labelled.data if batch.layout.kind == "array" else labelled

    def transform(self, X: Any) -> Any:
        """Return one surrogate for each series in X.

        Parameters
        ----------
        X : array-like, Series, DataFrame or DataArray
            Series laid out as at `fit`.

        Returns
        -------
        ndarray, Series, DataFrame or DataArray
            An array has one row for each series. Labelled series keep their layout and labels.
        """
        batch = self._read_again(X)
        check_length(batch.axis.size, SHORTEST, self._method)
        values = self._surrogates(batch, self._seed, 1)[..., 0, :]
        if batch.layout.kind == "array":
            return values.reshape(batch.n_series, -1)
        labelled = batch.label(values)
        if batch.layout.kind == "xarray":
            return labelled
        return labelled.to_pandas().set_axis(batch.axis.to_index())

    def _feature_names(self, n: int) -> list[str]:
        if self._layout.kind == "pandas":  # the columns of `transform` are the series
            batch = self._batch
            return list(
                map(str, batch.coords[batch.dims[0]].values if batch.dims else [batch.name])
            )
        return [f"surrogate_{t}" for t in range(n)]
