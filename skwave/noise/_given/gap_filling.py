"""Fill the gaps of a long series by their expected values, in O(n log n) steps.

The cosine coefficients of the whole series are taken as independent, with the SDF as variances.
That makes the inverse covariance matrix Q cheap to apply, and conjugate gradients do the rest.
"""

from typing import NamedTuple

import numpy as np
from scipy import fft, linalg

from skwave._types import Array
from skwave.noise._bands import cosine_coefficients, cosine_series

_MOST_ITERATIONS = 300
_TOLERANCE = 1e-8  # of a row's weighted energy, which may be left to gain
_PROBE_TOLERANCE = 1e-6


class Uncertainty(NamedTuple):
    """What is not known about the values in the gaps."""

    lost_shares: Array  # of each cosine coefficient's variance
    log_determinant: float  # of the gaps' rows and columns of Q


def _mean_log_eigenvalue(steps: Array, ratios: Array) -> float:
    """Apply Lanczos quadrature (Ubaru, Chen and Saad 2017) to a run of conjugate gradients."""
    diagonal = 1 / steps + np.append(0, ratios[:-1] / steps[:-1])
    nodes, vectors = linalg.eigh_tridiagonal(diagonal, np.sqrt(ratios[:-1]) / steps[:-1])
    return float(vectors[0] ** 2 @ np.log(np.maximum(nodes, np.finfo(float).tiny)))


class GapFiller:
    """Works on the values at `gaps`, under the model whose cosine coefficients have `variances`.

    The unknowns are each gap's sine coefficients, over their deviations. These are close to
    independent, so a few iterations are enough.
    """

    def __init__(self, gaps: Array, variances: Array) -> None:
        self._n = variances.size + 1
        self._n_missing = gaps.size
        self.weights = 1 / variances
        firsts = np.flatnonzero(np.diff(gaps, prepend=-2) > 1)
        lengths = np.diff(firsts, append=gaps.size)
        self._runs = []  # for each length of gap: places among the unknowns, times, deviations
        for length in np.unique(lengths):
            places = firsts[lengths == length, None] + np.arange(length)
            # Sine k of a gap spans the frequencies from k - 1/2 to k + 1/2 over 2 (length + 1).
            edges = ((np.arange(length + 1) + 0.5) * variances.size / (length + 1)).astype(int)
            totals = np.add.reduceat(self.weights[: edges[-1]], edges[:-1])
            self._runs.append((places, gaps[places], np.sqrt(np.diff(edges) / totals)))

    def _as_coefficients(self, unknowns: Array) -> Array:
        """Return the cosine coefficients of the series that is zero outside the gaps."""
        series = np.zeros(self._n)
        for places, times, deviations in self._runs:
            series[times] = fft.dst(unknowns[places] * deviations, 1, norm="ortho")
        return cosine_coefficients(series)

    def _slope(self, coefficients: Array) -> Array:
        """Return half the gradient of a series' weighted energy, by the unknowns."""
        series = cosine_series(coefficients * self.weights)
        slope = np.empty(self._n_missing)
        for places, times, deviations in self._runs:
            slope[places] = fft.dst(series[times], 1, norm="ortho") * deviations
        return slope

    def _solve(self, right: Array, tolerance: float) -> tuple[Array, Array, Array]:
        """Solve by conjugate gradients.

        Return the solution as cosine coefficients, and the iterations' step lengths and ratios.
        """
        solution = np.zeros(self.weights.size)
        residual = right.copy()
        direction = right
        size = residual @ residual
        steps: list[float] = []
        ratios: list[float] = []
        while size > tolerance and len(steps) < _MOST_ITERATIONS:
            coefficients = self._as_coefficients(direction)
            image = self._slope(coefficients)
            steps.append(size / (direction @ image))
            solution += steps[-1] * coefficients
            residual -= steps[-1] * image
            ratios.append(residual @ residual / size)
            size *= ratios[-1]
            direction = residual + ratios[-1] * direction
        return solution, np.array(steps), np.array(ratios)

    def filled(self, coefficients: Array) -> Array:
        """Given a series' cosine coefficients, return those with the best values in the gaps."""
        energy = coefficients**2 @ self.weights
        change, _, _ = self._solve(-self._slope(coefficients), _TOLERANCE * energy)
        return coefficients + change

    def uncertainty(self, n_probes: int) -> Uncertainty:
        """Estimate traces from random signs (Hutchinson 1989), which are the same in every call."""
        lost = np.zeros(self.weights.size)
        log_determinant = 0.0
        signs = np.random.default_rng(0).choice([-1.0, 1.0], (n_probes, self._n_missing))
        for probe in signs:
            solution, steps, ratios = self._solve(probe, _PROBE_TOLERANCE * probe.size)
            lost += solution * self._as_coefficients(probe) * self.weights
            log_determinant += probe.size * _mean_log_eigenvalue(steps, ratios)
        scaling = sum(2 * len(places) * np.log(sizes).sum() for places, _, sizes in self._runs)
        return Uncertainty(lost / n_probes, log_determinant / n_probes - scaling)
