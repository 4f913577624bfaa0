"""Fit an FD process to the variances at several levels, by likelihood or by least squares."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from skwave._stats.m_type import Method, m_type, rounding_floor
from skwave._stats.mean_type import Estimate, mean_square
from skwave._types import Array
from skwave._wavelets import pyramid
from skwave._wavelets.nonboundary import dwt_levels, modwt_levels, without_offset
from skwave.filters import WaveletFilter
from skwave.memory._model import (
    LevelModel,
    band_pass_model,
    exact_model,
    level_covariance,
    minimise,
)


@dataclass(frozen=True)
class LevelFit:
    """An estimator. `method` is "nonboundary", "stationary", "ordinary" or "weighted".

    Its variances are on the scale of the MODWT, with a column for each level from 1. The
    stationary method adds one for the scaling coefficients.
    """

    wavelet: WaveletFilter
    depth: int
    method: str
    min_level: int = 1
    robust: bool = False

    @property
    def by_likelihood(self) -> bool:
        return self.method in ("nonboundary", "stationary")

    @property
    def model(self) -> LevelModel:
        if self.method == "stationary":
            return band_pass_model(self.depth)
        return exact_model(self.wavelet, self.depth)

    @property
    def dwt_scale(self) -> Array:
        """The factors that take the columns to the scale of the DWT."""
        columns = np.arange(1, self.depth + 1 + (self.method == "stationary"))
        return 2.0 ** np.minimum(columns, self.depth)

    def observe(self, x: Array) -> tuple[Array, Array]:
        """Return the variance and the count at each level of each row."""
        floor, found = rounding_floor(x), []
        if self.method == "stationary":
            found = [mean_square(band) for band in self._periodic_bands(x)]
        elif self.method == "nonboundary":
            found = [mean_square(w) for w in dwt_levels(x, self.wavelet, self.depth)]
        else:
            for j, w in enumerate(modwt_levels(x, self.wavelet, self.depth), 1):
                if self.robust and w.size:
                    level = m_type(w, [2**j], floor, Method())
                    found.append((level["variance"], level["n_coefficients"]))
                else:
                    found.append(mean_square(w))
        variance, counts = (np.column_stack(values) for values in zip(*found, strict=True))
        variance = variance / self.dwt_scale if self.by_likelihood else variance
        return np.where(variance <= floor[:, None], 0, variance), counts

    def _periodic_bands(self, x: Array) -> list[Array]:
        """Return W1, ..., WJ, VJ of the centred series. Carried values are left out."""
        x = without_offset(x)
        x -= x.mean(axis=1, keepdims=True)
        depth = min(self.depth, x.shape[1].bit_length() - 1)
        coefficients = pyramid.dwt(x, self.wavelet, depth)
        bands = [coefficients[:, band] for band in pyramid.dwt_bands(x.shape[1], depth)]
        return bands if depth == self.depth else bands[:-1] + [x[:, :0]] * (self.depth + 1 - depth)

    def used(self, counts: Array) -> Array:
        """Return the counts, with zero for the levels above `min_level`."""
        return counts * (np.arange(counts.shape[-1]) + 1 >= self.min_level)

    def profile(self, variance: Array, counts: Array, deltas: Array) -> tuple[Array, Array]:
        """Return the log likelihood at the best sigma2, and that sigma2, at (rows, k) deltas."""
        counts = self.used(counts)
        total = counts.sum(axis=-1)[..., None]
        energy = np.where(counts, variance * self.dwt_scale, 0) * counts
        logs = self.model.log_variances(deltas)
        sigma2 = np.einsum("...kj,...j->...k", np.exp(-logs), energy) / total
        log_determinant = np.einsum("...kj,...j->...k", logs, counts)
        return -(total * (np.log(2 * np.pi * sigma2) + 1) + log_determinant) / 2, sigma2

    def estimate(self, variance: Array, counts: Array, errors: bool = True) -> Estimate:
        """Fit each row. One with fewer than two usable levels gives NaN."""
        present = self.used(counts)[:, : self.depth] > 0
        positive = present & (variance[:, : self.depth] > 0)
        fits = (positive.sum(axis=1) >= 2) & (
            self.by_likelihood | (positive == present).all(axis=1)
        )
        # Rows that cannot be fitted take stand-in values, so that all rows go through together.
        variance, counts = np.where(fits[:, None], variance, 1), np.where(fits[:, None], counts, 99)
        found = (self._likelihood if self.by_likelihood else self._least_squares)(variance, counts)
        weights, covariance = found.pop("weights"), found.pop("covariance", None)
        if errors:
            found |= self._errors(variance, counts, found, weights, covariance)
        return {name: np.where(fits, values.T, np.nan).T for name, values in found.items()}

    def _likelihood(self, variance: Array, counts: Array) -> Estimate:
        model = self.model
        size = np.nanmax(variance, axis=1, keepdims=True)  # keeps the search free of the units
        relative = variance / size
        delta = minimise(
            lambda d: -self.profile(relative, counts, d)[0], model.low, model.high, len(counts)
        )
        llf, sigma2 = self.profile(variance, counts, delta[:, None])
        weights = self.used(counts)[:, : self.depth]
        return {"delta": delta, "sigma2": sigma2[:, 0], "llf": llf[:, 0], "weights": weights}

    def _least_squares(self, variance: Array, counts: Array) -> Estimate:
        """Regress the log variances on the model's, with the bias of the log taken out.

        The bias and the weights depend a little on delta, so a first fit supplies them.
        """
        model, present = self.model, self.used(counts) > 0
        observed = np.log(np.where(present, variance, 1) * self.dwt_scale)
        delta, levels = np.zeros(len(counts)), np.arange(self.depth)
        for _ in range(2):
            covariance = level_covariance(
                self.wavelet, "median" if self.robust else "modwt", delta, counts
            )
            half_dof = np.maximum(1 / covariance[:, levels, levels], 0.5)
            logs = observed - special.digamma(half_dof) + np.log(half_dof)
            spread = special.polygamma(1, half_dof)
            weights = present / spread if self.method == "weighted" else present * 1.0
            weights /= weights.sum(axis=1, keepdims=True)

            def misfit(deltas: Array, logs: Array = logs, weights: Array = weights) -> Array:
                residuals = logs[:, None] - model.log_variances(deltas)
                residuals -= residuals @ weights[..., None]
                return (residuals**2 @ weights[..., None])[..., 0]

            delta = minimise(misfit, model.low, model.high, len(counts))
        stretch = np.sqrt(spread / covariance[:, levels, levels])
        return {
            "delta": delta,
            "sigma2": np.exp(((logs - model.log_variances(delta)) * weights).sum(axis=1)),
            "weights": weights,
            "covariance": covariance * stretch[:, None] * stretch[..., None],
        }

    def _errors(
        self,
        variance: Array,
        counts: Array,
        found: Estimate,
        weights: Array,
        covariance: Array | None,
    ) -> Estimate:
        """Return sandwich standard errors, the fitted variances and the test of fit."""
        delta, levels = found["delta"], slice(self.depth)
        if covariance is None:
            covariance = level_covariance(self.wavelet, "dwt", delta, counts[:, levels])
        slopes = self.model.log_variances(delta, 1)[:, levels]
        design = np.stack([slopes, np.ones_like(slopes)], axis=1)
        weighted = design * weights[:, None]
        influence = np.linalg.solve(weighted @ design.mT, weighted)
        errors = np.sqrt(np.einsum("npj,njk,npk->pn", influence, covariance, influence))
        fitted = found["sigma2"][:, None] * np.exp(self.model.log_variances(delta)) / self.dwt_scale
        ratios = np.where(weights > 0, (variance / fitted)[:, levels], np.nan)
        return {
            "delta_error": errors[0],
            "sigma2_error": errors[1] * found["sigma2"],
            "fitted_variance": fitted[:, levels],
            **goodness_of_fit(ratios, covariance, design),
        }


def goodness_of_fit(ratios: Array, covariance: Array, design: Array) -> Estimate:
    """Test whether observed over fitted variances differ from one by more than chance.

    Cube roots make the ratios nearly Gaussian (Wilson and Hilferty 1931). The statistic is their
    generalised residual sum of squares. A NaN ratio marks a level that is not used.
    """
    used = ~np.isnan(ratios)
    spread = np.minimum(np.einsum("njj->nj", covariance), 2)
    residuals = np.where(used, 3 * (np.cbrt(ratios) - 1) + spread / 3, 0)
    identity = np.eye(ratios.shape[1])
    covariance = np.where(
        used[:, None] & used[..., None], covariance * (1 + 1e-6 * identity), identity
    )
    columns = np.concatenate([design * used[:, None], residuals[:, None]], axis=1)
    gram = columns @ np.linalg.solve(covariance, columns.mT)
    explained = (gram[:, 2:, :2] @ np.linalg.solve(gram[:, :2, :2], gram[:, :2, 2:]))[:, 0, 0]
    dof = used.sum(axis=1) - 2
    statistic = np.where(dof > 0, np.maximum(gram[:, 2, 2] - explained, 0), np.nan)
    return {"gof_statistic": statistic, "gof_pvalue": special.chdtrc(np.maximum(dof, 1), statistic)}
