"""Draw the wavelet variances of a series beside those of its fitted process."""

import warnings
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from skwave._types import Array
from skwave.noise._given.moments import wavelet_for
from skwave.plotting import log_y, plain, scale_axis, style
from skwave.processes import Process
from skwave.variance import MWaveletVariance, WaveletVariance

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ROOM = 10  # the factor by which the axis may pass the observed variances


class VariancePlot:
    """Wavelet variances by scale, or the Allan deviations that the Haar ones amount to."""

    def __init__(self, ax: "Axes", attrs: Mapping[str, Any], order: int, allan: bool) -> None:
        if allan and order > 1:
            raise ValueError(
                "allan=True needs a process with delta below 3/2: this one has no Allan deviation. "
                "Fit the series' differences, such as a clock's frequency, or use allan=False."
            )
        self._ax = ax
        self._attrs = attrs
        self._allan = allan
        self._wavelet = wavelet_for(order)
        self._scales = np.empty(0)
        self._shown: list[Array] = []

    def _heights(self, variances: xr.DataArray) -> Array:
        return np.sqrt(2 * variances.values) if self._allan else variances.values

    def draw_observed(self, residual: Array, name: str, colour: str) -> None:
        """Draw a series' own variances, with their intervals."""
        kind = MWaveletVariance if self._attrs["robust"] else WaveletVariance
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # of levels that gaps leave out
            found = kind(self._wavelet, alpha=float(self._attrs["alpha"])).fit(residual).result_
        scales = found.scale.values * self._attrs["sampling_interval"]
        heights = self._heights(found.variance)
        self._ax.plot(scales, heights, "o", color=colour, ms=5, label=name, zorder=3)
        low, high = self._heights(found.lower), self._heights(found.upper)
        self._ax.vlines(scales, low, high, color=colour, lw=1)
        self._shown.append(heights)
        self._scales = max(self._scales, scales, key=len)

    def draw_process(self, process: Process, **look: Any) -> None:
        """Draw a process' variances at the scales observed so far."""
        variances = process.wavelet_variance(self._wavelet, self._scales.size)
        self._ax.plot(self._scales, self._heights(variances), **look)

    def draw_terms(self, terms: Mapping[str, Process]) -> None:
        """Draw each term of a sum."""
        for number, (name, term) in enumerate(terms.items(), 1):
            self.draw_process(term, label=name, lw=1.2, ls="--", color=style(number)["color"])

    def label_axes(self, units: str | None) -> None:
        """Set logarithmic axes that show the observed range, and name them."""
        ax = self._ax
        time_unit = self._attrs["sampling_unit"]
        scale_axis(ax, xr.DataArray(self._scales, attrs={"units": time_unit}))
        shown = np.concatenate(self._shown)
        log_y(ax, xr.DataArray(shown))
        room = _ROOM**0.5 if self._allan else _ROOM
        bottom, top = ax.get_ylim()
        ax.set_ylim(max(bottom, shown[shown > 0].min() / room), min(top, np.nanmax(shown) * room))
        if self._allan:
            ax.set_xlabel(ax.get_xlabel().replace("scale", "averaging time"))
            ax.set_ylabel(plain(f"Allan deviation ({units})" if units else "Allan deviation"))
        else:
            name = f"{self._wavelet.name} wavelet variance".capitalize()
            squared = f"{units}^2" if str(units).isalpha() else f"({units})^2"
            ax.set_ylabel(plain(f"{name} ({squared})" if units else name))
