"""Axes, colours and labels."""

from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The colours of Okabe and Ito (2008), which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_LINES = ("-", "--", ":", "-.")


def get_axes(ax: "Axes | None") -> "Axes":
    """Return `ax`, or the axes of a new figure."""
    if ax is None:
        import matplotlib.pyplot as plt

        _, ax = plt.subplots(layout="constrained")
    return ax


def style(number: int) -> dict[str, Any]:
    """Return the colour and line of the curve with this number."""
    return {
        "color": COLOURS[number % len(COLOURS)],
        "linestyle": _LINES[number // len(COLOURS) % len(_LINES)],
    }


def plain(text: object) -> str:
    """Keep a user's name as text: no mathematics, and not hidden from legends."""
    text = str(text).replace("$", r"\$")
    return f" {text}" if text.startswith("_") else text


def label(array: xr.DataArray, name: str | None = None) -> str:
    """Write an axis label with its units."""
    name = name or str(array.attrs.get("long_name", array.name))
    units = array.attrs.get("units")
    return plain(f"{name} ({units})" if units else name)


def drawable(times: Any) -> np.ndarray:
    """Return time labels in a type that matplotlib draws: cftime dates as decimal years."""
    values = np.atleast_1d(np.asarray(times))
    if values.dtype == object:
        return xr.DataArray(values).dt.decimal_year.values
    if values.dtype.kind == "m":
        return values / np.timedelta64(1, "s")
    return values


def time_axis(ax: "Axes", times: xr.DataArray, name: str) -> None:
    """Label an x axis on which `drawable` times lie."""
    ax.set_xlabel(plain(f"{name} (second)") if times.dtype.kind == "m" else label(times, name))
    if times.dtype.kind == "M":
        from matplotlib import dates

        locator = dates.AutoDateLocator(minticks=3, maxticks=7)
        ax.xaxis.set(major_locator=locator, major_formatter=dates.ConciseDateFormatter(locator))


def scale_axis(ax: "Axes", scale: xr.DataArray) -> None:
    """Make the x axis logarithmic, with ticks at the scales."""
    ax.set_xscale("log", base=2)
    ticks = scale.values[:: 1 + scale.size // 9]
    ax.set_xticks(ticks, [f"{tick:.6g}" if tick >= 1e3 else f"{tick:.3g}" for tick in ticks])
    ax.set_xticks([], minor=True)
    ax.set_xlabel(label(scale, "scale"))


def finish(ax: "Axes", title: object = "", crowded: bool = False) -> "Axes":
    """Add the title, and a legend if anything is labelled."""
    if title:
        ax.set_title(plain(title))
    n_entries = len(ax.get_legend_handles_labels()[1])
    if crowded or n_entries > 4:  # there is no room inside
        ax.legend(fontsize="small", loc="upper left", bbox_to_anchor=(1, 1))
    elif n_entries:
        ax.legend(fontsize="small")
    return ax
