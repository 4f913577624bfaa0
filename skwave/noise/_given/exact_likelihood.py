"""The exact Gaussian likelihood of a series with regressors and gaps, in O(n^2) steps.

A nonstationary process is differenced, which removes the first polynomials. The Durbin-Levinson
recursion and the formula of Gohberg and Semencul (1972) give the inverse covariance matrix. The
missing values are then integrated out, as in Bos, Fernandes, Williams and Bastos (2013).
"""

from functools import cache, partial
from typing import NamedTuple

import numpy as np
from scipy import fft, linalg

from skwave._kernels.toeplitz import precision_entries, prediction_filter
from skwave._types import Array
from skwave.noise._given.parameters import Form
from skwave.noise._given.regression import Regression
from skwave.noise._given.scoring import Deviance
from skwave.noise._given.term_sum import TermSum
from skwave.processes import Process

LOG_2PI = float(np.log(2 * np.pi))
_SHORT_FILTER = 48  # taps: up to here, direct sums are faster than Fourier transforms


def _acvs_of_differences(term: Process, order: int, n: int) -> Array:
    if term._order > order:  # a term without variance does not count towards the order
        return np.zeros(n)
    return term._acvs_of_differences(order, n, quick=True)


class Precision:
    """The inverse covariance matrix of n values, whose differences of `order` have `acvs`."""

    def __init__(self, acvs: Array, order: int) -> None:
        self._order = order
        self._n = n = acvs.size - 1  # of the differences
        self._taps = np.zeros(n)
        variances = np.empty(n)
        self._width = prediction_filter(acvs, self._taps, variances)
        if self._width == 0:
            raise np.linalg.LinAlgError("The autocovariances are not positive definite.")
        self._taps[self._width :] = 0
        self._variance = variances[-1]
        self.log_determinant = float(np.log(variances).sum())  # of the covariance matrix

    def times(self, rows: Array) -> Array:
        """Multiply each row by the matrix."""
        n, width = self._n, self._width
        differences = np.diff(rows, self._order)
        # A A' filters backwards, then forwards. B B' does so with the taps mirrored, and only
        # touches the last values.
        product = _there_and_back(differences, self._taps[:width])
        if width > 1:
            last = np.s_[:, n - width + 1 :]
            product[last] -= _there_and_back(differences[last], self._taps[width - 1 : 0 : -1])
        for _ in range(self._order):
            product = -np.diff(product, prepend=0, append=0)
        return product / self._variance

    def among(self, places: Array) -> Array:
        """Return the upper triangle of the matrix's rows and columns at rising `places`."""
        taps = self._taps
        for _ in range(self._order):
            taps = np.diff(taps, prepend=0, append=0)
        block = np.zeros((places.size, places.size))
        precision_entries(taps, self._width + self._order, places, block)
        block /= self._variance
        return block


def _there_and_back(rows: Array, taps: Array) -> Array:
    """Multiply rows by T T', where T is the lower triangular Toeplitz matrix of `taps`."""
    n = rows.shape[1]
    if taps.size <= _SHORT_FILTER:
        reach = taps.size - 1
        backwards = (np.correlate(row, taps, "full")[reach:] for row in rows)
        return np.array([np.convolve(row, taps)[:n] for row in backwards])
    size = fft.next_fast_len(n + taps.size, real=True)
    response = fft.rfft(taps, size)
    filtered = fft.irfft(fft.rfft(rows, size) * response.conj(), size)[:, :n]
    return fft.irfft(fft.rfft(filtered, size) * response, size)[:, :n]


class Autocovariances:
    """The autocovariances of a form's differences, for n values, as a function of its values."""

    def __init__(self, form: Form, n: int) -> None:
        self._by_order = cache(
            lambda order: TermSum(form, partial(_acvs_of_differences, order=order, n=n - order + 1))
        )

    def __call__(self, values: Array, order: int) -> Array:
        return self._by_order(order)(values)


class LeastSquares(NamedTuple):
    """Generalised least squares, for the regressors that the noise does not hide."""

    coefficients: Array
    covariance: Array
    restricted_deviance: float  # with all coefficients integrated out (Harville 1974)


def least_squares(gram: Array, log_determinant: float, n_contrasts: int) -> LeastSquares:
    """Solve from the weighted products of the regressors and, last, the series."""
    factor = np.linalg.cholesky(gram)
    inverse = np.linalg.inv(factor[:-1, :-1])
    log_determinant += 2 * np.log(np.diag(factor)[:-1]).sum()
    deviance = n_contrasts * LOG_2PI + log_determinant + factor[-1, -1] ** 2
    return LeastSquares(factor[-1, :-1] @ inverse, inverse.T @ inverse, float(deviance))


class ExactDeviance(Deviance):
    """Minus twice the log likelihood: the restricted one, or else that at the best coefficients.

    The restricted likelihood passes smoothly from stationary to nonstationary models, so long as
    the design has the polynomials that differencing removes. `rough` lends its curvature.
    """

    def __init__(self, regression: Regression, rough: Deviance, restricted: bool = True) -> None:
        self.form = rough.form
        self._regression = regression
        self._rough = rough
        self._restricted = restricted
        self._rows = np.vstack([regression.design, regression.interpolated(regression.series)])
        self._gaps = np.flatnonzero(~regression.observed)
        self._acvs = Autocovariances(self.form, regression.n)

    def least_squares(self, values: Array) -> LeastSquares:
        """Return the regression under the process with these values."""
        regression = self._regression
        order = self.form.order(values)
        if order > (regression.degree + 1 if self._restricted else 0):
            raise np.linalg.LinAlgError("The process needs more differences than the design has.")
        precision = Precision(self._acvs(values, order), order)
        rows = self._rows[order:]
        weighted = precision.times(rows)
        gram = rows @ weighted.T
        log_determinant = precision.log_determinant + 2 * regression.log_leading(order)
        if self._gaps.size:
            factor = linalg.cholesky(precision.among(self._gaps), check_finite=False)
            at_gaps = weighted[:, self._gaps].T
            explained = linalg.solve_triangular(factor, at_gaps, trans="T", check_finite=False)
            gram -= explained.T @ explained
            log_determinant += 2 * np.log(np.diag(factor)).sum()
        return least_squares(gram, log_determinant, regression.n_observed - len(regression.design))

    def __call__(self, values: Array) -> float:
        if not self.form.allows(values):
            return np.inf
        try:
            found = self.least_squares(values)
        except np.linalg.LinAlgError:
            return np.inf
        if self._restricted:
            return found.restricted_deviance
        return found.restricted_deviance + np.linalg.slogdet(2 * np.pi * found.covariance)[1]

    def curvature(self, values: Array, free: Array) -> Array:
        return self._rough.curvature(values, free)
