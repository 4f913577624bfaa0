"""Average over noise models by the restricted likelihood of band energies.

The posterior is integrated by importance sampling, on fixed quasi-random points. Each family has
two sets: draws from its prior, which cover a broad posterior, and draws around its best fit, which
cover a narrow one. They are weighted as one sample from their mixture (Hesterberg 1995).
"""

from dataclasses import dataclass
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special
from scipy.stats import qmc

from skwave._kernels import noise_models as models
from skwave._types import Array
from skwave.noise._band_regression import BandEnergies
from skwave.noise._bands import Bands
from skwave.noise._gaps import Sampling
from skwave.noise._unknown.families import (
    EXTENDS_FD,
    FAMILIES,
    IS_FRACTIONAL,
    boxes_for,
    prior_weight,
)

# The numbers of draws, for families of 0 to 3 free parameters.
_PRIOR_DRAWS = (1, 16, 64, 256)
_LOCAL_DRAWS = (1, 32, 64, 128)
# The local draws have Student's tails, in case the posterior is skewed. With this many degrees
# of freedom and parameters together, their density is a cube.
_DOF_AND_PARAMETERS = 6
# A family whose evidence is this far below the best, in log units, gets no local draws.
_NEGLIGIBLE = 8.0
# A draw from the prior is dropped if its log likelihood is this far below the best.
_UNLIKELY = 11.0
# Two climbs that end closer than this in log posterior have found the same peak.
_ANOTHER_PEAK = 0.1

_N_FREE = np.array([family.n_free for family in FAMILIES])
_N_PRIOR = np.take(_PRIOR_DRAWS, _N_FREE)
_FIRST_OF_FAMILY = np.cumsum(_N_PRIOR) - _N_PRIOR
_LOG_PRIORS = np.log([family.prior for family in FAMILIES])
_STUDENT_DOF = _DOF_AND_PARAMETERS - _N_FREE
# Student's density at its centre, over the normal one at its own.
_STUDENT_PEAKS = special.poch(_STUDENT_DOF / 2, _N_FREE / 2) * (2 / _STUDENT_DOF) ** (_N_FREE / 2)
_LOCAL_AT_MODE = np.take(_LOCAL_DRAWS, _N_FREE) * _STUDENT_PEAKS


@dataclass(frozen=True)
class Ensemble:
    """Noise models for one series, with their posterior weights.

    Model m has the band variances ``scale[m] * shapes[m]``. Given the model, the scale is known
    with `dof` degrees of freedom.
    """

    weight: Array
    delta: Array
    family: Array
    scale: Array
    shapes: Array
    dof: float
    best: int  # the model of the highest likelihood

    def mean_variances(self) -> Array:
        """Return the posterior mean of the band variances."""
        return (self.weight * self.scale) @ self.shapes

    def typical_variances(self) -> Array:
        """Return the geometric mean of the band variances, which a few wild models do not sway."""
        return np.exp(self.weight @ np.log(self.scale[:, None] * self.shapes))

    def best_variances(self) -> Array:
        """Return the band variances of the model that fits best."""
        return self.scale[self.best] * self.shapes[self.best]

    def variances_of(self, contrast_energies: Array) -> Array:
        """Return the variance of an estimate under each model."""
        return self.scale * (self.shapes @ contrast_energies)

    def family_weights(self) -> Array:
        """Return the posterior probability of each of FAMILIES."""
        return np.bincount(self.family, self.weight, len(FAMILIES))


class _Draws(NamedTuple):
    """Points for all families, one after the other."""

    family: Array
    points: Array


class _Models(NamedTuple):
    family: Array
    z: Array
    delta: Array
    variances: Array


def _sobol(n_free: int, count: int) -> Array:
    return qmc.Sobol(n_free, scramble=False).random(count) + 0.5 / count


def _stacked(by_n_free: list[Array]) -> _Draws:
    padded = [np.pad(one, [(0, 0), (0, models.MOST_FREE - one.shape[1])]) for one in by_n_free]
    family = np.repeat(np.arange(len(FAMILIES)), [len(padded[free]) for free in _N_FREE])
    return _Draws(family, np.concatenate([padded[free] for free in _N_FREE]))


@cache
def _normal_draws() -> _Draws:
    return _stacked([special.ndtri(_sobol(*pair)) for pair in enumerate(_PRIOR_DRAWS)])


@cache
def _student_draws() -> _Draws:
    """Return multivariate Student points: normal ones, moved to the matching quantile of radius."""
    by_n_free = [np.zeros((1, 0))]
    for n_free, count in list(enumerate(_LOCAL_DRAWS))[1:]:
        normal = special.ndtri(_sobol(n_free, count))
        squares = np.sum(normal**2, axis=1, keepdims=True)
        ratio = special.fdtri(n_free, _DOF_AND_PARAMETERS - n_free, special.chdtr(n_free, squares))
        by_n_free.append(normal * np.sqrt(n_free * ratio / squares))
    return _stacked(by_n_free)


