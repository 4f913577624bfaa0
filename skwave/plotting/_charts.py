"""The kinds of chart that results share."""

import warnings
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from skwave.plotting._axes import COLOURS, label, plain, style

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FEW = 6  # series that are drawn one by one


def each_series(
    dataset: xr.Dataset, dims: Sequence[str]
) -> Iterator[tuple[str | None, xr.Dataset]]:
    """Yield the name and the part of each series."""
    for index in np.ndindex(*(dataset.sizes[dim] for dim in dims)):
        part = dataset.isel(dict(zip(dims, index, strict=True)))
        names = [
            str(part[dim].values) if dim in part.coords else f"{dim} {i}"
            for dim, i in zip(dims, index, strict=True)
        ]
        yield plain(", ".join(names)) if names else None, part


def draw_spread(
    ax: "Axes", x: Any, values: xr.DataArray, dims: Sequence[str], what: str = "series"
) -> None:
    """Draw the median over many series, and the band that holds 80% of them."""
    rows = values.transpose(*dims, ...).values.reshape(-1, np.size(x))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # a level where every series is NaN
        low, middle, high = np.nanquantile(rows, [0.1, 0.5, 0.9], axis=0)
    ax.fill_between(x, low, high, color=COLOURS[0], alpha=0.25, lw=0, label=f"10% to 90% of {what}")
    marker = "o" if np.size(x) < 30 else None
    ax.plot(
        x,
        middle,
        marker=marker,
        color=COLOURS[0],
        label=f"median of {np.isfinite(rows).any(axis=1).sum():,} {what}",
    )


def draw_intervals(
    ax: "Axes", x: Any, values: Sequence[Any], name: str | None = None, line: bool = True
) -> None:
    """Draw (estimate, lower, upper) on a logarithmic x axis, beside what is there already."""
    number = sum(artist.get_gid() == "estimate" for artist in ax.lines)
    shifted = np.asarray(x) * 1.06 ** ((number + 1) // 2 * (-1) ** (number + 1))
    look = style(number) if line else {**style(number), "linestyle": "none"}
    ax.plot(
        shifted, values[0], marker="os^Dv"[number % 5], ms=5, gid="estimate", label=name, **look
    )
    ax.vlines(shifted, values[1], values[2], color=look["color"], lw=1.3)


def draw_by_scale(ax: "Axes", dataset: xr.Dataset, name: str, dims: Sequence[str], x: Any) -> None:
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
        low, high = ax.get_ylim()
        ax.set_ylim(
            max(low, min(ax.dataLim.minposy, positive.min()) / 2), min(high, positive.max() * 1e3)
        )


def draw_map(ax: "Axes", values: xr.DataArray, significant: xr.DataArray | None) -> None:
    """Draw a 2-D variable with a colour bar, and dots where it is `significant`."""
    ticks = []
    for dim in values.dims:
        numeric = values[dim].dtype.kind in "iuf"
        ticks.append(values[dim].values if numeric else np.arange(values.sizes[dim]))
    mesh = ax.pcolormesh(ticks[1], ticks[0], values.values, shading="nearest")
    if significant is not None and significant.any():
        rows, columns = np.nonzero(significant.values)
        dots: dict[str, Any] = {
            "ms": 3,
            "mfc": "white",
            "mec": "black",
            "mew": 0.4,
            "label": "significant",
        }
        ax.plot(ticks[1][columns], ticks[0][rows], "o", **dots)
    ax.figure.colorbar(mesh, ax=ax, label=label(values))
    ax.set(ylabel=label(values[values.dims[0]]), xlabel=label(values[values.dims[1]]))


def draw_across_series(
    ax: "Axes", dataset: xr.Dataset, name: str, significant: xr.DataArray | None = None
) -> None:
    """Draw one number for each series: as a map, as dots with intervals, or as a histogram."""
    values = dataset[name]
    if values.ndim == 2 and min(values.shape) > 1:
        draw_map(ax, values, significant)
    elif values.size <= 4 * FEW:
        names = [series for series, _ in each_series(dataset[[name]], list(map(str, values.dims)))]
        rows = np.arange(values.size)
        ax.plot(values.values.ravel(), rows, "o", color=COLOURS[0])
        if significant is not None and not significant.all():
            hollow = ~significant.values.ravel()
            ax.plot(
                values.values.ravel()[hollow],
                rows[hollow],
                "o",
                color=COLOURS[0],
                mfc="white",
                label="not significant",
            )
        if "lower" in dataset:
            lower, upper = (dataset[bound].values.ravel() for bound in ("lower", "upper"))
            ax.hlines(rows, lower, upper, color=COLOURS[0])
        ax.set_yticks(rows, [series or "" for series in names])
        ax.invert_yaxis()
        ax.set(xlabel=label(values), ylabel="series")
        ax.locator_params(axis="x", nbins=5)
    else:
        ax.hist(
            values.values[np.isfinite(values.values)],
            bins=min(40, round(values.size**0.5) + 3),
            color=COLOURS[0],
        )
        ax.set(xlabel=label(values), ylabel="number of series")
        ax.locator_params(axis="x", nbins=5)
