"""Sums of independent processes."""

from dataclasses import dataclass

import numpy as np

from skwave._types import Array
from skwave.processes._process import Process


@dataclass(frozen=True, repr=False)
class ProcessSum(Process):
    """The sum of independent processes, as ``process + process`` makes it.

    Attributes
    ----------
    components : tuple of processes
        The terms, in the order in which they were added.

    Examples
    --------
    >>> import skwave as sw
    >>> clock = sw.WhiteNoise(4) + sw.RandomWalk(0.1)
    >>> clock.components[1]
    RandomWalk(sigma2=0.1)
    >>> clock.wavelet_variance("haar", 2).values.round(6)
    array([2.025 , 1.0375])
    """

    components: tuple[Process, ...]

    def __repr__(self) -> str:
        return " + ".join(map(repr, self.components))

    @property
    def _terms(self) -> tuple[Process, ...]:
        return self.components

    @property
    def _order(self) -> int:
        return max(term._order for term in self.components)

    def _sdf(self, f: Array) -> Array:
        return np.sum([term._sdf(f) for term in self.components], axis=0)

    def _grid_sdf(self, f: Array, spacing: Array | float) -> Array:
        return np.sum([term._grid_sdf(f, spacing) for term in self.components], axis=0)

    def _stationary_acvs(self, n: int) -> Array:
        order = self._order
        return np.sum([term._acvs_of_differences(order, n) for term in self.components], axis=0)
