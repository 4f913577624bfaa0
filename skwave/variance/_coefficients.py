"""Which coefficients a variance estimator looks at, and how their levels are labelled."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import xarray as xr

from skwave._base.level_labels import level_coords, suffixes
from skwave._input.time_axis import TimeAxis
from skwave._types import Array
from skwave._wavelets import nonboundary, pyramid
from skwave.filters import WaveletFilter

Level = tuple[int, ...]  # one number for a series, two for a field


@dataclass(frozen=True)
class Levels:
    """The levels of series or fields, with coefficients on the scale of the MODWT."""

    wavelet: WaveletFilter
    depths: tuple[int, ...]
    diagonal: bool = False
    decimated: bool = False
    boundary: str | None = None  # None leaves the boundary coefficients out

    @property
    def shape(self) -> tuple[int, ...]:
        return (min(self.depths),) if self.diagonal else self.depths

    def __iter__(self) -> Iterator[Level]:
        every = product(*(range(1, depth + 1) for depth in self.depths))
        return (level for level in every if not self.diagonal or len(set(level)) == 1)

    def spans(self, level: Level) -> list[int]:
        """Return for each axis about how many coefficients make one independent value."""
        return [1 if self.decimated else 2**j for j in level]

    def coefficients(self, x: Array) -> Iterator[tuple[Level, Array]]:
        """Yield each level's coefficients, which the caller may overwrite."""
        if len(self.depths) == 2:
            depths = (min(self.depths),) * 2 if self.diagonal else self.depths
            yield from nonboundary.field_levels(
                x, self.wavelet, (depths[0], depths[1]), self.diagonal
            )
            return
        levels = nonboundary.dwt_levels if self.decimated else nonboundary.modwt_levels
        found = self._circular(x) if self.boundary else levels(x, self.wavelet, self.depths[0])
        for j, w in enumerate(found, 1):
            yield (j,), w * 0.5 ** (j / 2) if self.decimated else w

    def _circular(self, x: Array) -> Iterator[Array]:
        v = nonboundary.without_offset(x)
        v = pyramid.reflect(v) if self.boundary == "reflection" else v
        for j in range(1, self.depths[0] + 1):
            half = v.shape[1] // 2
            if x.shape[1] < 2**j:  # a series that lost its missing ends
                w = v[:, :0]
            elif self.decimated:
                w, v, _ = np.split(pyramid.dwt(v, self.wavelet, 1), [half, 2 * half], axis=1)
            else:
                w, v = pyramid.modwt_step(v, self.wavelet, j)
            yield pyramid.kernel_ready(w)

    def collect(
        self,
        x: Array,
        estimate: Callable[[Level, Array], Mapping[str, Array | float]],
        blanks: Mapping[str, float],
    ) -> dict[str, Array]:
        """Gather `estimate` over the levels. Those without coefficients keep their `blanks`."""
        found = {name: np.full((len(x), *self.shape), blank) for name, blank in blanks.items()}
        for level, w in self.coefficients(x):
            if w.size:
                place: Any = (slice(None), *(j - 1 for j in level[: len(self.shape)]))
                for name, values in estimate(level, w).items():
                    found[name][place] = values
        return found

    def counts(self, sizes: tuple[int, ...]) -> Array:
        """Return the number of nonboundary MODWT coefficients at each level."""
        counts = [
            math.prod(
                max(n - self.wavelet.n_boundary(j), 0) for n, j in zip(sizes, level, strict=True)
            )
            for level in self
        ]
        return np.reshape(counts, self.shape)

    def dims(self, axes: tuple[TimeAxis, ...]) -> tuple[str, ...]:
        return ("level",) if self.diagonal else tuple(f"level{end}" for end in suffixes(axes))

    def coords(self, axes: tuple[TimeAxis, ...]) -> dict[str, xr.Variable]:
        coords: dict[str, xr.Variable] = {}
        for axis, suffix, depth in zip(axes, suffixes(axes), self.depths, strict=True):
            coords |= level_coords(axis, self.shape[0] if self.diagonal else depth, suffix)
        if self.diagonal:
            coords = {
                "level" if name.startswith("level_") else name: xr.Variable(
                    "level", c.data, c.attrs
                )
                for name, c in coords.items()
            }
        return coords

    def names(self, axes: tuple[TimeAxis, ...]) -> list[str]:
        """Name each level by the filter on each axis, as ``W3`` or ``W1_y_W2_x``."""
        ends = suffixes(axes)
        return [
            "_".join(f"W{j}{end}" for j, end in zip(level, ends, strict=True)) for level in self
        ]
