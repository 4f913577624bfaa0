"""The significance of the correlation of two autocorrelated series."""

from dataclasses import replace
from functools import partial
from typing import Any, Self

import numpy as np
import xarray as xr

from skwave._base.analysis import Analysis, Output
from skwave._base.estimator import Analyser
from skwave._base.level_labels import wavelet_setting
from skwave._base.runner import check_lone_series, refuse_gaps, run, varies
from skwave._input.alignment import align
from skwave._input.batch import Batch
from skwave._input.containers import Dim
from skwave._support.checks import check_alpha, check_count, check_length
from skwave._support.docs import shared_docs
from skwave._support.limits import check_fits_in_memory
from skwave._support.seeds import RandomState, root_seed
from skwave._types import Array
from skwave.bootstrap._null_correlations import correlation_test
from skwave.bootstrap._resampler import SHORTEST, Recipe
from skwave.bootstrap._results import WavestrapCorrelationResult
from skwave.filters import WaveletLike


@shared_docs
class WavestrapCorrelationTest(Analyser):
    """Test the correlation of two series, allowing for the autocorrelation of each.

    The series are resampled apart, as by :class:`Wavestrap`, to learn how large a correlation
    chance gives (Percival, Sardy and Davison 2001, section 8).

    Parameters
    ----------
    n_resamples : int
        The number of pairs of surrogates.
    basis, white_noise_test, resampling, wavelet, n_levels, boundary
        As in :class:`Wavestrap`.
    $alpha
    $dim
    $sampling_interval
    $random_state
    $workers

    Attributes
    ----------
    result_ : WavestrapCorrelationResult
        With ``statistic``, ``pvalue``, ``critical_value`` and ``distribution``.
    n_levels_ : int
        The depth in use.

    Examples
    --------
    >>> import skwave as sw
    >>> x, y = sw.ARFIMAProcess(ar=0.9).simulate(256, n_series=2, random_state=0)
    >>> test = sw.WavestrapCorrelationTest(random_state=0).fit(x, x + y)
    >>> bool(test.result_.reject)
    True
    """

    _result_class = WavestrapCorrelationResult

    def __init__(
        self,
        *,
        n_resamples: int = 999,
        basis: str = "auto",
        white_noise_test: str = "periodogram",
        resampling: str = "auto",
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
        self.n_resamples = n_resamples
        self.basis = basis
        self.white_noise_test = white_noise_test
        self.resampling = resampling
        self.wavelet = wavelet
        self.n_levels = n_levels
        self.boundary = boundary
        self.alpha = alpha
        self.dim = dim
        self.sampling_interval = sampling_interval
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.progress = progress

    def _read_pair(self, x: Any, y: Any) -> tuple[Batch, Array]:
        """Return the input with more series, and the rows of the other in the same order."""
        if y is None:
            raise ValueError(f"{self._method} requires y to be passed, but the target y is None.")
        pair = [self._read(v, None if getattr(v, "ndim", 2) == 1 else self.dim) for v in (x, y)]
        many, other = sorted(align(*pair), key=lambda batch: -batch.n_series)
        values = other.loaded().values
        if other.n_series > 1:
            if set(other.dims) == set(many.dims):
                values = values.transpose([*map(other.dims.index, many.dims), -1])
            differ = many.layout.kind == other.layout.kind == "xarray" and not all(
                np.array_equal(many.coords[dim], other.coords[dim])
                for dim in set(many.dims) & set(many.coords) & set(other.coords)
            )
            if values.shape != many.values.shape or differ:
                raise ValueError(
                    f"x and y hold different sets of series, of shapes {pair[0].shape} and "
                    f"{pair[1].shape}. Give both the same, or one of them a single series."
                )
        rows = np.asarray(values, dtype=float).reshape(-1, many.axis.size)
        refuse_gaps(rows, other.axes, "refuse", self._method)
        if other.n_series == 1 and not varies(rows)[0]:
            raise ValueError("One of x and y is constant, so it has no correlation with the other.")
        names = " and ".join(batch.long_name for batch in pair if batch.long_name)
        return replace(many, long_name=names), rows

    def fit(self, x: Any, y: Any = None) -> Self:
        """Test the correlation of x and y over the times that they share.

        Parameters
        ----------
        x, y : array-like, Series, DataFrame or DataArray
            Two series; or many series and one, such as a grid and an index; or two sets of
            series to be taken in pairs. Labelled series are aligned on their times. The input
            with fewer series, or else y, is held in memory.

        Returns
        -------
        self
        """
        batch, others = self._read_pair(x, y)
        check_length(batch.axis.size, SHORTEST, "the stretch that x and y share")
        choices = (self.basis, self.white_noise_test, self.resampling, self.boundary)
        recipe = Recipe.checked(batch.axis.size, self.wavelet, self.n_levels, *choices)
        alpha, self.n_levels_ = check_alpha(self.alpha), recipe.depth
        count = check_count("n_resamples", self.n_resamples, int(np.ceil(1 / alpha)) - 1)
        check_fits_in_memory(count * batch.n_series, "The distribution", "Lower n_resamples.")
        inside, outside = (self._workers, {}) if batch.n_series == 1 else ({}, self._workers)
        seed = root_seed(self.random_state)
        analysis = Analysis(
            partial(
                correlation_test,
                others=others,
                recipe=recipe,
                count=count,
                seed=seed,
                alpha=alpha,
                **inside,
            ),
            {
                "statistic": Output("correlation"),
                "pvalue": Output("p-value"),
                "critical_value": Output("critical size of the correlation"),
                "reject": Output("whether independence is rejected", kind="flag"),
                "distribution": Output("correlations of independent surrogates", ("replicate",)),
            },
            {"replicate": xr.Variable("replicate", np.arange(count))},
            {**wavelet_setting(recipe.wavelet), "n_levels": recipe.depth},
            gaps="refuse",
            needs_variation=True,
            indexed=True,
            costly=True,
        )
        arrays = run(analysis, batch, self._method, **outside)
        arrays["analysed"] = arrays["analysed"] & ~np.isnan(arrays["statistic"])
        check_lone_series(arrays["analysed"], analysis, self._method)
        self._set_result(arrays, analysis, batch)
        return self
