"""The orthonormal transforms, whose bands have fewer values the deeper they lie."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from skwave._types import Array
from skwave._wavelets import packets, pyramid
from skwave._wavelets.schemes.scheme import Band, Scheme, node_band


class Coefficients(NamedTuple):
    """For each coefficient of a decimated transform: its band, its time and its flag."""

    band: Array
    times: Array
    is_boundary: Array
    order: Array  # where it lies before alignment


class _Run(NamedTuple):
    """A stretch of the output: all of a band, or one carried value that is filed under it."""

    band: int
    level: int  # of the band, or of the node that the carried value was the last of
    is_carried: bool = False


class Dwt(Scheme):
    """The orthonormal DWT. Carried values end the last band."""

    name = "dwt"

    @property
    def shape(self) -> tuple[int, ...]:
        return (self.period,)

    def _runs(self) -> list[_Run]:
        """List the output in its order."""
        runs = [_Run(k, band.level) for k, band in enumerate(self.bands)]
        last_band = len(self.bands) - 1
        for level in reversed(range(self.n_levels)):
            if (self.period // 2**level) % 2:
                runs.append(_Run(last_band, level, is_carried=True))
        return runs

    @cached_property
    def counts(self) -> tuple[int, ...]:
        """The number of coefficients in each band."""
        counts = [0] * len(self.bands)
        for run in self._runs():
            counts[run.band] += 1 if run.is_carried else self.period >> run.level
        return tuple(counts)

    def _describe(self, run: _Run, start: int) -> Coefficients:
        """Describe a run that begins at column `start`."""
        spacing = 2**run.level
        times = np.arange(spacing - 1, self.period, spacing)  # where each one's filter ends
        if run.is_carried:
            times = times[-1:]
            is_boundary = np.ones(1, bool)
        else:
            is_boundary = self._touches_ends(times, run.level)
            if self.align:
                times = (times - self.bands[run.band].shift) % (times.size * spacing)
        order = np.argsort(times, kind="stable")  # which is quick on runs that are in order
        return Coefficients(
            band=np.full(times.size, run.band),
            times=self._unreflect(times[order]),
            is_boundary=is_boundary[order],
            order=start + order,
        )

    @cached_property
    def coefficients(self) -> Coefficients:
        """Describe the coefficients."""
        parts = []
        start = 0
        for run in self._runs():
            parts.append(self._describe(run, start))
            start += parts[-1].times.size
        return Coefficients(*map(np.concatenate, zip(*parts, strict=True)))

    def _transform(self, x: Array) -> Array:
        return pyramid.dwt(x, self.wavelet, self.n_levels)

    def _undo(self, coefficients: Array) -> Array:
        return pyramid.idwt(coefficients, self.wavelet, self.n_levels)

    def forward(self, x: Array) -> Array:
        coefficients = self._transform(self._extend(x))
        if self.align:
            return coefficients[:, self.coefficients.order]
        return coefficients

    def inverse(self, coefficients: Array) -> Array:
        if self.align:
            coefficients = coefficients[:, np.argsort(self.coefficients.order)]
        return self._undo(coefficients)[:, : self.n]

    def feature_names(self) -> list[str]:
        pairs = zip(self.bands, self.counts, strict=True)
        return [f"{band.name}_{t}" for band, count in pairs for t in range(count)]


class Dwpt(Dwt):
    """The packets of `basis`, or without one the table: every level as a basis of its own."""

    name = "dwpt"

    @cached_property
    def _bases(self) -> list[packets.Basis]:
        if self.basis:
            return [self.basis]
        return [packets.uniform_basis(j) for j in range(1, self.n_levels + 1)]

    @property
    def shape(self) -> tuple[int, ...]:
        n_bases = 1 if self.basis else self.n_levels  # without building them, which can be huge
        return (n_bases * self.period,)

    @cached_property
    def bands(self) -> list[Band]:
        bands = []
        for basis in self._bases:
            bands += [node_band(node, self.wavelet) for node in basis]
            deepest = max(level for level, _ in basis)
            bands.append(Band("carried", deepest, scale=np.nan, low=np.nan, high=np.nan, shift=0))
        return bands

    def _runs(self) -> list[_Run]:
        runs = []
        first_band = 0
        for basis in self._bases:
            carried_band = first_band + len(basis)
            runs += [_Run(k, level) for k, (level, _) in enumerate(basis, first_band)]
            for level in packets.carried_levels(basis, self.period):
                runs.append(_Run(carried_band, level, is_carried=True))
            first_band = carried_band + 1
        return runs

    def _transform(self, x: Array) -> Array:
        return np.hstack([packets.dwpt(x, self.wavelet, basis) for basis in self._bases])

    def _undo(self, coefficients: Array) -> Array:
        return packets.idwpt(coefficients[:, -self.period :], self.wavelet, self._bases[-1])
