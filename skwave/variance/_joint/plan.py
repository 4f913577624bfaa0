"""What `WaveletCovariance.fit` computes."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from skwave._base.analysis import Analysis, Dimension, Needs, Output, Place, Role, Work
from skwave._base.level_labels import depth_settings
from skwave._base.plan import Outline, Plan
from skwave._base.unused import InWindows
from skwave._input.batch import Batch
from skwave._support.limits import check_fits_in_memory
from skwave._types import Array
from skwave.variance._coefficients import Level, Levels
from skwave.variance._joint.dispersion import Dispersion, dispersion, dispersion_bounds
from skwave.variance._joint.independence import pvalues
from skwave.variance._joint.pairs import Standardised, standardise
from skwave.variance._level_plan import level_dimensions

_MATRICES_FOR_A_LEVEL = 20  # ten outputs, and as many while they are gathered
_WORKING_MATRICES = 80  # five arrays, each with half a matrix for each of 32 cosines
_BY_PAIR = {
    "covariance": Output("covariance", power=2),
    "correlation": Output("correlation"),
    "covariance_lower": Output("covariance lower", power=2),
    "covariance_upper": Output("covariance upper", power=2),
    "correlation_lower": Output("correlation lower"),
    "correlation_upper": Output("correlation upper"),
    "covariance_error": Output("covariance error", power=2),
    "z_error": Output("z error"),
    "error_dof": Output("degrees of freedom of the errors"),
    "pvalue": Output("p-value of zero correlation"),
}


def _are_absent(x: Array) -> Array:
    """Mark the series or fields that are missing altogether."""
    return np.all(np.isnan(x).reshape(len(x), -1), axis=1)


def standardised_levels(
    x: Array, levels: Levels, robust: bool
) -> Iterator[tuple[Level, Standardised]]:
    """Yield each level of some series or fields. An absent one takes no times from the rest."""
    absent = _are_absent(x)
    if absent.any():
        x = x.copy()
        x[absent] = 0
    for level, w in levels.coefficients(x):
        found = standardise(w, tuple(levels.spans(level)), robust)
        found.variance[absent] = np.nan
        yield level, found


def outline_of_cases(batch: Batch) -> Outline:
    """Outline groups of series along the last dimension, in which a gap in one is a gap in all."""
    if len(batch.dims) == 1 and not batch.is_field:
        return Outline.of(batch, jointly=True)
    if not batch.has_missing:
        return Outline(batch.axes)
    missing, channels = np.isnan(batch.values), len(batch.dims) - 1
    absent = missing.all(axis=tuple(range(channels + 1, missing.ndim)), keepdims=True)
    gaps = (missing & ~absent).any(axis=channels)
    return Outline.of(replace(batch, values=np.where(gaps, np.nan, 0), dims=batch.dims[:-1]))


@dataclass(frozen=True)
class CovariancePlan(Plan):
    """A matrix of covariances for each level."""

    levels: Levels
    robust: bool
    alpha: float

    @property
    def n_levels(self) -> int | tuple[int, ...]:
        depths = self.levels.depths
        return depths if len(depths) == 2 else depths[0]

    def _matrices(self, x: Array, place: Place) -> dict[str, Array]:
        estimates, tests = {}, {}
        for level, coefficients in standardised_levels(x, self.levels, self.robust):
            estimates[level] = dispersion(coefficients, self.robust, place.workers)
            tests[level] = pvalues(coefficients, estimates[level].correlation, self.robust)

        def gather(by_level: list[Array]) -> Array:
            return np.reshape(by_level, self.levels.shape + by_level[0].shape)

        in_order = [estimates[level] for level in self.levels]
        found = Dispersion(*(gather(list(field)) for field in zip(*in_order, strict=True)))
        return {
            **found._asdict(),
            **dispersion_bounds(found, self.alpha)._asdict(),
            "pvalue": gather([tests[level] for level in self.levels]),
            "observations": x.copy(),
        }

    def analysis(self, batch: Batch) -> Analysis:
        n_matrices = _MATRICES_FOR_A_LEVEL * math.prod(self.levels.shape) + _WORKING_MATRICES
        check_fits_in_memory(
            n_matrices * batch.shape[-1] ** 2, "The matrices", "Pass fewer series."
        )
        levels = level_dimensions(self.levels, batch.axes)
        pairs: tuple[Dimension | Role, ...] = (*levels, Role.SERIES, Role.OTHER_SERIES)
        axes = (Role.ROWS, Role.TIME) if batch.is_field else (Role.TIME,)
        outputs = {
            **{name: replace(output, dims=pairs) for name, output in _BY_PAIR.items()},
            "n_coefficients": Output("number of coefficients", levels, kind="count"),
            "observations": Output("the series", (Role.SERIES, *axes), power=1),
        }
        wavelet = self.levels.wavelet
        needs = Needs(usable=InWindows(wavelet.length, jointly=True))
        settings = depth_settings(wavelet, self.n_levels)
        return Analysis(self._matrices, outputs, needs, settings, Work.JOINT, placed=True)
