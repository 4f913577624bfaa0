"""What every process model can do, given its SDF and autocovariances."""

import math

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from skwave._base.level_labels import level_coords
from skwave._input.time_axis import TimeAxis
from skwave._input.values import as_floats
from skwave._stats import theory
from skwave._stats.fractional import fd_sdf
from skwave._support.checks import check_count, check_length, check_option, check_real
from skwave._support.docs import shared_docs
from skwave._support.limits import check_fits_in_memory
from skwave._support.seeds import RandomState, root_seed, stream
from skwave._types import Array
from skwave._wavelets.packets import Node, grow_basis
from skwave.filters import WaveletFilter, WaveletLike, wavelet_filter
from skwave.processes import _simulation
from skwave.processes._decorrelation import DecorrelationResult, report

_FACTOR_OF_TWO = 10 * math.log10(2)  # in decibels


def _checked(wavelet: WaveletLike, n_levels: int, per_tap: int) -> WaveletFilter:
    taps = wavelet_filter(wavelet)
    size = per_tap * taps.width(min(check_count("n_levels", n_levels), 100))
    check_fits_in_memory(size, f"The theory for n_levels={n_levels}", "Lower n_levels.")
    return taps


class Process:
    """A zero-mean Gaussian process that is stationary after `_order` differences."""

    @property
    def _order(self) -> int:
        return 0

    def _sdf(self, f: Array) -> Array:
        """Return the SDF at frequencies from 0 to 1/2."""
        raise NotImplementedError

    def _stationary_acvs(self, n: int) -> Array:
        """Return lags 0 to n - 1 of the differences of `_order`."""
        raise NotImplementedError

    def _stationary_sdf(self, f: Array) -> Array:
        return self._sdf(f) * fd_sdf(f, -self._order)

    def sdf(self, f: ArrayLike) -> Array:
        """Return the spectral density function.

        Parameters
        ----------
        f : array-like
            Frequencies in cycles a sample, from -1/2 to 1/2.

        Returns
        -------
        ndarray
            The two-sided SDF: its integral from -1/2 to 1/2 is the variance.
        """
        frequencies = np.abs(as_floats(f, "f")).astype(float)
        if not np.all(frequencies <= 0.5):
            raise ValueError(
                f"f must lie between -0.5 and 0.5 cycles a sample; got {frequencies.max():g}. "
                "Multiply frequencies by the sampling interval."
            )
        return self._sdf(frequencies.ravel()).reshape(frequencies.shape)[()]

    def acvs(self, n_lags: int) -> Array:
        """Return the autocovariances of a stationary process.

        Parameters
        ----------
        n_lags : int
            The largest lag.

        Returns
        -------
        ndarray
            Lags 0 to `n_lags`.
        """
        check_fits_in_memory(check_count("n_lags", n_lags, 0), "acvs", "Lower n_lags.")
        if self._order:
            raise ValueError(
                f"{self!r} is not stationary, so it has no autocovariances. Use wavelet_variance, "
                f"or the process of its differences of order {self._order}."
            )
        return self._stationary_acvs(n_lags + 1)

    @shared_docs
    def wavelet_variance(self, wavelet: WaveletLike = "la8", n_levels: int = 6) -> xr.DataArray:
        """Return the exact MODWT wavelet variances.

        Parameters
        ----------
        $wavelet
        n_levels : int
            The depth.

        Returns
        -------
        xarray.DataArray
            Over ``level``.
        """
        taps = _checked(wavelet, n_levels, 16)
        acvs, variances = self._stationary_acvs(taps.width(n_levels)), []
        for level in range(1, n_levels + 1):
            weights = theory.variance_weights(theory.increment_filter(taps, level, self._order))
            variances.append(weights @ acvs[: weights.size] / 2**level)
        coords = level_coords(TimeAxis("time", 1), n_levels)
        return xr.DataArray(variances, coords, "level", "variance", {"wavelet": taps.name})

    @shared_docs
    def decorrelation(
        self,
        wavelet: WaveletLike = "la8",
        n_levels: int = 4,
        *,
        max_lag: int = 4,
        n: int | None = None,
    ) -> DecorrelationResult:
        """Report how well the DWT decorrelates this process.

        Parameters
        ----------
        $wavelet
        n_levels : int
            The depth.
        max_lag : int
            The largest lag within a level.
        n : int, optional
            Also give the correlation matrix of the DWT of this many values.

        Returns
        -------
        DecorrelationResult
        """
        taps = _checked(wavelet, n_levels, 1024)
        if n is not None:
            check_length(check_count("n", n), 2**n_levels, f"n_levels={n_levels}", "raise n")
            check_fits_in_memory(4 * n * n, f"The matrix for n={n}", "Lower n.")
        return report(self, taps, n_levels, check_count("max_lag", max_lag), n)

    @shared_docs
    def packet_basis(
        self, wavelet: WaveletLike = "la8", n_levels: int = 4, *, max_range: float = _FACTOR_OF_TWO
    ) -> list[Node]:
        """Choose wavelet packets that are close to white noise for this process.

        A node is split while its SDF varies too much (Percival, Sardy and Davison 2001).

        Parameters
        ----------
        $wavelet
        n_levels : int
            The level at which splitting stops.
        max_range : float
            The range that a node's SDF may have, in decibels. The default is a factor of two.

        Returns
        -------
        list of (level, index)
            A `basis` for :func:`dwpt`.
        """
        taps = _checked(wavelet, n_levels, 1024)
        check_real("max_range", max_range, above=0)

        def varies(node: Node) -> bool:
            if node[0] == n_levels:
                return False
            return bool(theory.dynamic_range(theory.node_sdf(self._sdf, taps, node)) > max_range)

        return list(grow_basis(varies))

    @shared_docs
    def simulate(
        self,
        n: int,
        n_series: int | None = None,
        method: str = "exact",
        random_state: RandomState = None,
        *,
        wavelet: WaveletLike = "la8",
    ) -> Array:
        """Draw series from this process.

        A nonstationary process is drawn as running sums of its stationary differences.

        Parameters
        ----------
        n : int
            The length.
        n_series : int, optional
            How many independent series.
        method : {"exact", "dwt", "spectral"}
            ``"exact"`` uses circulant embedding, or a recursion where that fails. ``"dwt"`` draws
            independent wavelet coefficients: fast, and good where the SDF is nearly flat within
            each octave. ``"spectral"`` draws on a grid of 4n frequencies.
        $random_state
        wavelet : str, pywt.Wavelet or array-like
            For ``method="dwt"``.

        Returns
        -------
        ndarray
            With shape (n,), or (n_series, n).
        """
        check_option("method", method, ("exact", "dwt", "spectral"))
        n, rows = check_count("n", n), 1 if n_series is None else check_count("n_series", n_series)
        check_fits_in_memory(n * rows, "The simulation", "Draw fewer series, or use stream.")
        taps, draw = wavelet_filter(wavelet), (n, rows, stream(root_seed(random_state)))
        if method == "exact":
            x = _simulation.exact(self._stationary_acvs, *draw)
        elif method == "spectral":
            x = _simulation.spectral(self._stationary_sdf, self._stationary_acvs(1)[0], *draw)
        else:
            x = _simulation.dwt_based(
                self._stationary_sdf, self._stationary_acvs(1)[0], taps, *draw
            )
        for _ in range(self._order):
            np.cumsum(x, axis=1, out=x)
        return x[0] if n_series is None else x
