"""The results of the long-memory estimators."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy import special

from skwave._base.level_labels import stored_wavelet
from skwave._base.result import IntervalResult
from skwave._base.tables import format_cell
from skwave._input.values import as_floats
from skwave._types import Array
from skwave.memory import _exact
from skwave.memory._level_fit import LevelFit
from skwave.plotting import (
    COLOURS,
    FEW,
    draw_across_series,
    draw_spread,
    each_series,
    finish,
    get_axes,
    label,
    log_y,
    scale_axis,
    style,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TITLES = {
    "nonboundary": "wavelet MLE, nonboundary",
    "stationary": "wavelet MLE, stationary",
    "ordinary": "ordinary least squares",
    "weighted": "weighted least squares",
    "exact": "exact MLE",
}


def delta_bounds(delta: Array, errors: Array, alpha: float) -> tuple[Array, Array]:
    """Return the normal interval for delta, whose standard error is the first of `errors`."""
    half = -special.ndtri(alpha / 2) * errors[..., 0]
    return delta - half, delta + half


class MemoryResult(IntervalResult):
    """A fractionally differenced process fitted to each series.

    Attributes
    ----------
    delta, lower, upper : DataArray
        The memory parameter and its confidence bounds.
    sigma2 : DataArray
        The innovation variance.
    hurst : DataArray
        ``delta + 1/2`` for a noise (delta below 1/2), and ``delta - 1/2`` for a cumulative path.
    params, bse : DataArray
        delta and sigma2 along ``parameter``, and their standard errors.
    at_edge : DataArray
        Whether delta is at the edge of what the method can tell, and so not to be trusted.
    variance, fitted_variance, n_coefficients : DataArray
        For the wavelet methods, by level.
    gof_statistic, gof_pvalue : DataArray
        For the methods on nonboundary coefficients, a chi-square test of the fit across levels.

    Examples
    --------
    >>> import skwave as sw
    >>> result = sw.FDWaveletLSE().fit(sw.datasets.load_nile()).result_
    >>> result.params.parameter.values.tolist()
    ['delta', 'sigma2']
    """

    _title = "Long memory"
    _columns: ClassVar = {
        "delta": "delta",
        "standard_error": "std err",
        "lower": "lower",
        "upper": "upper",
        "hurst": "hurst",
        "sigma2": "sigma2",
    }

    def _interval(self) -> tuple[Callable[..., tuple[Any, Any]], list[str]]:
        return delta_bounds, ["delta", "bse"]

    def _level_fit(self) -> LevelFit:
        attrs = self._attrs
        depth, min_level = int(attrs["n_levels"]), int(attrs["min_level"])
        return LevelFit(
            stored_wavelet(attrs), depth, attrs["method"], min_level, bool(attrs.get("robust"))
        )

    def _facts(self) -> dict[str, Any]:
        attrs = self._attrs
        facts = {
            "Method": "robust " * bool(attrs.get("robust")) + _TITLES[attrs["method"]],
            "Interval": f"{100 * (1 - attrs['alpha']):.6g}%",
        }
        if "wavelet" in attrs:
            facts |= {
                "Wavelet": attrs["wavelet"],
                "Levels": f"{attrs['min_level']} to {attrs['n_levels']}",
            }
        extras = {
            "llf": "Log likelihood",
            "aic": "AIC",
            "bic": "BIC",
            "gof_pvalue": "Goodness of fit, p",
        }
        for name, heading in extras.items():
            if name in self._dataset and not self._series_dims:
                facts[heading] = format_cell(float(self._dataset[name]))
        if facts.get(extras["gof_pvalue"]) == "nan":
            facts[extras["gof_pvalue"]] = "needs 3 levels"
        return facts

    def _notes(self) -> list[str]:
        noise, path = self.delta < 0.5, self.delta >= 0.5
        notes = []
        if noise.any():
            notes.append(
                f"It looks like a stationary noise{self._among(noise)}: hurst = delta + 1/2."
            )
        if path.any():
            notes.append(
                f"It looks like a cumulative path{self._among(path)}, which is not stationary: "
                "hurst = delta - 1/2, that of its increments."
            )
        unsure = (self.lower < 0.5) & (self.upper >= 0.5)
        if unsure.any():
            notes.append(f"The interval holds 1/2{self._among(unsure)}, so either is possible.")
        outside = (self.hurst <= 0) | (self.hurst >= 1)
        if outside.any():
            notes.append(
                f"hurst is outside 0 to 1{self._among(outside)}, where only delta has a meaning."
            )
        return notes + self._fit_notes()

    def _fit_notes(self) -> list[str]:
        if "gof_pvalue" not in self._dataset:
            return []
        poor = self.gof_pvalue < self._attrs["alpha"]
        if not poor.any():
            return []
        if self._series_dims:
            return [
                f"The goodness-of-fit test across levels rejects{self._among(poor)}. If that is "
                "well above alpha, short-range dependence biases delta: raise min_level."
            ]
        fit, advice = (
            self._level_fit(),
            "Raising min_level does not mend it: look for a cycle or a break.",
        )
        for min_level in range(fit.depth - 2, fit.min_level, -1):
            found = replace(fit, min_level=min_level).estimate(
                self.variance.values[None], self.n_coefficients.values[None]
            )
            if found.gof_pvalue[0] >= self._attrs["alpha"]:
                advice = f"With min_level={min_level} it fits, and delta is {found.delta[0]:.3f}."
        return [
            "The goodness-of-fit test rejects: the levels do not follow one FD process, as with "
            f"short-range dependence, so delta is biased. {advice}"
        ]

    def _warnings(self) -> list[str]:
        messages, (low, high) = [], self._attrs["delta_range"]
        lost = self._missing("delta")
        if lost.any():
            messages.append(
                f"delta is NaN{self._among(lost)}: gaps leave fewer than two levels, or levels "
                "have no variance, as with a pure polynomial or mostly tied values. Try "
                "wavelet='haar'."
            )
        at_edge, delta = self._values("at_edge"), self._values("delta")
        above, below = at_edge & (delta > 0), at_edge & (delta < 0)
        if above.any():
            remedy = (
                "FDWaveletMLE(), which allows nonstationary series"
                if high < 0.5
                else "a longer wavelet"
            )
            messages.append(
                f"delta is at the upper edge of its range, {high:.2g}{self._among(above)}. "
                f"Difference the series, or use {remedy}."
            )
        if below.any():
            messages.append(
                f"delta is at the lower edge of its range, {low:g}{self._among(below)}. The series "
                "may be over-differenced: fit its cumulative sum and subtract 1."
            )
        return messages

    def _plot(self, ax: "Axes | None") -> "Axes":
        ax = get_axes(ax)
        if self._series_dims:
            draw_across_series(ax, self._dataset, "delta")
            return finish(ax, self._attrs["data_name"])
        used = self.level >= self._attrs["min_level"]
        ax.plot(self.scale[used], self.variance[used], "o", color=COLOURS[0], label="observed")
        if not used.all():
            ax.plot(
                self.scale[~used],
                self.variance[~used],
                "o",
                color=COLOURS[0],
                mfc="none",
                label="not used",
            )
        name = f"fitted: delta {self.delta:.3f} ({self.lower:.3f} to {self.upper:.3f})"
        ax.plot(self.scale, self.fitted_variance, color=COLOURS[1], label=name)
        dof = (self.n_coefficients / (1 if "llf" in self._dataset else 2**self.level)).clip(1)
        alpha = self._attrs["alpha"]
        band = [
            self.fitted_variance * special.chdtri(dof, p) / dof for p in (1 - alpha / 2, alpha / 2)
        ]
        expected = f"about {100 * (1 - alpha):.6g}% of estimates under the fit"
        ax.fill_between(self.scale, *band, color=COLOURS[1], alpha=0.15, lw=0, label=expected)
        scale_axis(ax, self.scale)
        log_y(ax, self.variance)
        ax.set_ylabel(label(self.variance))
        return finish(ax, self._attrs["data_name"])


class MemoryLikelihoodResult(MemoryResult):
    """A fit by maximum likelihood, with all that :class:`MemoryResult` has.

    Attributes
    ----------
    llf, aic, bic : DataArray
        The log likelihood and the information criteria. A wavelet likelihood is that of the
        coefficients used, so compare it only between fits that use the same ones.

    Examples
    --------
    >>> import skwave as sw
    >>> result = sw.FDExactMLE().fit(sw.datasets.load_nile()).result_
    >>> (result.llf - result.profile([0.3, 0.4])).values.round(1)
    array([5.4, 0. ])
    """

    def profile(self, deltas: ArrayLike) -> xr.DataArray:
        """Return the log likelihood at each of `deltas`, maximised over sigma2.

        Parameters
        ----------
        deltas : array-like
            Values within the method's range.

        Returns
        -------
        xarray.DataArray
            Along ``delta``.
        """
        result, (low, high) = self.compute(), self._attrs["delta_range"]
        deltas = np.ravel(as_floats(deltas, "deltas")).astype(float)
        if not np.all((deltas >= low) & (deltas <= high)):
            raise ValueError(
                f"deltas must lie between {low:g} and {high:g} for this method; got "
                f"{deltas.min():g} to {deltas.max():g}."
            )
        with np.errstate(divide="ignore", invalid="ignore"):  # series that were not analysed
            if self._attrs["method"] == "exact":
                parts = (
                    result.node_mean_square,
                    result.node_log_determinant,
                    result.n_observations,
                )
                squares, determinants, n = (part.values for part in parts)
                llf = _exact.profile(squares, determinants, n, deltas).llf
            else:
                variance, counts = result.variance.values, result.n_coefficients.values
                if "smooth_variance" in self._dataset:
                    variance = np.concatenate(
                        [variance, result.smooth_variance.values[..., None]], axis=-1
                    )
                    counts = np.concatenate([counts, result.n_smooth.values[..., None]], axis=-1)
                llf = self._level_fit().profile(variance, counts, deltas).llf
        coords = {**result.delta.coords, "delta": deltas}
        return xr.DataArray(llf, coords, (*self._series_dims, "delta"), "llf")

    def plot_profile(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the profile log likelihood around its maximum, and return the axes."""
        result, ax, (low, high) = self.compute(), get_axes(ax), self._attrs["delta_range"]
        reach = 4 * result.standard_error
        start, stop = float((result.delta - reach).min()), float((result.delta + reach).max())
        deltas = np.linspace(max(low, start), min(high - 1e-3, stop), 200)
        drop = result.profile(deltas) - result.llf
        if result.analysed.size > FEW:
            draw_spread(ax, deltas, drop, self._series_dims)
        else:
            for k, (name, part) in enumerate(
                each_series(drop.to_dataset(name="drop"), self._series_dims)
            ):
                ax.plot(deltas, part["drop"], label=name, **style(k))
        alpha = self._attrs["alpha"]
        cut = -special.chdtri(1, alpha) / 2
        ax.axhline(cut, color="0.4", ls=":", label=f"{100 * (1 - alpha):.6g}% likelihood interval")
        ax.set(xlabel="delta", ylabel="log likelihood, less its maximum", ylim=(5 * cut, -cut / 4))
        return finish(ax, self._attrs["data_name"])

    def _plot(self, ax: "Axes | None") -> "Axes":
        if self._series_dims or "variance" in self._dataset:
            return super()._plot(ax)
        return self.plot_profile(ax)
