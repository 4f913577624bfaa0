"""The process models."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft, signal, special

from skwave._stats.fractional import fd_acvs, fd_sdf, n_differences
from skwave._support.checks import check_count, check_real
from skwave._support.docs import shared_docs
from skwave._support.limits import check_fits_in_memory
from skwave._support.seeds import RandomState, root_seed, stream
from skwave._types import Array
from skwave.processes._process import Process
from skwave.processes._stream import fd_chunks


@dataclass(frozen=True)
class FDProcess(Process):
    """The fractionally differenced process, with SDF ``sigma2 / |2 sin(pi f)|**(2 delta)``.

    Parameters
    ----------
    delta : float
        The memory parameter: 0 is white noise, 1 a random walk. It is stationary below 1/2.
    sigma2 : float
        The variance of the innovations.

    Examples
    --------
    >>> import skwave as sw
    >>> process = sw.FDProcess(0.4)
    >>> process.acvs(2).round(3)
    array([2.07 , 1.38 , 1.208])
    >>> process.simulate(100, n_series=3, random_state=0).shape
    (3, 100)
    """

    delta: float
    sigma2: float = 1.0

    def __post_init__(self) -> None:
        check_real("delta", self.delta)
        check_real("sigma2", self.sigma2, above=0)

    @property
    def _order(self) -> int:
        return n_differences(self.delta)

    def _sdf(self, f: Array) -> Array:
        return self.sigma2 * fd_sdf(f, self.delta)

    def _stationary_acvs(self, n: int) -> Array:
        return self.sigma2 * fd_acvs(self.delta - self._order, n)

    @shared_docs
    def stream(
        self, n: int, chunk_size: int = 2**20, random_state: RandomState = None
    ) -> Iterator[Array]:
        """Draw one continuous series in chunks, in constant memory.

        Its SDF is exact to about one part in a million.

        Parameters
        ----------
        n : int
            The total length.
        chunk_size : int
            The length of each chunk but the last. The values do not depend on it.
        $random_state

        Returns
        -------
        iterator of ndarray

        Examples
        --------
        >>> import skwave as sw
        >>> [chunk.size for chunk in sw.FDProcess(0.4).stream(250, 100, random_state=0)]
        [100, 100, 50]
        """
        n, chunk_size = check_count("n", n), check_count("chunk_size", chunk_size)
        check_fits_in_memory(min(n, chunk_size), "A chunk", "Lower chunk_size.")
        return fd_chunks(self.delta, self.sigma2, n, chunk_size, stream(root_seed(random_state)))


@dataclass(frozen=True)
class FGNProcess(Process):
    """Fractional Gaussian noise (Mandelbrot and van Ness 1968).

    Parameters
    ----------
    hurst : float
        Between 0 and 1. One half is white noise.
    sigma2 : float
        The variance of the process.

    Examples
    --------
    >>> import skwave as sw
    >>> sw.FGNProcess(0.8).acvs(2).round(3)
    array([1.   , 0.516, 0.368])
    """

    hurst: float
    sigma2: float = 1.0

    def __post_init__(self) -> None:
        check_real("hurst", self.hurst, 0, 1)
        check_real("sigma2", self.sigma2, above=0)

    def _sdf(self, f: Array) -> Array:
        power = 2 * self.hurst + 1
        level = 4 * special.gamma(power) * np.sin(np.pi * self.hurst) / (2 * np.pi) ** power
        aliases = special.zeta(power, 1 + f) + special.zeta(power, 1 - f)
        with np.errstate(divide="ignore"):
            pole = (np.pi * np.sinc(f)) ** 2 * f ** (2 - power)
        return self.sigma2 * level * (pole + np.sin(np.pi * f) ** 2 * aliases)

    def _stationary_acvs(self, n: int) -> Array:
        # Equation 6 of Whitcher et al. (2002), arranged to keep its digits at long lags.
        power, lags = 2 * self.hurst, np.arange(1.0, n)
        with np.errstate(divide="ignore"):
            bend = np.expm1(power * np.log1p(1 / lags)) + np.expm1(power * np.log1p(-1 / lags))
        return self.sigma2 * np.append(1.0, lags**power * bend / 2)


@dataclass(frozen=True)
class ARFIMAProcess(Process):
    """The process ``(1 - ar(B)) (1 - B)**delta X = (1 + ma(B)) e``, which covers AR, MA and ARMA.

    Parameters
    ----------
    ar : float or sequence of float
        The autoregressive coefficients from lag 1, with the signs of statsmodels' ARIMA.
    delta : float
        The memory parameter.
    ma : float or sequence of float
        The moving average coefficients from lag 1.
    sigma2 : float
        The variance of the innovations e.

    Examples
    --------
    >>> import skwave as sw
    >>> sw.ARFIMAProcess(ar=[0.5]).acvs(2).round(3)
    array([1.333, 0.667, 0.333])
    """

    ar: Sequence[float] = ()
    delta: float = 0.0
    ma: Sequence[float] = ()
    sigma2: float = 1.0

    def __post_init__(self) -> None:
        for name in ("ar", "ma"):
            terms = np.atleast_1d(getattr(self, name)).tolist()
            object.__setattr__(self, name, tuple(check_real(name, term) for term in terms))
        check_real("delta", self.delta)
        check_real("sigma2", self.sigma2, above=0)
        if self._radius() > 1 - 1e-6:
            raise ValueError(
                f"ar={list(self.ar)} is not stationary: it has a root of modulus "
                f"{self._radius():.6g}. Leave out the leading 1, and give a unit root as delta=1."
            )

    def _polynomials(self) -> tuple[Array, Array]:
        return np.append(1.0, self.ma), np.append(1.0, -np.array(self.ar))

    def _radius(self) -> float:
        return float(np.abs(np.roots(self._polynomials()[1])).max(initial=0))

    @property
    def _order(self) -> int:
        return n_differences(self.delta)

    def _sdf(self, f: Array) -> Array:
        _, response = signal.freqz(*self._polynomials(), worN=f, fs=1)
        return self.sigma2 * np.abs(response) ** 2 * fd_sdf(f, self.delta)

    def _stationary_acvs(self, n: int) -> Array:
        decay = math.ceil(-45 / math.log(max(self._radius(), 0.5))) if self.ar else 0
        size = decay + len(self.ar) + len(self.ma) + 1
        response = signal.lfilter(*self._polynomials(), signal.unit_impulse(size))
        memory = fd_acvs(self.delta - self._order, n + size - 1)
        both_sides = memory[np.abs(np.arange(1 - size, n + size - 1))]
        return self.sigma2 * signal.convolve(
            both_sides, signal.correlate(response, response), "valid"
        )


class _IntegratedSdf(Process):
    """A process whose autocovariances come from integrating its SDF."""

    @property
    def _delta(self) -> float:
        """The delta of the FD process that behaves like this one at frequency zero."""
        raise NotImplementedError

    @property
    def _order(self) -> int:
        return n_differences(self._delta)

    def _stationary_acvs(self, n: int) -> Array:
        count = fft.next_fast_len(max(2**17, 2 * n), real=True)
        f = (np.arange(count) + 0.5) / (2 * count)
        rest, known = self._stationary_sdf(f), np.zeros(n)
        delta = self._delta - self._order
        if delta != 0:  # the FD process takes the pole, which no grid could integrate
            near_zero = np.array([1e-12])
            level = self._stationary_sdf(near_zero)[0] / fd_sdf(near_zero, delta)[0]
            rest, known = rest - level * fd_sdf(f, delta), level * fd_acvs(delta, n)
        return known + fft.dct(rest, type=2)[:n] / (2 * count)


@dataclass(frozen=True)
class PowerLawProcess(_IntegratedSdf):
    """The pure power law process, with SDF ``constant * |f|**exponent``.

    Parameters
    ----------
    exponent : float
        Negative for long memory. The process is stationary above -1.
    constant : float
        The factor in front.

    Examples
    --------
    >>> import skwave as sw
    >>> sw.PowerLawProcess(-0.5).acvs(0).round(4)
    array([2.8284])
    """

    exponent: float
    constant: float = 1.0

    def __post_init__(self) -> None:
        check_real("exponent", self.exponent)
        check_real("constant", self.constant, above=0)

    @property
    def _delta(self) -> float:
        return -self.exponent / 2

    def _sdf(self, f: Array) -> Array:
        with np.errstate(divide="ignore"):
            return self.constant * f ** float(self.exponent)


class SpectralProcess(_IntegratedSdf):
    """The Gaussian process with a given spectral density function.

    A power law at frequency zero is detected and integrated exactly, so the process may have
    long memory or be nonstationary. Elsewhere the SDF must be finite, and its features wider
    than about 1e-5 cycles a sample.

    Parameters
    ----------
    sdf : callable
        Gives the two-sided SDF at an array of frequencies from 0 to 1/2 cycles a sample.

    Examples
    --------
    >>> import numpy as np, skwave as sw
    >>> sw.SpectralProcess(lambda f: 2 + 2 * np.cos(2 * np.pi * f)).acvs(1).round(6)
    array([2., 1.])
    """

    def __init__(self, sdf: Callable[[Array], Array]) -> None:
        if not callable(sdf):
            raise TypeError(f"sdf must be a function of frequency; got {sdf!r:.60}.")
        self._function = sdf
        self._sdf(np.linspace(0, 0.5, 101))

    def __repr__(self) -> str:
        return f"SpectralProcess({getattr(self._function, '__name__', 'sdf')})"

    def _sdf(self, f: Array) -> Array:
        with np.errstate(divide="ignore", invalid="ignore"):
            try:
                values = np.array(np.broadcast_to(self._function(f), f.shape), dtype=float)
            except (TypeError, ValueError):  # written for one frequency at a time
                values = np.array([self._function(one) for one in f], dtype=float)
        bad = (f > 0) & ~((values >= 0) & (values < np.inf))
        if bad.any():
            raise ValueError(
                f"sdf must be finite and not negative above frequency 0; it gives "
                f"{values[bad][0]:g} at {f[bad][0]:g}."
            )
        return values

    @property
    def _delta(self) -> float:
        lower, higher = self._sdf(np.array([1e-12, 1e-11]))
        return max(round(math.log10(lower / higher) / 2, 6), 0) if lower > 0 < higher else 0
