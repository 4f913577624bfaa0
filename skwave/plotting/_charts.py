"""The kinds of chart that results share."""

import warnings
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from skwave._types import Array
from skwave.plotting._axes import COLOURS, label, plain, style
from skwave.plotting._maps import FEW, Scale, Significance, draw_map, is_grid

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_DOTS = 24  # series that get a line each in a chart of dots
_MARKED_BELOW = 30  # points on a curve; with more, markers would hide it
_MOST_BINS = 40
_MARKERS = "os^Dv"
_DODGE = 1.06  # the factor between intervals that would otherwise lie on one another
_MOST_HEADROOM = 1000  # times the largest estimate, on a logarithmic axis


def each_series(
    dataset: xr.Dataset, dims: Sequence[str]
) -> Iterator[tuple[str | None, xr.Dataset]]:
    """Yield the name and the part of each series."""
    for index in np.ndindex(*(dataset.sizes[dim] for dim in dims)):
        part = dataset.isel(dict(zip(dims, index, strict=True)))
        names = []
        for dim, position in zip(dims, index, strict=True):
            if dim in part.coords:
                names.append(str(part[dim].values))
            else:
                names.append(f"{dim} {position}")
        name = plain(", ".join(names)) if names else None
        yield name, part


def draw_spread(
    ax: "Axes", x: ArrayLike, values: xr.DataArray, dims: Sequence[str], what: str = "series"
) -> None:
    """Draw the median over many series, and the band that holds 80% of them."""
    rows = values.transpose(*dims, ...).values.reshape(-1, np.size(x))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # a level where every series is NaN
        low, middle, high = np.nanquantile(rows, [0.1, 0.5, 0.9], axis=0)
    ax.fill_between(x, low, high, color=COLOURS[0], alpha=0.25, lw=0, label=f"10% to 90% of {what}")
    marker = "o" if np.size(x) < _MARKED_BELOW else None
    n_drawn = np.isfinite(rows).any(axis=1).sum()
    ax.plot(x, middle, marker=marker, color=COLOURS[0], label=f"median of {n_drawn:,} {what}")


def _dodge(number: int) -> float:
    """Return the factor that moves successive curves aside: not at all, right, left, and so on."""
    steps = (number + 1) // 2
    if number % 2:
        return _DODGE**steps
    return _DODGE**-steps


def draw_intervals(
    ax: "Axes",
    x: ArrayLike,
    values: Sequence[ArrayLike],
    name: str | None = None,
    line: bool = True,
) -> None:
    """Draw (estimate, lower, upper) on a logarithmic x axis, beside what is there already."""
    estimate, lower, upper = values
    number = sum(artist.get_gid() == "estimate" for artist in ax.lines)
    shifted = np.asarray(x) * _dodge(number)
    look = style(number)
    if not line:
        look["linestyle"] = "none"
    marker = _MARKERS[number % len(_MARKERS)]
    ax.plot(shifted, estimate, marker=marker, ms=5, gid="estimate", label=name, **look)
    ax.vlines(shifted, lower, upper, color=look["color"], lw=1.3)


def draw_by_scale(
    ax: "Axes", dataset: xr.Dataset, name: str, dims: Sequence[str], x: ArrayLike
) -> None:
    """Draw a variable with its intervals for a few series, or its spread for many."""
    if dataset[name].size > FEW * np.size(x):
        draw_spread(ax, x, dataset[name], dims)
    else:
        for series, part in each_series(dataset, dims):
            draw_intervals(ax, x, (part[name], part["lower"], part["upper"]), series)
    ax.set_ylabel(label(dataset[name]))


def log_y(ax: "Axes", values: xr.DataArray) -> None:
    """Make the y axis logarithmic, and keep very wide intervals from squashing the estimates."""
    positive = values.values[values.values > 0]
    if positive.size:
        ax.set_yscale("log")
        ax.autoscale(axis="y")  # anew, since an earlier result on these axes has fixed the limits
        low, high = ax.get_ylim()
        smallest = min(ax.dataLim.minposy, positive.min())
        earlier = [np.nanmax(np.asarray(line.get_ydata(), float), initial=0) for line in ax.lines]
        largest = max([positive.max(), *earlier])
        ax.set_ylim(max(low, smallest / 2), min(high, largest * _MOST_HEADROOM))


def _draw_dots(
    ax: "Axes", dataset: xr.Dataset, name: str, significance: Significance | None
) -> None:
    """Draw each series on a line of its own, with its interval if it has one."""
    values = dataset[name].values.ravel()
    rows = np.arange(values.size)
    colour = COLOURS[0]
    ax.plot(values, rows, "o", color=colour)
    if significance is not None and not significance.alone.all():
        hollow = ~significance.alone.values.ravel()
        ax.plot(
            values[hollow], rows[hollow], "o", color=colour, mfc="white", label="not significant"
        )
    if "lower" in dataset:
        lower, upper = (dataset[bound].values.ravel() for bound in ("lower", "upper"))
        ax.hlines(rows, lower, upper, color=colour)
    dims = [str(dim) for dim in dataset[name].dims]
    ax.set_yticks(rows, [series or "" for series, _ in each_series(dataset[[name]], dims)])
    ax.invert_yaxis()
    ax.set_ylabel("series")


def _draw_histogram(ax: "Axes", values: Array) -> None:
    n_bins = min(round(values.size**0.5) + 3, _MOST_BINS)  # the square-root rule, and a few more
    ax.hist(values[np.isfinite(values)], bins=n_bins, color=COLOURS[0])
    ax.set_ylabel("number of series")


def draw_across_series(
    ax: "Axes",
    dataset: xr.Dataset,
    name: str,
    significance: Significance | None = None,
    scale: Scale = "linear",
) -> None:
    """Draw one number for each series: as a map, as dots with intervals, or as a histogram."""
    values = dataset[name]
    if is_grid(values):
        draw_map(ax, values, significance, scale)
        return
    if values.size <= _MOST_DOTS:
        _draw_dots(ax, dataset, name, significance)
    else:
        _draw_histogram(ax, values.values)
    ax.set_xlabel(label(values))
    ax.locator_params(axis="x", nbins=5)
