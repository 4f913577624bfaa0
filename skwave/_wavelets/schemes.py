"""Each transform as an object that knows its bands and the time of each coefficient.

The labelled functions and the transformers are both thin layers over these.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np

from skwave._types import Array
from skwave._wavelets import packets, pyramid
from skwave.filters import WaveletFilter


class Band(NamedTuple):
    """A band, with its limits in cycles a sample and its lag in samples."""

    name: str
    level: int
    scale: float
    low: float
    high: float
    shift: int


def _octaves(wavelet: WaveletFilter, depth: int, letters: str = "WV") -> list[Band]:
    details = [
        Band(f"{letters[0]}{j}", j, 2.0 ** (j - 1), 0.5 ** (j + 1), 0.5**j, wavelet.phase_shift(j))
        for j in range(1, depth + 1)
    ]
    shift = wavelet.phase_shift(depth, "scaling")
    return [*details, Band(f"{letters[1]}{depth}", depth, 2.0**depth, 0, 0.5 ** (depth + 1), shift)]


def _node_band(node: packets.Node, wavelet: WaveletFilter) -> Band:
    j, n = node
    width = 0.5 ** (j + 1)
    shift = packets.phase_shift(node, wavelet)
    return Band(f"W{j}.{n}", j, 2.0 ** (j - 1), n * width, (n + 1) * width, shift)


@dataclass(frozen=True)
class Scheme:
    """A transform of series of length n."""

    name: ClassVar[str]
    wavelet: WaveletFilter
    n_levels: int
    n: int
    boundary: str = "periodic"
    align: bool = False
    basis: packets.Basis | None = None

    @property
    def period(self) -> int:
        """The length of the series that is treated as circular."""
        return 2 * self.n if self.boundary == "reflection" else self.n

    @cached_property
    def bands(self) -> list[Band]:
        """The bands, in the order of the output."""
        return _octaves(self.wavelet, self.n_levels)

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the output for one series."""
        raise NotImplementedError

    def forward(self, x: Array) -> Array:
        """Transform each row."""
        raise NotImplementedError

    def inverse(self, coefficients: Array) -> Array:
        """Undo `forward`."""
        raise NotImplementedError

    def feature_names(self) -> list[str]:
        """Name each coefficient by its band and its number there."""
        raise NotImplementedError

    def _extend(self, x: Array) -> Array:
        return pyramid.reflect(x) if self.boundary == "reflection" else x

    def _unreflect(self, times: Array) -> Array:
        return np.minimum(times, 2 * self.n - 1 - times)

    def _touches_ends(self, times: Array, level: int) -> Array:
        reach = self.wavelet.n_boundary(level) if level else 0
        return (times < reach) | (times >= self.n)


class Modwt(Scheme):
    """The maximal overlap DWT."""

    name = "modwt"

    @property
    def shape(self) -> tuple[int, ...]:
        return len(self.bands), self.period

    def times(self) -> Array:
        """Return the position in the series of each column."""
        return self._unreflect(np.arange(self.shape[1]))

    def is_boundary(self) -> Array:
        """Tell for each coefficient whether it depends on the boundary rule."""
        flags = [self._touches_ends(np.arange(self.period), band.level) for band in self.bands]
        return self._shifted(np.array(flags)[None], -1)[0]

    def _shifted(self, coefficients: Array, sign: int) -> Array:
        """Align (-1) or unalign (+1) in place."""
        if self.align:
            for k, band in enumerate(self.bands):
                coefficients[:, k] = np.roll(coefficients[:, k], sign * band.shift, axis=-1)
        return coefficients

    def forward(self, x: Array) -> Array:
        return self._shifted(pyramid.modwt(self._extend(x), self.wavelet, self.n_levels), -1)

    def inverse(self, coefficients: Array) -> Array:
        unaligned = self._shifted(coefficients.copy(), 1) if self.align else coefficients
        return pyramid.imodwt(unaligned, self.wavelet)[:, : self.n]

    def feature_names(self) -> list[str]:
        return [f"{band.name}_{t}" for band in self.bands for t in range(self.shape[1])]


class CausalModwt(Modwt):
    """The MODWT of a series that stood at its first value before it began."""

    def forward(self, x: Array) -> Array:
        reach = self.wavelet.n_boundary(self.n_levels)
        padded = np.pad(x, ((0, 0), (reach, 0)), mode="edge")
        return pyramid.modwt(padded, self.wavelet, self.n_levels)[..., reach:]

    def inverse(self, coefficients: Array) -> Array:
        raise ValueError(
            "causal=True has no inverse: the last values need coefficients from later times. "
            "Use causal=False."
        )


class Modwpt(Modwt):
    """The table of maximal overlap packets, level by level."""

    name = "modwpt"

    @cached_property
    def bands(self) -> list[Band]:
        levels = range(1, self.n_levels + 1)
        return [_node_band(node, self.wavelet) for j in levels for node in packets.uniform_basis(j)]

    def forward(self, x: Array) -> Array:
        levels = packets.modwpt_levels(self._extend(x), self.wavelet, self.n_levels)
        return self._shifted(np.concatenate(list(levels), axis=1), -1)


