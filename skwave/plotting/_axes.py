"""Axes, colours and labels."""

import re
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from skwave._types import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The colours of Okabe and Ito (2008), which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_LINES = ("-", "--", ":", "-.")
_POWER = re.compile(r"(?:\^|\*\*)(-?\d+)(?![.\d])")
_CF_POWER = re.compile(r"(?<=[a-zA-Z])(?=-\d(?:\W|$))")  # the place of the caret in "m s-1"
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")

# As many as fit on a figure of the default size.
_MOST_TIME_TICKS = 7
_MOST_SCALE_TICKS = 8
_MOST_ENTRIES_INSIDE = 4  # of a legend
_BESIDE = "beside"  # marks a legend that must stay out of the axes


def get_axes(ax: "Axes | None") -> "Axes":
    """Return `ax`, or the axes of a new figure."""
    if ax is None:
        import matplotlib.pyplot as plt

        _, ax = plt.subplots(layout="constrained")
    return ax


def style(number: int) -> dict[str, Any]:
    """Return the colour and line of the curve with this number."""
    n_rounds, colour = divmod(number, len(COLOURS))  # the line changes when the colours run out
    return {"color": COLOURS[colour], "linestyle": _LINES[n_rounds % len(_LINES)]}


def dashes(number: int) -> Any:
    """Return the line with this number: solid, and then with ever shorter dashes and dots."""
    if number < len(_LINES):
        return _LINES[number]
    return 0, (5, 1.5, *(1, 1.5) * (number - len(_LINES) + 2))


def plain(text: object) -> str:
    """Keep a user's name as text: no mathematics, and not hidden from legends."""
    text = str(text).replace("$", r"\$")
    return f" {text}" if text.startswith("_") else text


def typeset(text: object) -> str:
    """Do as `plain`, and raise powers: cm^2 becomes cm²."""
    return plain(_POWER.sub(lambda power: power[1].translate(_SUPERSCRIPTS), str(text)))


def label(array: xr.DataArray, name: str | None = None) -> str:
    """Write an axis label with its units."""
    name = name or str(array.attrs.get("long_name", array.name))
    units = array.attrs.get("units")
    if not units:
        return plain(name)
    return f"{plain(name)} ({typeset(_CF_POWER.sub(r'^', str(units)))})"


def _is_text(values: Array) -> bool:
    if values.dtype == object:
        return any(isinstance(value, str) for value in values.flat)
    return values.dtype.kind in "UT"


def drawable(times: ArrayLike) -> Array:
    """Return time labels in a type that matplotlib draws: cftime dates as decimal years.

    matplotlib places text in the order in which it first meets it. So call `time_axis` with all
    the labels before drawing at only some of them.
    """
    values = np.atleast_1d(np.asarray(times))
    if _is_text(values):
        return np.array([plain(value) for value in values.flat], str).reshape(values.shape)
    if values.dtype == object:
        return xr.DataArray(values).dt.decimal_year.values
    if values.dtype.kind == "m":
        return values / np.timedelta64(1, "s")
    return values


def time_axis(ax: "Axes", times: xr.DataArray, name: str) -> None:
    """Label an x axis on which `drawable` times lie."""
    from matplotlib import dates, ticker

    if times.dtype.kind == "m":
        ax.set_xlabel(plain(f"{name} (second)"))
    else:
        ax.set_xlabel(label(times, name))
    if times.dtype.kind == "M":
        locator = dates.AutoDateLocator(minticks=3, maxticks=_MOST_TIME_TICKS)
        ax.xaxis.set(major_locator=locator, major_formatter=dates.ConciseDateFormatter(locator))
    elif _is_text(times.values):
        ax.xaxis.update_units(drawable(times.values).ravel())
        # By default, every label would get a tick.
        ax.xaxis.set_major_locator(ticker.MaxNLocator(_MOST_TIME_TICKS - 1, integer=True))


def _scale_label(scale: float) -> str:
    """Write three digits, but 1024 in full rather than as 1.02e+03."""
    if scale >= 1000:
        return f"{scale:.6g}"
    return f"{scale:.3g}"


def scale_axis(ax: "Axes", scale: xr.DataArray) -> None:
    """Make the x axis logarithmic, with ticks at the scales."""
    ax.set_xscale("log", base=2)
    stride = 1 + scale.size // (_MOST_SCALE_TICKS + 1)
    ticks = scale.values[::stride]
    ax.set_xticks(ticks, [_scale_label(tick) for tick in ticks])
    ax.set_xticks([], minor=True)
    ax.set_xlabel(label(scale, "scale"))


def finish(ax: "Axes", title: object = "", crowded: bool = False) -> "Axes":
    """Add the title, and a legend if anything is labelled."""
    if title:
        ax.set_title(plain(title))
    redraw_legend(ax, crowded)
    return ax


def redraw_legend(ax: "Axes", crowded: bool = False) -> None:
    """List each entry once: inside if there is room, beside many curves, and under a map."""
    from matplotlib.collections import QuadMesh

    handles, names = ax.get_legend_handles_labels()
    entries = dict(zip(names, handles, strict=True))
    if not entries:
        return
    old = ax.get_legend()
    place: dict[str, Any] = {}
    if ax.images or any(isinstance(one, QuadMesh) for one in ax.collections):
        place = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.14), "frameon": False}
    elif crowded or len(entries) > _MOST_ENTRIES_INSIDE or (old and old.get_gid() == _BESIDE):
        place = {"loc": "upper left", "bbox_to_anchor": (1, 1)}
    legend = ax.legend(entries.values(), entries, fontsize="small", **place)
    legend.set_gid(_BESIDE if place else "inside")
