"""The elementary noise terms of clocks and inertial sensors."""

from dataclasses import dataclass
from typing import ClassVar

from skwave._stats.fractional import fd_acvs, fd_sdf, n_differences
from skwave._support.checks import check_real
from skwave._types import Array
from skwave.processes._process import Process


@dataclass(frozen=True)
class _NoiseTerm(Process):
    """An FD process whose delta is a fixed whole number."""

    sigma2: float = 1.0
    _delta: ClassVar[int]

    def __post_init__(self) -> None:
        check_real("sigma2", self.sigma2, above=0)

    @property
    def _order(self) -> int:
        return n_differences(self._delta)

    def _sdf(self, f: Array) -> Array:
        return self.sigma2 * fd_sdf(f, self._delta)

    def _stationary_acvs(self, n: int) -> Array:
        return self.sigma2 * fd_acvs(self._delta - self._order, n)


@dataclass(frozen=True)
class WhiteNoise(_NoiseTerm):
    """Independent Gaussian values: a clock's white frequency noise, a gyroscope's angle walk.

    Parameters
    ----------
    sigma2 : float
        The variance.

    Examples
    --------
    >>> import skwave as sw
    >>> sw.WhiteNoise(4).wavelet_variance("haar", 3).values.round(6)
    array([2. , 1. , 0.5])
    """

    _delta = 0


@dataclass(frozen=True)
class RandomWalk(_NoiseTerm):
    """The running sum of white noise.

    Parameters
    ----------
    sigma2 : float
        The variance of a step.

    Examples
    --------
    >>> import skwave as sw
    >>> sw.RandomWalk(4).wavelet_variance("haar", 3).values.round(6)
    array([1.  , 1.5 , 2.75])
    """

    _delta = 1


@dataclass(frozen=True)
class QuantizationNoise(_NoiseTerm):
    """The differences of white noise: what rounding an angle or a phase does to its rate.

    Parameters
    ----------
    sigma2 : float
        The variance of the rounding error, which is q^2 / 12 for steps of size q.

    Examples
    --------
    >>> import skwave as sw
    >>> sw.QuantizationNoise(4).acvs(1).round(6)
    array([ 8., -4.])
    """

    _delta = -1
