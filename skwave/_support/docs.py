"""Docstring entries of the shared parameters, so that each is described once."""

import functools
import inspect
import re
import textwrap
from collections.abc import Callable
from typing import Any, TypeVar

_Documented = TypeVar("_Documented")
_ENTRIES = {
    "x": """x : array-like, Series, DataFrame or DataArray
    One series or many, without inner gaps. See `dim` for where time runs.""",
    "wavelet": """wavelet : str, pywt.Wavelet or array-like
    An orthonormal wavelet; see :func:`skwave.filters.wavelet_filter`.""",
    "n_levels": """n_levels : int, optional
    The depth. By default the deepest that the method supports on this length.""",
    "boundary": """boundary : {"periodic", "reflection"}
    Whether the series wraps around, or is followed by its mirror image.""",
    "align": """align : bool
    Shift each band so that coefficients line up with the events they describe.
    Aligned coefficients depend on later values.""",
    "dim": """dim : str or int, optional
    Where time runs. By default the last axis of an array, the time dimension of a
    DataArray, or down the rows of a DataFrame that has a time index.""",
    "field_dim": """dim : str, int or pair, optional
    Where time runs, or the two dimensions of a field. By default the last axis of an
    array, the time dimension of a DataArray, or down the rows of a DataFrame that has
    a time index.""",
    "channel_dim": """channel_dim : str or int, optional
    A dimension of channels, such as 1 for (cases, channels, time). `transform` puts their
    features side by side, in one row for each case.""",
    "sampling_interval": """sampling_interval : float or timedelta, optional
    The step between values. By default it is read from the time labels.""",
    "season": """season : "auto", float, duration, list of these, or None
    Cycles to allow for. "auto" takes the year, and the day, from the dates, and none without
    dates. A number is a period in the unit of time. The data choose the harmonics.""",
    "alpha": """alpha : float
    The level of tests. Intervals cover ``1 - alpha``.""",
    "nan_policy": """nan_policy : {"omit", "raise"}
    Use what the gaps leave, or refuse missing values. Nothing is filled in.""",
    "log": """log : bool
    Whether `transform` gives log variances. Zero is floored, so the log is finite.""",
    "random_state": """random_state : int, Generator or RandomState, optional
    Fixes the random draws, whatever the number of threads.""",
    "processes": """n_jobs : int, optional
    The number of workers, as in joblib. A large batch gets processes, and a small one threads.
progress : bool
    Whether to show a progress bar.""",
    "plot": """ax : matplotlib.axes.Axes, optional
    By default, those of a new figure. Results on the same axes get their own colours.
label : str, optional
    The name of this result in the legend.
color : color, optional
    Its colour. Further curves get paler shades of it. A map keeps its colour scale.""",
    "level": """level : int, optional
    For a result with levels: draw only this one.""",
    "workers": """n_jobs : int, optional
    The number of threads, as in joblib.
progress : bool
    Whether to show a progress bar.""",
}


def shared_docs(documented: _Documented) -> _Documented:
    """Replace each line ``$name`` of a docstring by the entry of that name."""
    documented.__doc__ = re.sub(
        r"^( *)\$(\w+)$",
        lambda match: textwrap.indent(_ENTRIES[match[2]], match[1]),
        documented.__doc__ or "",
        flags=re.MULTILINE,
    )
    return documented


def described(method: Callable[..., Any], description: str) -> Callable[..., Any]:
    """Return an inherited method, with a description of its own above its parameters."""

    @functools.wraps(method)
    def same(*args: Any, **options: Any) -> Any:
        return method(*args, **options)

    _, heading, rest = inspect.cleandoc(method.__doc__ or "").partition("Parameters\n")
    same.__doc__ = f"{inspect.cleandoc(description)}\n\n{heading}{rest}"
    return same
