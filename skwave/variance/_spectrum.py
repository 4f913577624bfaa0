"""The wavelet packet estimator of the spectral density."""

from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from skwave._base.analysis import Analysis, Output
from skwave._base.estimator import Analyser, FeatureMaker
from skwave._base.level_labels import band_limits, frequency_attrs, wavelet_setting
from skwave._input.batch import Batch
from skwave._input.containers import Dim
from skwave._support.checks import check_alpha, check_count, check_flag, check_option
from skwave._support.docs import shared_docs
from skwave._support.limits import check_fits_in_memory
from skwave._wavelets.depth import BOUNDARIES, choose_depth
from skwave.filters import WaveletLike, wavelet_filter
from skwave.variance._estimator import variance_features
from skwave.variance._packet_variances import packet_spectrum
from skwave.variance._spectrum_result import WaveletPacketSpectrumResult


@shared_docs
class WaveletPacketSpectrum(FeatureMaker, Analyser):
    """Estimate the spectral density from the variances of wavelet packets.

    Parameters
    ----------
    $wavelet
    n_levels : int, optional
        There are ``2**n_levels`` bands. By default each has 32 values or more, up to 64 bands.
    robust : bool
        Use median-type variances.
    $boundary
    $log
    $alpha
    $dim
    $sampling_interval
    $nan_policy
    $workers

    Attributes
    ----------
    result_ : WaveletPacketSpectrumResult
        With ``sdf``, ``lower`` and ``upper``.
    n_levels_ : int
        The depth in use.

    References
    ----------
    Tsakiroglou and Walden (2002), From Blackman-Tukey pilot estimators to wavelet packet
    estimators, Signal Processing 82.

    Examples
    --------
    >>> import skwave as sw
    >>> nile = sw.datasets.load_nile()
    >>> sdf = sw.WaveletPacketSpectrum().fit(nile).result_.sdf
    >>> integral = 2 * (sdf * (sdf.frequency_high - sdf.frequency_low)).sum()
    >>> round(float(integral / nile.var()), 9)
    1.0
    """

    _result_class = WaveletPacketSpectrumResult

    def __init__(
        self,
        wavelet: WaveletLike = "la8",
        *,
        n_levels: int | None = None,
        robust: bool = False,
        boundary: str = "reflection",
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
        self.robust = robust
        self.boundary = boundary
        self.log = log
        self.alpha = alpha
        self.dim = dim
        self.sampling_interval = sampling_interval
        self.nan_policy = nan_policy
        self.n_jobs = n_jobs
        self.progress = progress

    def _plan(self, batch: Batch) -> Analysis:
        wavelet, axis = wavelet_filter(self.wavelet), batch.axis
        check_flag("log", self.log)
        if self.n_levels is not None:
            size = batch.n_series * 2 ** min(check_count("n_levels", self.n_levels) + 3, 100)
            check_fits_in_memory(size, f"The spectrum for n_levels={self.n_levels}", "Lower it.")
        depth = choose_depth(
            self.n_levels,
            axis.size,
            lambda j: 2**j,
            wavelet,
            preferred=lambda j: 32 * 2**j,
            whole=batch.window_counter(),
        )
        depth = self.n_levels_ = min(depth, 6) if self.n_levels is None else depth
        self._function = partial(
            packet_spectrum,
            wavelet=wavelet,
            depth=depth,
            boundary=check_option("boundary", self.boundary, BOUNDARIES),
            robust=check_flag("robust", self.robust),
            step=axis.step,
            alpha=check_alpha(self.alpha),
        )
        edges, dims = np.linspace(0, 0.5, 2**depth + 1), ("frequency",)
        centres = (edges[:-1] + edges[1:]) / 2 / axis.step
        return Analysis(
            self._function,
            {
                "sdf": Output("spectral density", dims, 2, time_power=1),
                "lower": Output("lower bound", dims, 2, time_power=1),
                "upper": Output("upper bound", dims, 2, time_power=1),
                "dof": Output("equivalent degrees of freedom", dims),
                "error_dof": Output("degrees of freedom of the standard error", dims),
                "collapsed": Output("whether most coefficients are zero", dims, kind="flag"),
            },
            {
                "frequency": xr.Variable(dims, centres, frequency_attrs(axis, "frequency")),
                **band_limits(axis, "frequency", edges[:-1], edges[1:]),
            },
            {**wavelet_setting(wavelet), "n_levels": depth},
            min_length=2**depth,
        )

    def _features(self, batch: Batch) -> Analysis:
        return variance_features(
            self._function, self.log, self.result_.sdf, min_length=2**self.n_levels_
        )

    def _feature_names(self, n: int) -> list[str]:
        prefix = "log_sdf" if self.log else "sdf"
        return [f"{prefix}_W{self.n_levels_}.{band}" for band in range(2**self.n_levels_)]
