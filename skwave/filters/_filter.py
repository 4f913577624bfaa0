"""A filter pair and what follows from it at each level."""

import math
from dataclasses import dataclass, field
from numbers import Integral
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

Kind = Literal["wavelet", "scaling"]

_MOST_TAPS = 2**31  # which take 17 GB


@dataclass(frozen=True, eq=False)
class WaveletFilter:
    """An orthonormal pair of filters. Get one from :func:`wavelet_filter`.

    All filters here have unit energy, as in the DWT. Divide a level-j filter by ``2 ** (j / 2)``,
    or its squared gain by ``2 ** j``, for the MODWT.

    Attributes
    ----------
    name : str
        Such as ``"la8"``, or ``"custom"``.
    scaling : ndarray
        The scaling filter g.
    vanishing_moments : int
        The wavelet filter removes polynomials of a degree below this.
    delay : float
        By how many samples the scaling filter's output lags its input.

    Examples
    --------
    >>> from skwave.filters import wavelet_filter
    >>> la8 = wavelet_filter("LA(8)")
    >>> la8.width(3), la8.phase_shift(3), la8.n_boundary(3, "dwt")
    (50, 25, 6)
    >>> wavelet_filter("haar").level_filter(2).round(3)
    array([ 0.5,  0.5, -0.5, -0.5])
    """

    name: str
    scaling: NDArray[np.float64] = field(repr=False)
    vanishing_moments: int
    delay: float = field(repr=False)

    @property
    def length(self) -> int:
        """The number of taps, L."""
        return self.scaling.size

    @property
    def wavelet(self) -> NDArray[np.float64]:
        """The wavelet filter, ``h[l] = (-1)**l * g[L - 1 - l]``."""
        h = self.scaling[::-1].copy()
        h[1::2] *= -1
        return h

    def width(self, level: int) -> int:
        """Return the number of taps at `level`, ``(2**j - 1) * (L - 1) + 1``."""
        _check(level)
        return (2 ** int(level) - 1) * (self.length - 1) + 1

    def level_filter(self, level: int, kind: Kind = "wavelet") -> NDArray[np.float64]:
        """Return the ``"wavelet"`` or ``"scaling"`` filter that leads straight to `level`."""
        _check(level, kind)
        if self.width(level) > _MOST_TAPS:
            raise ValueError(f"level={level} needs {self.width(level):,} taps; use a lower level.")
        taps = self.wavelet if kind == "wavelet" else self.scaling.copy()
        for _ in range(level - 1):  # each level stretches the filter, then smooths it with g
            spread = np.zeros(2 * taps.size - 1)
            spread[::2] = taps
            taps = np.convolve(spread, self.scaling)
        return taps

    def squared_gain(
        self, f: ArrayLike, level: int = 1, kind: Kind = "wavelet"
    ) -> NDArray[np.float64]:
        """Return the squared gain of a level's filter at `f`, in cycles a sample."""
        _check(level, kind)
        f = np.asarray(f, dtype=float)
        last_stage = 2.0 ** (level - 1) * f
        if kind == "wavelet":  # H(f) = G(f + 1/2) in modulus
            last_stage = last_stage + 0.5
        gain = self._scaling_gain(last_stage)
        for earlier in range(level - 1):
            gain = gain * self._scaling_gain(2.0**earlier * f)
        return gain

    def _scaling_gain(self, f: NDArray[np.float64]) -> NDArray[np.float64]:
        is_daubechies = 2 * self.vanishing_moments >= self.length
        if not is_daubechies:
            return np.abs(np.polyval(self.scaling, np.exp(2j * np.pi * f))) ** 2
        # Daubechies' closed form (Whitcher et al. 2002, A2) stays accurate near the zeros.
        half = self.length // 2
        weights = [float(math.comb(half - 1 + k, k)) for k in reversed(range(half))]
        cosine = np.sin(np.pi * (f % 1 - 0.5))  # cos(pi f) but for its sign, and exact at 1/2
        return 2 * cosine**self.length * np.polyval(weights, np.sin(np.pi * f) ** 2)

    def phase_shift(self, level: int, kind: Kind = "wavelet") -> int:
        """Return by how many samples a level's coefficients lag the events they describe.

        Least asymmetric filters and coiflets follow Percival and Walden (2000, section 4.8);
        other filters use their centre of energy.
        """
        _check(level, kind)
        if kind == "scaling":
            return math.floor((2**level - 1) * self.delay + 0.5)
        return math.floor(2 ** (level - 1) * (self.length - 1) - self.delay + 0.5)

    def n_boundary(self, level: int, transform_type: Literal["modwt", "dwt"] = "modwt") -> int:
        """Return how many leading coefficients of a level wrap around the ends of the series."""
        _check(level)
        if transform_type == "modwt":
            return self.width(level) - 1
        if transform_type == "dwt":
            return math.ceil((self.length - 2) * (1 - 2.0**-level))
        raise ValueError(f"transform_type must be 'modwt' or 'dwt'; got {transform_type!r}.")


def _check(level: int, kind: str = "wavelet") -> None:
    if not isinstance(level, Integral) or level < 1:
        raise ValueError(f"level must be a whole number from 1 up; got {level!r}.")
    if kind not in ("wavelet", "scaling"):
        raise ValueError(f"kind must be 'wavelet' or 'scaling'; got {kind!r}.")
