"""The transforms that give every band a value at every time."""

from functools import cached_property

import numpy as np

from skwave._types import Array
from skwave._wavelets import packets, pyramid
from skwave._wavelets.schemes.scheme import Band, Scheme, node_band, octave_bands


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
        return self._aligned(np.array(flags))

    def _aligned(self, coefficients: Array) -> Array:
        """Take each band's lag out of (..., bands, times), in place, if that is asked for."""
        if self.align:
            for k, band in enumerate(self.bands):
                coefficients[..., k, :] = np.roll(coefficients[..., k, :], -band.shift, axis=-1)
        return coefficients

    def _unaligned(self, coefficients: Array) -> Array:
        """Undo `_aligned`, on a copy."""
        if not self.align:
            return coefficients
        unaligned = np.empty(coefficients.shape, coefficients.dtype)
        for k, band in enumerate(self.bands):
            unaligned[:, k] = np.roll(coefficients[:, k], band.shift, axis=-1)
        return unaligned

    def forward(self, x: Array) -> Array:
        return self._aligned(pyramid.modwt(self._extend(x), self.wavelet, self.n_levels))

    def inverse(self, coefficients: Array) -> Array:
        return pyramid.imodwt(self._unaligned(coefficients), self.wavelet)[:, : self.n]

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
        return [node_band(node, self.wavelet) for j in levels for node in packets.uniform_basis(j)]

    def forward(self, x: Array) -> Array:
        levels = packets.modwpt_levels(self._extend(x), self.wavelet, self.n_levels)
        return self._aligned(np.concatenate(list(levels), axis=1))


class ModwtMra(Modwt):
    """The multiresolution analysis from the MODWT."""

    name = "mra"
    _parts = staticmethod(pyramid.modwt_mra)

    @cached_property
    def bands(self) -> list[Band]:
        return octave_bands(self.wavelet, self.n_levels, detail="D", smooth="S")

    @property
    def shape(self) -> tuple[int, ...]:
        return len(self.bands), self.n

    def is_boundary(self) -> Array:
        early = np.array([self._touches_ends(np.arange(self.n), band.level) for band in self.bands])
        return early | early[:, ::-1]  # the synthesis reaches as far forwards in time

    def forward(self, x: Array) -> Array:
        return self._parts(self._extend(x), self.wavelet, self.n_levels)[..., : self.n]

    def inverse(self, coefficients: Array) -> Array:
        return coefficients.sum(axis=1)


class DwtMra(ModwtMra):
    """The multiresolution analysis from the DWT."""

    _parts = staticmethod(pyramid.dwt_mra)

    def is_boundary(self) -> Array:
        times = np.arange(self.n)
        flags = []
        for band in self.bands:
            spacing = 2**band.level  # of the coefficients
            # The coefficients that wrap around cover the start. Through them, and through the
            # carried values, the end differs as far back as the next coefficient would reach.
            first_clean = self.wavelet.n_boundary(band.level, "dwt") * spacing
            next_coefficient_end = (self.n // spacing + 1) * spacing
            end_of_clean = next_coefficient_end - self.wavelet.width(band.level)
            flags.append((times < first_clean) | (times >= end_of_clean))
        return np.array(flags)
