"""How deep to go, and how levels are labelled."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from skwave._base.checks import check_count, check_length
from skwave._base.time_axis import TimeAxis
from skwave.filters import WaveletFilter, wavelet_filter

BOUNDARIES = ("periodic", "reflection")
_DEEPEST = 62


def choose_depth(
    n_levels: int | None,
    n: int,
    needed: Callable[[int], int],
    wavelet: WaveletFilter,
    shallowest: int = 1,
    preferred: Callable[[int], int] | None = None,
    whole: Callable[[int], float] | None = None,
) -> int:
    """Check `n_levels` against the length `needed` at each level, or pick the deepest.

    If given, `preferred` is the larger length that a level needs to be picked by default.
    With gaps, `whole` counts the windows of a width that are left, and a level needs as many.
    """
    depth = shallowest if n_levels is None else check_count("n_levels", n_levels, shallowest)
    deepest = shallowest - 1
    while deepest < _DEEPEST and needed(deepest + 1) <= n:
        deepest += 1
    remedies = [f"n_levels={deepest}"] * (deepest >= shallowest)
    if wavelet.length > 2 and needed(shallowest) > 2**shallowest:
        remedies.append("a shorter wavelet such as 'haar'")
    if shallowest > 2:
        remedies.append("a lower min_level")
    if n < 16:
        remedies.append("dim=0 if the series are the columns")
    purpose = f"level {depth} with wavelet={wavelet.name!r}"
    check_length(n, needed(min(depth, _DEEPEST)), purpose, " or ".join(remedies))
    while n_levels is None and depth < deepest and (preferred or needed)(depth + 1) <= n:
        width = wavelet.width(depth + 1)
        if whole and whole(width) < max((preferred or needed)(depth + 1) - width, 2 ** (depth + 1)):
            break
        depth += 1
    return depth


def per_axis(n_levels: Any, n_axes: int) -> tuple[Any, ...]:
    """Give `n_levels` for each axis. A field may have a pair."""
    if n_axes == 2 and isinstance(n_levels, tuple | list) and len(n_levels) == 2:
        return tuple(n_levels)
    return (n_levels,) * n_axes


def suffixes(axes: tuple[TimeAxis, ...]) -> list[str]:
    """Return what follows a name such as ``level`` for each axis: ``_y`` and ``_x`` in a field."""
    return [f"_{axis.name}" if len(axes) == 2 else "" for axis in axes]


def dwt_length(wavelet: WaveletFilter, level: int, count: int) -> int:
    """Return the length that gives `count` nonboundary DWT coefficients at `level`."""
    return (wavelet.n_boundary(level, "dwt") + count) * 2**level


def wavelet_setting(wavelet: WaveletFilter) -> dict[str, Any]:
    """Return the attrs from which the filter can be rebuilt."""
    custom = {"scaling_coefficients": wavelet.scaling} if wavelet.name == "custom" else {}
    return {"wavelet": wavelet.name, **custom}


def stored_wavelet(attrs: Mapping[Any, Any]) -> WaveletFilter:
    """Undo `wavelet_setting`."""
    return wavelet_filter(attrs.get("scaling_coefficients", attrs["wavelet"]))


def frequency_attrs(axis: TimeAxis, long_name: str) -> dict[str, str]:
    """Return the attrs of a frequency along `axis`."""
    return {"long_name": long_name, **({"units": f"1/{axis.unit}"} if axis.unit else {})}


def band_limits(
    axis: TimeAxis, dim: str, low: ArrayLike, high: ArrayLike, suffix: str = ""
) -> dict[str, xr.Variable]:
    """Turn frequency limits in cycles a sample into coordinates in the data's units."""
    return {
        f"frequency_{side}{suffix}": xr.Variable(
            dim, np.asarray(limit) / axis.step, frequency_attrs(axis, f"{side} edge of the band")
        )
        for side, limit in (("low", low), ("high", high))
    }


def scale_coordinate(axis: TimeAxis, dim: str, samples: ArrayLike) -> xr.Variable:
    """Turn scales in samples into a coordinate in the data's units."""
    attrs = {"long_name": "scale", **({"units": axis.unit} if axis.unit else {})}
    return xr.Variable(dim, np.asarray(samples) * axis.step, attrs)


def level_coords(
    axis: TimeAxis, n_levels: int, suffix: str = "", first: int = 1
) -> dict[str, xr.Variable]:
    """Return the dimension ``level`` with its scales and bands."""
    dim, levels = f"level{suffix}", np.arange(first, n_levels + 1)
    return {
        dim: xr.Variable(dim, levels),
        f"scale{suffix}": scale_coordinate(axis, dim, 2.0 ** (levels - 1)),
        **band_limits(axis, dim, 0.5 ** (levels + 1), 0.5**levels, suffix),
    }
