"""The result of the test for homogeneity of variance."""

from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from skwave._base.tables import format_cell
from skwave._input.time_axis import format_label
from skwave.homogeneity._shared import CusumResult
from skwave.plotting import COLOURS, drawable, finish, get_axes, plain, scale_axis, style, time_axis

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_CURVES = 4


class VarianceHomogeneityResult(CusumResult):
    """A test of constant variance at each level.

    Attributes
    ----------
    statistic, pvalue, critical_value, reject, n_coefficients : DataArray
        The test at each level.
    location : DataArray
        The last time before the likeliest change. It means little where the test does not reject.
    overall_pvalue : DataArray
        For a change at any level, corrected for the number of levels with eight coefficients.
    curve : DataArray
        For one series of up to 2**17 values: the share of the sum of squares so far, less the
        share of the time.

    Examples
    --------
    >>> import skwave as sw
    >>> result = sw.VarianceHomogeneityTest(n_levels=4).fit(sw.datasets.load_nile()).result_
    >>> result.reject.values
    array([ True,  True, False, False])
    """

    _title = "Homogeneity of variance"
    _pvalues = ("pvalue", "overall_pvalue")
    _verdict = "overall_pvalue"
    _columns: ClassVar = {
        "scale": "scale",
        "n_coefficients": "n",
        "statistic": "D",
        "critical_value": "critical",
        "pvalue": "p-value",
        "reject": "reject",
        "location": "location",
    }

    def _facts(self) -> dict[str, Any]:
        facts = {**super()._facts(), "Null": self._attrs["null"].replace("auto", "finite-sample")}
        if not self._series_dims:
            return {**facts, "Overall p-value": format_cell(float(self.overall_pvalue))}
        n_rejected = int((self.overall_pvalue <= self._attrs["alpha"]).sum())
        share = n_rejected / max(int(self.analysed.sum()), 1)
        return {**facts, "Rejected overall": f"{share:.0%} of series"}

    def _notes(self) -> list[str]:
        return [
            "Null hypothesis: the variance at a level is the same at all times.",
            "Alternative hypothesis: it changes. The location is the last time before that.",
            *self._tail_notes(),
        ]

    def _plot(self, ax: "Axes | None") -> "Axes":
        ax = get_axes(ax)
        if self._has("curve"):
            self._draw_curves(ax)
        elif self._series_dims:
            self._draw_rejections(ax)
        else:
            self._draw_statistics(ax)
        return finish(ax, self._attrs["data_name"], crowded=self._has("curve"))

    def _draw_rejections(self, ax: "Axes") -> None:
        n_tested = self.pvalue.count(self._series_dims).clip(1)
        percentages = 100 * self.reject.sum(self._series_dims) / n_tested
        ax.plot(self.scale, percentages, marker="o", label="rejected", **style(0))
        ax.axhline(100 * self._attrs["alpha"], color="0.4", ls=":", label="expected without change")
        scale_axis(ax, self.scale)
        ax.set(ylabel="series (%)", ylim=(0, None))

    def _draw_statistics(self, ax: "Axes") -> None:
        ax.plot(self.scale, self.statistic, "o", color=COLOURS[0], label="D")
        ax.plot(self.scale, self.critical_value, "_:", color="0.4", label="critical value")
        scale_axis(ax, self.scale)
        ax.set(ylabel="D", yscale="log")

    def _draw_curves(self, ax: "Axes") -> None:
        """Draw the finest levels, and any deeper one that rejects."""
        time = self._dataset[self._attrs["dim"]]
        time_axis(ax, time, str(time.name))
        ax.axhline(0, color="0.6", lw=0.8)
        for number, k in enumerate(np.flatnonzero((self.level <= _MOST_CURVES) | self.reject)):
            name, look = f"level {k + 1}", style(number)
            if self.reject[k]:
                name += f": change after {format_label(self.location.values[k])}"
                ax.axvline(drawable(self.location.values[k])[0], color=look["color"], ls=":", lw=1)
            width = 1.8 if self.reject[k] else 0.8
            ax.plot(drawable(time), self.curve[k], lw=width, label=plain(name), **look)
        ax.set_ylabel("share of squares less share of time")
