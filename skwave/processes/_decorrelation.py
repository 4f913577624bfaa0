"""The report on how well the DWT decorrelates a process."""

from functools import partial
from itertools import combinations
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import xarray as xr

from skwave._base.labelling import FORMAT_VERSION
from skwave._base.level_labels import level_coords, wavelet_setting
from skwave._base.result import Result
from skwave._input.time_axis import TimeAxis
from skwave._stats import theory
from skwave._types import Array
from skwave._version import __version__
from skwave._wavelets.schemes import Dwt
from skwave.filters import WaveletFilter
from skwave.plotting import finish, get_axes, style

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from skwave.processes._process import Process

POLE_WIDTH = 1e-9  # cycles a sample: keeps a pole finite where it meets a zero of a filter's gain
_BLACK = 0.3  # the correlation at which the plot of the matrix saturates
_NAMED_SHARE = 1 / 20  # of the matrix: a narrower band has no room for its name


class DecorrelationResult(Result):
    """How close the DWT coefficients of a process are to white noise.

    Attributes
    ----------
    within : DataArray
        Autocorrelations of each level's nonboundary coefficients, by ``lag``.
    between : DataArray
        The largest absolute correlation between ``level`` and ``other_level``.
    sdf, dynamic_range : DataArray
        The SDF of each level's coefficients, and its range in decibels.
    matrix : DataArray
        If `n` was given: the correlations of all the coefficients of n values.

    Examples
    --------
    >>> import skwave as sw
    >>> report = sw.FDProcess(0.45).decorrelation("haar", 4)
    >>> report.within.sel(lag=1).values.round(4)
    array([-0.0626, -0.0947, -0.1133, -0.1211])
    """

    _title = "Decorrelation by the DWT"
    _columns: ClassVar = {
        "lag_one": "lag-one correlation",
        "largest_between": "largest with another level",
        "dynamic_range": "range (dB)",
    }

    def _facts(self) -> dict[str, Any]:
        return {"Process": self._attrs["process"], "Wavelet": self._attrs["wavelet"]}

    def _notes(self) -> list[str]:
        return ["A level whose SDF varies by about 3 dB or less is close to white noise."]

    def _plot(self, ax: "Axes | None") -> "Axes":
        ax = get_axes(ax)
        for k, level in enumerate(self.level.values):
            decibels = 10 * np.log10(self.sdf.sel(level=level))
            ax.plot(self.frequency, decibels, label=f"level {level}", **style(k))
        ax.set(xlabel="frequency (cycles a coefficient)", ylabel="SDF of the coefficients (dB)")
        return finish(ax, self._attrs["process"])

    def plot_correlations(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the autocorrelations within each level, and return the axes."""
        ax = get_axes(ax)
        ax.axhline(0, color="0.6", lw=0.8)
        for k, level in enumerate(self.level.values):
            within = self.within.sel(level=level)[1:]
            ax.plot(within.lag, within, marker="o", label=f"level {level}", **style(k))
        ax.set(xlabel="lag (coefficients)", ylabel="correlation", xticks=self.lag.values[1:])
        return finish(ax, self._attrs["process"])

    def plot_matrix(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the size of the correlations off the diagonal of `matrix`, and return the axes."""
        if "matrix" not in self._dataset:
            raise ValueError("This report has no matrix. Pass n, such as n=256, to decorrelation.")
        ax = get_axes(ax)
        sizes = np.abs(self.matrix.values - np.eye(self.matrix.shape[0]))
        ax.figure.colorbar(
            ax.imshow(sizes, cmap="Greys", vmax=_BLACK),
            ax=ax,
            label="absolute correlation",
            extend="max",
        )
        names, starts, counts = np.unique(self.band.values, return_index=True, return_counts=True)
        for start in starts[starts > 0]:
            for rule in (ax.axhline, ax.axvline):
                rule(start - 0.5, color="0.6", lw=0.5, ls=":")
        wide = counts > _NAMED_SHARE * counts.sum()
        for set_ticks in (ax.set_xticks, ax.set_yticks):
            set_ticks((starts + counts / 2)[wide], names[wide])
        ax.set(xlabel="coefficient", ylabel="coefficient")
        return finish(ax, self._attrs["process"])


def _within_levels(process: "Process", filters: list[Array], max_lag: int) -> Array:
    """Return the autocovariances of each level's coefficients, at lags 0 to `max_lag`."""
    rows = []
    for level, taps in enumerate(filters, 1):
        step = 2**level  # samples between two coefficients
        reach = max_lag * step
        by_shift = theory.filter_covariance(taps, taps, process._stationary_acvs, reach)
        rows.append(by_shift[reach::step])
    return np.array(rows)


def _between_levels(
    process: "Process", filters: list[Array], deviations: Array, max_lag: int
) -> Array:
    """Return the largest absolute correlation of the coefficients of each pair of levels."""
    between = np.eye(len(filters))
    for fine, coarse in combinations(range(len(filters)), 2):
        step = 2 ** (fine + 1)
        # The largest correlation comes where the two filters overlap, or just beyond.
        reach = step * (2 * filters[coarse].size // step + max_lag)
        by_shift = theory.filter_covariance(
            filters[fine], filters[coarse], process._stationary_acvs, reach
        )
        largest = np.abs(by_shift[::step]).max() / deviations[fine] / deviations[coarse]
        between[fine, coarse] = between[coarse, fine] = largest
    return between


def report(
    process: "Process", wavelet: WaveletFilter, n_levels: int, max_lag: int, n: int | None
) -> DecorrelationResult:
    """Compute and label the correlations and SDFs of the levels of `process`."""
    levels = range(1, n_levels + 1)
    filters = [theory.increment_filter(wavelet, level, process._order) for level in levels]
    covariances = _within_levels(process, filters, max_lag)
    variances = covariances[:, 0]
    within = covariances / variances[:, None]
    between = _between_levels(process, filters, np.sqrt(variances), max_lag)
    sdf = partial(process._grid_sdf, spacing=POLE_WIDTH)
    sdfs = np.array([theory.node_sdf(sdf, wavelet, (level, 1)) for level in levels])
    dataset = xr.Dataset(
        {
            "within": (("level", "lag"), within),
            "between": (("level", "other_level"), between),
            "lag_one": ("level", within[:, 1]),
            "largest_between": ("level", (between - np.eye(n_levels)).max(axis=1)),
            "sdf": (("level", "frequency"), sdfs),
            "dynamic_range": ("level", theory.dynamic_range(sdfs), {"units": "dB"}),
        },
        {
            **level_coords(TimeAxis("time", 1), n_levels),
            "other_level": np.array(levels),
            "lag": np.arange(max_lag + 1),
            "frequency": theory.NODE_FREQUENCIES,
        },
        {
            "process": repr(process),
            **wavelet_setting(wavelet),
            "skwave_version": __version__,
            "format_version": FORMAT_VERSION,
        },
    )
    if n is not None:
        matrix = theory.dwt_correlation_matrix(process.acvs(n - 1), wavelet, n_levels)
        scheme = Dwt(wavelet, n_levels, n)
        names = np.array([band.name for band in scheme.bands])[scheme.coefficients.band]
        dataset["matrix"] = ("coefficient", "other_coefficient"), matrix
        dataset.coords["band"] = "coefficient", names
    return DecorrelationResult(dataset)
