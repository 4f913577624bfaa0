"""The transforms that give every band a value at every time."""

from collections.abc import Sequence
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
        return self._aligned(self._reaching_the_ends(self.period))

    def _reaching_the_ends(self, n_times: int) -> Array:
        """Do as `_touches_ends` for every band and time."""
        flags = np.zeros((len(self.bands), n_times), bool)
        flags[:, self.n :] = True
        for row, band in zip(flags, self.bands, strict=True):
            row[: self.wavelet.n_boundary(band.level)] = True
        return flags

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

    def forward_fields(self, across: "Modwt", x: Array) -> Array:
        """Transform fields into (field, band y, band x, y, x). This scheme is that of y."""
        if self.boundary == "reflection":
            x = pyramid.reflect(pyramid.reflect(x).swapaxes(1, 2)).swapaxes(1, 2)
        out = pyramid.modwt_fields(x, self.wavelet, self.n_levels, across.n_levels)
        across._aligned(out.swapaxes(2, 3))
        self._aligned(out.transpose(0, 2, 4, 1, 3))
        return out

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
    def bands(self) -> Sequence[Band]:
        return octave_bands(self.wavelet, self.n_levels, detail="D", smooth="S")

    @property
    def shape(self) -> tuple[int, ...]:
        return len(self.bands), self.n

    def is_boundary(self) -> Array:
        early = self._reaching_the_ends(self.n)
        return early | early[:, ::-1]  # the synthesis reaches as far forwards in time

    def forward(self, x: Array) -> Array:
        return self._parts(self._extend(x), self.wavelet, self.n_levels)[..., : self.n]

    def forward_fields(self, across: Modwt, x: Array) -> Array:
        n, height, width = x.shape
        rows = across.forward(x.reshape(-1, width)).reshape(n, height, *across.shape)
        out = np.empty((n, len(self.bands), len(across.bands), height, width), x.dtype)
        for band in range(len(across.bands)):
            columns = self.forward(rows[:, :, band].transpose(0, 2, 1).reshape(-1, height))
            out[:, :, band] = columns.reshape(n, -1, *self.shape).transpose(0, 2, 3, 1)
        return out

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
