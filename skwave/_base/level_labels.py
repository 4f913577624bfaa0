"""The coordinates and attributes that describe levels and bands."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from skwave._base.analysis import Dimension
from skwave._input.time_axis import TimeAxis
from skwave.filters import WaveletFilter, wavelet_filter


def suffixes(axes: tuple[TimeAxis, ...]) -> list[str]:
    """Return what follows a name such as ``level`` for each axis: ``_y`` and ``_x`` in a field."""
    return [f"_{axis.name}" if len(axes) == 2 else "" for axis in axes]


def wavelet_setting(wavelet: WaveletFilter) -> dict[str, Any]:
    """Return the attrs from which the filter can be rebuilt."""
    if wavelet.name == "custom":
        return {"wavelet": wavelet.name, "scaling_coefficients": wavelet.scaling}
    return {"wavelet": wavelet.name}


def depth_settings(wavelet: WaveletFilter, n_levels: int | tuple[int, ...]) -> dict[str, Any]:
    """Return the attrs that record the filter and the depth in use."""
    return {**wavelet_setting(wavelet), "n_levels": n_levels}


def stored_wavelet(attrs: Mapping[Any, Any]) -> WaveletFilter:
    """Undo `wavelet_setting`."""
    return wavelet_filter(attrs.get("scaling_coefficients", attrs["wavelet"]))


def frequency_attrs(axis: TimeAxis, long_name: str) -> dict[str, str]:
    """Return the attrs of a frequency along `axis`."""
    if not axis.unit:
        return {"long_name": long_name}
    return {"long_name": long_name, "units": f"1/{axis.unit}"}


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
    attrs = {"long_name": "scale"}
    if axis.unit:
        attrs["units"] = axis.unit
    return xr.Variable(dim, np.asarray(samples) * axis.step, attrs)


def level_coords(axis: TimeAxis, n_levels: int, suffix: str = "") -> dict[str, xr.Variable]:
    """Return the coordinate ``level`` with its scales and bands."""
    dim, levels = f"level{suffix}", np.arange(1, n_levels + 1)
    return {
        dim: xr.Variable(dim, levels),
        f"scale{suffix}": scale_coordinate(axis, dim, 2.0 ** (levels - 1)),
        **band_limits(axis, dim, 0.5 ** (levels + 1), 0.5**levels, suffix),
    }


def level_dimension(axis: TimeAxis, n_levels: int, suffix: str = "") -> Dimension:
    """Declare the dimension ``level`` of an output."""
    return Dimension(f"level{suffix}", n_levels, level_coords(axis, n_levels, suffix))
