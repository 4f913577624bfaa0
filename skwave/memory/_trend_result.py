"""The result of the trend test."""

from typing import TYPE_CHECKING, Any, ClassVar

from skwave._base.result import Result
from skwave.memory._trend_statistic import HIGHEST_DELTA
from skwave.plotting import (
    COLOURS,
    draw_across_series,
    drawable,
    finish,
    get_axes,
    label,
    time_axis,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class TrendTestResult(Result):
    """A polynomial trend, tested against long-memory noise.

    Attributes
    ----------
    statistic, pvalue, reject : DataArray
        An F statistic at the estimated delta, and the test that allows for its uncertainty.
    trend : DataArray
        The least-squares polynomial through time. For one series there is a ``residual`` too.
    slope : DataArray
        The trend's mean rate of change, for each unit of time.
    delta, delta_error, gof_pvalue : DataArray
        The memory of the noise, its standard error, and the test of the FD model's fit.

    Examples
    --------
    >>> import skwave as sw
    >>> sw.TrendTest().fit(sw.datasets.load_nile()).result_.slope.units
    'cm/year'
    """

    _title = "Trend against long-memory noise"
    _columns: ClassVar = {
        "slope": "slope",
        "statistic": "F",
        "pvalue": "p-value",
        "reject": "reject",
        "delta": "delta",
        "delta_error": "delta's error",
    }

    def _facts(self) -> dict[str, Any]:
        facts = {name.title(): self._attrs[name] for name in ("degree", "wavelet", "alpha")}
        return facts | ({"Slope in": self.slope.units} if "units" in self.slope.attrs else {})

    def _notes(self) -> list[str]:
        notes = [
            "Null hypothesis: FD noise around a constant mean.",
            f"Alternative hypothesis: FD noise around a trend of degree {self._attrs['degree']}.",
        ]
        poor = self.gof_pvalue < self._attrs["alpha"]
        if poor.any():
            notes.append(
                f"The noise fits an FD process poorly{self._among(poor)}, which distorts the "
                "p-value. Remove any seasonal cycle, or raise min_level."
            )
        return notes

    def _warnings(self) -> list[str]:
        lost, wild = self._missing("delta"), self.delta > HIGHEST_DELTA - 0.02
        return [
            f"The noise cannot be modelled{self._among(lost)}, so the p-value is NaN: there is no "
            "noise, or gaps leave fewer than two levels."
        ] * bool(lost.any()) + [
            f"delta is about 3/2 or more{self._among(wild)}, where noise mimics any trend and the "
            "test has no power. Raise min_level if the series is smooth, or test its differences."
        ] * bool(wild.any())

    def _plot(self, ax: "Axes | None") -> "Axes":
        ax = get_axes(ax)
        if self._series_dims:
            draw_across_series(ax, self._dataset, "slope", self.reject)
        else:
            time = self._dataset[self._attrs["dim"]]
            ax.plot(
                drawable(time), self.trend + self.residual, color=COLOURS[0], lw=0.7, label="series"
            )
            name = f"trend, p = {float(self.pvalue):.2g}"
            ax.plot(drawable(time), self.trend, color=COLOURS[1], lw=2, label=name)
            time_axis(ax, time, str(time.name))
            ax.set_ylabel(label(self.trend, "value"))
        return finish(ax, self._attrs["data_name"])