def _models_at(bands: Bands, family: Array, z: Array) -> _Models:
    variances, delta = models.model_variances(boxes_for(bands), family, z)
    return _Models(family, z, delta, variances)


@lru_cache(maxsize=4)
def _prior_models(bands: Bands) -> _Models:
    return _models_at(bands, *_normal_draws())


def _terms(variances: Array, sampling: Sampling) -> tuple[Array, Array]:
    expected = sampling.expected(variances)
    return 1 / expected, np.log(expected)


@lru_cache(maxsize=4)
def _prior_terms(sampling: Sampling) -> tuple[Array, Array]:
    return _terms(_prior_models(sampling.bands).variances, sampling)


def _likelihood(energies: BandEnergies, inverses: Array, logs: Array) -> tuple[Array, Array]:
    """Return the log likelihood, with the scale integrated out, and the best scale."""
    total = energies.dof.sum()
    scale = inverses @ (energies.dof * energies.mean_squares / total)
    return -(total * np.log(scale) + logs @ energies.dof) / 2, scale


def _best_of_each_family(likelihood: Array) -> Array:
    family, z = _normal_draws()
    is_best = likelihood == np.maximum.reduceat(likelihood, _FIRST_OF_FAMILY)[family]
    return z[np.maximum.reduceat(is_best * np.arange(family.size), _FIRST_OF_FAMILY)]


class _Peaks(NamedTuple):
    """Each family's mode, its curvature's Cholesky factor and root determinant, and height."""

    modes: Array
    roots: Array
    sharpness: Array
    heights: Array

    def plausible(self) -> Array:
        """Tell which families count, by Laplace's approximation to their evidence."""
        evidence = self.heights + _LOG_PRIORS - np.log(self.sharpness)
        return evidence > evidence[IS_FRACTIONAL].max() - _NEGLIGIBLE

    def draws(self, bands: Bands, chosen: Array) -> _Models:
        """Return models around the modes of the chosen families."""
        family, offsets = _student_draws()
        rows = np.flatnonzero(chosen[family])
        z = models.around_modes(family[rows], offsets[rows], self.modes, self.roots)
        return _models_at(bands, family[rows], z)

    def draws_per_prior(self, family: Array, z: Array) -> Array:
        """Return the density of both sets of draws together, over the uniform prior."""
        local = models.local_densities(family, z, self.modes, self.roots, _STUDENT_DOF)
        return _N_PRIOR[family] + (_LOCAL_AT_MODE * self.sharpness)[family] * local


@lru_cache(maxsize=4)
def _extensions_of_fd(bands: Bands) -> models.Boxes:
    boxes = boxes_for(bands)
    by_family = ("low", "high", "n_free", "law", "added")
    return boxes._replace(**{name: getattr(boxes, name)[EXTENDS_FD] for name in by_family})


def _find_peaks(energies: BandEnergies, starts: Array) -> _Peaks:
    """Climb from each family's start, and from the best FD noise too where a family holds it.

    A root near 1 can stand in for a whole unit of delta. That gives a second, broader peak, which
    the draws from the prior find more easily than the true one.
    """
    sampling = energies.sampling
    mixing = np.empty((0, 0)) if sampling.complete else sampling.mixing
    data = models.Energies(energies.mean_squares, energies.dof, mixing)
    peaks = _Peaks(*models.climb(boxes_for(sampling.bands), data, starts))
    at_fd = peaks.modes[:1].repeat(EXTENDS_FD.size, axis=0)
    again = _Peaks(*models.climb(_extensions_of_fd(sampling.bands), data, at_fd))
    higher = again.heights > peaks.heights[EXTENDS_FD] + _ANOTHER_PEAK
    for kept, found in zip(peaks, again, strict=True):
        kept[EXTENDS_FD[higher]] = found[higher]
    return peaks


def average_models(energies: BandEnergies) -> Ensemble:
    """Weigh the noise models of all families."""
    sampling = energies.sampling
    broad = _prior_models(sampling.bands)
    broad_likelihood, broad_scale = _likelihood(energies, *_prior_terms(sampling))

    peaks = _find_peaks(energies, _best_of_each_family(broad_likelihood))
    plausible = peaks.plausible()
    local = peaks.draws(sampling.bands, plausible)
    local_likelihood, local_scale = _likelihood(energies, *_terms(local.variances, sampling))

    likely = broad_likelihood > local_likelihood[IS_FRACTIONAL[local.family]].max() - _UNLIKELY
    kept = np.flatnonzero(plausible[broad.family] & likely)

    def joined(of_broad: Array, of_local: Array) -> Array:
        return np.concatenate([of_broad.take(kept, axis=0), of_local])

    family, z, delta, shapes = map(joined, broad, local)
    likelihood = joined(broad_likelihood, local_likelihood)
    weight = np.exp(likelihood - likelihood.max()) * prior_weight(family, delta)
    weight /= peaks.draws_per_prior(family, z)
    scale = joined(broad_scale, local_scale)
    dof, best = float(energies.dof.sum()), int(likelihood.argmax())
    return Ensemble(weight / weight.sum(), delta, family, scale, shapes, dof, best)
