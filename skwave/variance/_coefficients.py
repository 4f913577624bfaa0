"""Which coefficients a variance estimator looks at, and how their levels are labelled."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from typing import Any, Literal, TypeVar

import numpy as np

from skwave._stats.rows import assign, filled
from skwave._types import Array
from skwave._wavelets import nonboundary, pyramid
from skwave.filters import WaveletFilter

Level = tuple[int, ...]  # one number for a series, two for a field
_Estimate = TypeVar("_Estimate", bound=tuple[Any, ...])  # a named tuple of arrays, or of such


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
        """The shape of an output for one series or field."""
        return (min(self.depths),) if self.diagonal else self.depths

    @property
    def is_nonboundary_modwt(self) -> bool:
        """Whether these are the coefficients of the usual unbiased estimator."""
        return not self.decimated and self.boundary is None

    def __iter__(self) -> Iterator[Level]:
        if self.diagonal:
            return ((j,) * len(self.depths) for j in range(1, min(self.depths) + 1))
        return product(*(range(1, depth + 1) for depth in self.depths))

    def spans(self, level: Level) -> list[int]:
        """Return for each axis about how many coefficients make one independent value."""
        return [1 if self.decimated else 2**j for j in level]

    def coefficients(self, x: Array) -> Iterator[tuple[Level, Array]]:
        """Yield each level's coefficients, which the caller may overwrite."""
        if len(self.depths) == 2:
            depth_y, depth_x = self.depths
            if self.diagonal:
                depth_y = depth_x = min(self.depths)
            yield from nonboundary.field_levels(x, self.wavelet, (depth_y, depth_x), self.diagonal)
            return
        for j, w in enumerate(self._of_series(x), 1):
            if self.decimated:
                w = w * 0.5 ** (j / 2)
            yield (j,), w

    def _of_series(self, x: Array) -> Iterator[Array]:
        if self.boundary:
            return self._circular(x)
        if self.decimated:
            return nonboundary.dwt_levels(x, self.wavelet, self.depths[0])
        return nonboundary.modwt_levels(x, self.wavelet, self.depths[0])

    def _circular(self, x: Array) -> Iterator[Array]:
        """Yield all the coefficients of each level, those at the boundary too."""
        v = nonboundary.without_offset(x)
        if self.boundary == "reflection":
            v = pyramid.reflect(v)
        for j in range(1, self.depths[0] + 1):
            if x.shape[1] < 2**j:  # a series that lost its missing ends
                w = v[:, :0]
            elif self.decimated:
                half = v.shape[1] // 2
                w, v, _carried = np.split(pyramid.dwt(v, self.wavelet, 1), [half, 2 * half], axis=1)
            else:
                w, v = pyramid.modwt_step(v, self.wavelet, j)
            yield pyramid.kernel_ready(w)

    def collect(
        self, x: Array, estimate: Callable[[Level, Array], _Estimate], blank: _Estimate
    ) -> _Estimate:
        """Gather `estimate` over the levels, which become the last axes of each of its fields.

        A level without coefficients gets the values of `blank`.
        """
        tables = filled((len(x), *self.shape), blank)
        for level, w in self.coefficients(x):
            if w.size:
                place: list[slice | int] = [slice(None)]
                place += [j - 1 for j in level[: len(self.shape)]]
                assign(tables, tuple(place), estimate(level, w))
        return tables

    def n_windows(self, n: int, j: int) -> int:
        """Return how many coefficients n values have at level j, those of a mirror image aside."""
        kind: Literal["dwt", "modwt"] = "dwt" if self.decimated else "modwt"
        n_all = n // 2**j if self.decimated else n
        return n_all if self.boundary else max(n_all - self.wavelet.n_boundary(j, kind), 0)

    def counts(self, sizes: tuple[int, ...]) -> Array:
        """Return the number of coefficients at each level, if there are no gaps."""
        return _counts(self, sizes)


@lru_cache(maxsize=256)
def _counts(levels: Levels, sizes: tuple[int, ...]) -> Array:
    by_level = [math.prod(map(levels.n_windows, sizes, level)) for level in levels]
    counts = np.reshape(by_level, levels.shape)
    counts.flags.writeable = False  # it is shared
    return counts
