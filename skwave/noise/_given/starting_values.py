"""Search all of a form's range for the models that fit a rough likelihood best."""

from collections.abc import Sequence
from functools import cache

import numpy as np
from scipy import optimize
from scipy.stats import qmc

from skwave._types import Array
from skwave.noise._given.parameters import Form
from skwave.noise._given.scoring import Minimum, minimise
from skwave.noise._given.spectral_likelihood import EnergyDeviance

_TRIALS_PER_SHAPE = 12
_DESCENTS_PER_SHAPE = 2
_MOST_SHAPES_SEARCHED = 6  # more get no more trials: they are lags of one polynomial, as a rule
_SAME_VALLEY = 0.3  # the distance between shapes
_ROUGH = 0.01  # in deviance
_SMOOTHING = 7  # bands, for the first weights
_REWEIGHTINGS = 3
_TRACE = 0.01  # standard errors that each variance keeps: from zero, no term could find its shape

# Where first values are tried. A descent may leave these ranges.
_USUAL_DELTA = (-0.5, 1.5)
_USUAL_CYCLE_DELTA = (0.05, 0.45)
_USUAL_HURST = (0.05, 0.95)


@cache
def _spread_points(n_shapes: int) -> Array:
    """Return points that fill the unit cube evenly, the same in every run."""
    halton = qmc.Halton(n_shapes, scramble=False)
    points = halton.random(_TRIALS_PER_SHAPE * min(n_shapes, _MOST_SHAPES_SEARCHED))
    points[0] = 0.5  # in place of a corner: no autoregression and no moving average
    return points


def _from_partials(partials: Array) -> Array:
    """Return the stable AR coefficients that have these partial autocorrelations."""
    coefficients = np.empty(0)
    for partial in partials:
        coefficients = np.append(coefficients - partial * coefficients[::-1], partial)
    return coefficients


def _partials_at(shares: Array, largest_radius: float) -> Array:
    """Spread partial autocorrelations so that most are moderate, and a few are very near 1."""
    centred = 2 * shares - 1
    moderate = 2 * centred
    tail = max(np.arctanh(largest_radius) - 3, 0) * centred**5  # ends short of the largest radius
    return np.tanh(moderate + tail)


def _shapes_at(form: Form, point: Array, peaks: Sequence[float]) -> Array:
    """Turn a point of the unit cube, with an axis for each free shape, into values."""
    values = form.given.copy()
    polynomials: dict[tuple[int, str], dict[int, float]] = {}
    for position, share in zip(form.free("shape", "frequency"), point, strict=True):
        one = form.parameters[position]
        if one.field in ("ar", "ma"):
            polynomials.setdefault((one.term, one.field), {})[position] = share
        elif one.field == "frequency":
            values[position] = peaks[int(share**2 * len(peaks))]  # the first is the likeliest
        elif one.field == "hurst":
            values[position] = np.interp(share, (0, 1), _USUAL_HURST)
        elif one.field == "exponent":
            values[position] = -2 * np.interp(share, (0, 1), _USUAL_DELTA)
        else:
            usual = _USUAL_DELTA if one.upper > 1 else _USUAL_CYCLE_DELTA
            values[position] = np.interp(share, (0, 1), usual)
    for (_, field), shares in polynomials.items():
        partials = _partials_at(np.array(list(shares.values())), form.largest_radius)
        values[list(shares)] = _from_partials(partials) * (1 if field == "ar" else -1)
    free = form.free()
    values[free] = np.clip(values[free], form.lower[free], form.upper[free])
    return values


def _with_variances(deviance: EnergyDeviance, values: Array) -> Array:
    """Fill in the free variances, by least squares that are weighted as the likelihood is."""
    form = deviance.form
    positions = np.array(form.variances)
    free = np.isin(positions, form.free())
    if not free.any():
        return values
    units = deviance.model.units(values)
    observed = deviance.energy / deviance.dof
    unexplained = observed - values[positions[~free]] @ units[~free]
    expected = observed
    if observed.size > 4 * _SMOOTHING:
        expected = np.convolve(observed, np.ones(_SMOOTHING) / _SMOOTHING, "same")
    expected = np.maximum(expected, observed.max() * 1e-30)
    for _ in range(_REWEIGHTINGS):
        weights = np.sqrt(deviance.dof) / expected
        columns = units[free] * weights
        sizes = np.linalg.norm(columns, axis=1)
        amounts, _ = optimize.nnls(columns.T / sizes, unexplained * weights, maxiter=1000)
        values[positions[free]] = np.maximum(amounts, _TRACE) / sizes
        expected = values[positions] @ units
    return values


def best_starts(deviance: EnergyDeviance, peaks: Sequence[float]) -> list[Minimum]:
    """Return the local minima below the best of many trials, the lowest first.

    Only the fixed values of the form's own process are used, so a fit depends on no others.
    """
    form = deviance.form
    n_shapes = form.free("shape", "frequency").size
    trials = []
    for point in _spread_points(n_shapes) if n_shapes else np.empty((1, 0)):
        values = _shapes_at(form, point, peaks)
        if not form.allows(values):  # some coefficients of a polynomial are fixed, or it is extreme
            values[[k for k in form.free() if form.parameters[k].field in ("ar", "ma")]] = 0
        if not form.allows(values):
            values[form.free("shape")] = form.given[form.free("shape")]
        if form.allows(values):
            values = _with_variances(deviance, values)
            trials.append(Minimum(values, deviance(values)))
    trials.sort(key=lambda trial: trial.deviance)
    n_descents = max(_DESCENTS_PER_SHAPE * min(n_shapes, _MOST_SHAPES_SEARCHED) - 1, 1)
    minima: list[Minimum] = []
    visited: list[Array] = []
    for values, _, _ in trials:
        if len(minima) < n_descents and all(_apart(form, values, other) for other in visited):
            minima.append(minimise(deviance, values, form.smooth, _ROUGH))
            visited += [values, minima[-1].values]
    return sorted(minima, key=lambda minimum: minimum.deviance)


def _apart(form: Form, values: Array, others: Array) -> bool:
    """Tell whether a descent from `values` may end elsewhere than one from `others`."""
    frequencies = form.free("frequency")
    at_another_peak = (values[frequencies] != others[frequencies]).any()
    return at_another_peak or form.distance(values, others) > _SAME_VALLEY