class ModwtMra(Modwt):
    """The multiresolution analysis from the MODWT."""

    name = "mra"
    _parts = staticmethod(pyramid.modwt_mra)

    @cached_property
    def bands(self) -> list[Band]:
        return _octaves(self.wavelet, self.n_levels, "DS")

    @property
    def shape(self) -> tuple[int, ...]:
        return len(self.bands), self.n

    def is_boundary(self) -> Array:
        early = np.array([self._touches_ends(np.arange(self.n), band.level) for band in self.bands])
        return early | early[:, ::-1]

    def forward(self, x: Array) -> Array:
        return self._parts(self._extend(x), self.wavelet, self.n_levels)[..., : self.n]

    def inverse(self, coefficients: Array) -> Array:
        return coefficients.sum(axis=1)


class DwtMra(ModwtMra):
    """The multiresolution analysis from the DWT."""

    _parts = staticmethod(pyramid.dwt_mra)

    def is_boundary(self) -> Array:
        flags = []
        for band in self.bands:
            # What the coefficients that wrap around, and the carried values, reach back to.
            block, wrapped = 2**band.level, self.wavelet.n_boundary(band.level, "dwt")
            last = (self.n // block + 1) * block - self.wavelet.width(band.level)
            times = np.arange(self.n)
            flags.append((times < wrapped * block) | (times >= last))
        return np.array(flags)


class Coefficients(NamedTuple):
    """For each coefficient of a decimated transform: its band, its time and its flag."""

    band: Array
    times: Array
    is_boundary: Array
    order: Array  # where it lies before alignment


class Dwt(Scheme):
    """The orthonormal DWT. Carried values end the last band."""

    name = "dwt"

    @property
    def shape(self) -> tuple[int, ...]:
        return (self.period,)

    def _runs(self) -> list[tuple[int, int | None]]:
        """List the output: (band, None) for a whole band, (band, level) for a carried value."""
        odd = [j for j in reversed(range(self.n_levels)) if (self.period >> j) % 2]
        return [*((k, None) for k in range(len(self.bands))), *((self.n_levels, j) for j in odd)]

    @cached_property
    def coefficients(self) -> Coefficients:
        """Describe the coefficients."""
        parts, start = [], 0
        for k, carried in self._runs():
            level = self.bands[k].level if carried is None else carried
            times = 2**level * np.arange(1, (self.period >> level) + 1) - 1
            if carried is not None:
                times = times[-1:]
            flags = self._touches_ends(times, level) | (carried is not None)
            if self.align and carried is None:
                times = (times - self.bands[k].shift) % (times[-1] + 1)
            order = np.argsort(times)
            parts.append((np.full(times.size, k), times[order], flags[order], start + order))
            start += times.size
        band, times, flags, order = map(np.concatenate, zip(*parts, strict=True))
        return Coefficients(band, self._unreflect(times), flags, order)

    def _transform(self, x: Array) -> Array:
        return pyramid.dwt(x, self.wavelet, self.n_levels)

    def _undo(self, coefficients: Array) -> Array:
        return pyramid.idwt(coefficients, self.wavelet, self.n_levels)

    def forward(self, x: Array) -> Array:
        coefficients = self._transform(self._extend(x))
        return coefficients[:, self.coefficients.order] if self.align else coefficients

    def inverse(self, coefficients: Array) -> Array:
        if self.align:
            coefficients = coefficients[:, np.argsort(self.coefficients.order)]
        return self._undo(coefficients)[:, : self.n]

    def feature_names(self) -> list[str]:
        counts = np.bincount(self.coefficients.band, minlength=len(self.bands))
        pairs = zip(self.bands, counts, strict=True)
        return [f"{band.name}_{t}" for band, count in pairs for t in range(count)]


class Dwpt(Dwt):
    """The packets of `basis`, or without one the table: every level as a basis of its own."""

    name = "dwpt"

    @cached_property
    def _bases(self) -> list[packets.Basis]:
        levels = range(1, self.n_levels + 1)
        return [self.basis] if self.basis else [packets.uniform_basis(j) for j in levels]

    @property
    def shape(self) -> tuple[int, ...]:
        return (self.period * (1 if self.basis else self.n_levels),)

    @cached_property
    def bands(self) -> list[Band]:
        bands = []
        for basis in self._bases:
            bands += [_node_band(node, self.wavelet) for node in basis]
            bands.append(Band("carried", max(basis)[0], np.nan, np.nan, np.nan, 0))
        return bands

    def _runs(self) -> list[tuple[int, int | None]]:
        runs: list[tuple[int, int | None]] = []
        first = 0
        for basis in self._bases:
            runs += [(first + k, None) for k in range(len(basis))]
            runs += [(first + len(basis), j) for j in packets.carried_levels(basis, self.period)]
            first += len(basis) + 1
        return runs

    def _transform(self, x: Array) -> Array:
        return np.hstack([packets.dwpt(x, self.wavelet, basis) for basis in self._bases])

    def _undo(self, coefficients: Array) -> Array:
        return packets.idwpt(coefficients[:, -self.period :], self.wavelet, self._bases[-1])
