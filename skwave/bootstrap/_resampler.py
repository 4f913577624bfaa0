"""Draw surrogates of series by resampling their wavelet packet coefficients."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from skwave._kernels.resampling import resample_nodes
from skwave._support.checks import check_option
from skwave._types import Array
from skwave._wavelets import packets
from skwave._wavelets.depth import BOUNDARIES, choose_depth
from skwave._wavelets.nonboundary import without_offset
from skwave._wavelets.pyramid import reflect
from skwave.bootstrap._basis import best_basis, whitest_basis
from skwave.bootstrap._white_noise import TESTS
from skwave.bootstrap._whitening import Whitener
from skwave.filters import WaveletFilter, WaveletLike, wavelet_filter

SHORTEST = 8
# The fewest coefficients in a node at the default depth.
_SMALLEST_NODE = {"auto": 32, "iid": 4, "ar1-scaling": 8, "ar1": 8}
_SPLIT_ALPHA = 0.05
_BATCH = 2**16  # values drawn at a time


@dataclass(frozen=True)
class Recipe:
    """The checked settings of the wavestrap."""

    wavelet: WaveletFilter
    depth: int
    basis: str
    test: str
    resampling: str
    boundary: str

    @classmethod
    def checked(
        cls,
        n: int,
        wavelet: WaveletLike,
        n_levels: int | None,
        basis: str,
        test: str,
        resampling: str,
        boundary: str,
        joint: bool = False,
    ) -> "Recipe":
        """Check a user's settings for series of length n."""
        taps = wavelet_filter(wavelet)
        smallest = _SMALLEST_NODE[check_option("resampling", resampling, _SMALLEST_NODE)]
        if joint:  # one model cannot whiten different series, so the basis has more to do
            smallest = min(smallest, 8)
        return cls(
            taps,
            choose_depth(
                n_levels,
                n,
                lambda j: max(2 << j, SHORTEST),
                taps,
                preferred=lambda j: smallest << j,
            ),
            check_option("basis", basis, ("auto", "dwt", "adaptive", "best")),
            check_option("white_noise_test", test, TESTS),
            resampling,
            check_option("boundary", boundary, BOUNDARIES),
        )


class Resampler:
    """Surrogates of the rows of x, which all get the same draws."""

    def __init__(self, x: Array, recipe: Recipe) -> None:
        self._recipe, self._mean = recipe, x.mean(axis=1, keepdims=True)
        x = without_offset(x)
        x -= x.mean(axis=1, keepdims=True)
        self._deviation = x.std(axis=1, keepdims=True)
        x /= self._deviation
        self.whitener = Whitener(x) if recipe.resampling == "auto" else None
        x = self.whitener.residuals if self.whitener else x
        self._n = x.shape[1]
        depth = min(recipe.depth, self._n.bit_length() - 1)
        # A mirrored end in place of carried values, which no node could resample.
        x = np.pad(x, ((0, 0), (0, -self._n % 2**depth)), mode="symmetric")
        x = reflect(x) if recipe.boundary == "reflection" else x
        self.basis = self._choose_basis(x, depth)
        self._pools = packets.dwpt(x, recipe.wavelet, self.basis)
        self._edges = np.cumsum([0, *(x.shape[1] >> level for level, _ in self.basis)])
        self._phi, self._means = np.zeros((2, len(x), len(self.basis)))
        if self.whitener:
            self._equalise()
        for node in range({"ar1": len(self.basis), "ar1-scaling": 1}.get(recipe.resampling, 0)):
            self._fit_ar1(node)

    def _choose_basis(self, x: Array, depth: int) -> packets.Basis:
        recipe = self._recipe
        if recipe.basis == "dwt":
            return packets.dwt_basis(depth)
        if recipe.basis == "best":
            return best_basis(x, recipe.wavelet, depth)
        return whitest_basis(
            x, recipe.wavelet, depth, recipe.test, _SPLIT_ALPHA, recipe.basis == "auto"
        )

    def _equalise(self) -> None:
        """Give the nodes of white residuals one variance, unless they clearly differ.

        Chance differences would otherwise be copied into every surrogate as if they were real.
        """
        sizes = np.diff(self._edges)
        ratios = np.add.reduceat(self._pools**2, self._edges[:-1], axis=1) / sizes
        ratios = np.maximum(ratios / (ratios @ sizes / sizes.sum())[:, None], 1e-300)
        copies = self._edges[-1] / self._n
        bartlett = -np.log(ratios) @ sizes / 2 / copies
        if sizes.size > 1 and special.chdtrc(sizes.size - 1, bartlett).min() > 0.01:
            self._pools /= np.repeat(np.sqrt(ratios), sizes, axis=1)

    def _fit_ar1(self, node: int) -> None:
        """Replace a node's pool by the innovations of an AR(1) model."""
        pool = self._pools[:, self._edges[node] : self._edges[node + 1]]
        self._means[:, node] = pool.mean(axis=1) if node == 0 else 0
        pool -= self._means[:, [node]]
        energy = (pool**2).sum(axis=1, keepdims=True) + 1e-300
        phi = (pool[:, 1:] * pool[:, :-1]).sum(axis=1, keepdims=True) / energy
        pool[:, 1:] -= phi * pool[:, :-1]
        pool[:, :1] *= np.sqrt(1 - phi**2)
        if node == 0:
            pool -= pool.mean(axis=1, keepdims=True)
        self._phi[:, node] = phi[:, 0]

    def batches(self, n_resamples: int) -> list[tuple[int, int]]:
        """Split replicates into (number, size) of batches. That depends on the length alone."""
        size = max(_BATCH // self._pools.size, 1)
        return [
            (k, min(size, n_resamples - start))
            for k, start in enumerate(range(0, n_resamples, size))
        ]

    def draw(self, count: int, rng: np.random.Generator) -> Array:
        """Return `count` surrogates, with shape (count, rows, n)."""
        rows, size = self._pools.shape
        drawn = np.empty((count, rows, size))
        resample_nodes(
            self._pools, self._edges, self._phi, self._means, rng.random((count, size)), drawn
        )
        x = packets.idwpt(drawn.reshape(-1, size), self._recipe.wavelet, self.basis)
        x = x.reshape(count, rows, size)[..., : self._n]
        x = self.whitener.colour(x) if self.whitener else x
        x *= self._deviation
        x += self._mean
        return x
