"""The bands of one series' transform, aligned in time and ready to be drawn."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import xarray as xr

from skwave._types import Array
from skwave._wavelets import pyramid
from skwave._wavelets.schemes import Dwt, Modwpt, ModwtMra, Scheme
from skwave.transforms._coordinates import AxisNames
from skwave.transforms._inverse import has_its_bands


class Row(NamedTuple):
    """A band, or the series itself."""

    name: str
    times: Array
    values: Array
    boundary: Array  # the first and the last time of each region that the boundary rule affects


def _regions(times: Array, flags: Array) -> Array:
    turns = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return times.take(turns.reshape(-1, 2) - np.array([0, 1]))


def is_whole(w: xr.DataArray, names: AxisNames) -> bool:
    """Tell whether no coefficient has been dropped or moved along an axis."""
    shape = tuple(w.sizes.get(dim, 0) for dim in names.dims)
    return shape == names.scheme.shape and has_its_bands(w, names)


def lags(scheme: Scheme) -> list[int]:
    """Return by how many samples each band still lags the series."""
    if scheme.align or isinstance(scheme, ModwtMra):
        return [0] * len(scheme.bands)
    return [band.shift for band in scheme.bands]


def _series(scheme: Scheme, values: Array) -> Array:
    if isinstance(scheme, Modwpt):  # its first level is that of the MODWT, in the other order
        first = [np.roll(values[k], scheme.bands[k].shift * scheme.align) for k in (1, 0)]
        return pyramid.imodwt(np.array([first]), scheme.wavelet)[0, : scheme.n]
    return scheme.inverse(np.array(values[None]))[0]


def _undecimated_rows(scheme: Scheme, values: Array, is_boundary: Array, times: Array) -> list[Row]:
    rows = []
    for band, lag, own, flags in zip(scheme.bands, lags(scheme), values, is_boundary, strict=True):
        own, flags = (np.roll(one, -lag)[: scheme.n] for one in (own, flags))
        rows.append(Row(band.name, times, own, _regions(times, flags)))
    return rows


def _decimated_rows(scheme: Dwt, values: Array, times: Array) -> list[Row]:
    aligned = replace(scheme, align=True).coefficients
    if not scheme.align:
        values = values[aligned.order]
    rows = []
    for number, band in enumerate(scheme.bands):
        if band.name == "carried":
            continue
        # The mirror image and the carried values come after these.
        own = np.flatnonzero(aligned.band == number)[: scheme.n >> band.level]
        positions = aligned.times[own]
        nearby = np.interp(np.arange(scheme.n), positions, aligned.is_boundary[own]) >= 0.5
        rows.append(Row(band.name, times[positions], values[own], _regions(times, nearby)))
    return rows


def rows_of_whole(w: xr.DataArray, names: AxisNames) -> list[Row]:
    """Return the series that the coefficients stand for, and then each band, aligned with it."""
    scheme, values = names.scheme, w.transpose(*names.dims).values
    times = w[names.series_time].values[: scheme.n]
    series = Row("series", times, _series(scheme, values), times[:0])
    if isinstance(scheme, Dwt):
        return [series, *_decimated_rows(scheme, values, times)]
    is_boundary = w["is_boundary"].transpose(*names.dims).values
    return [series, *_undecimated_rows(scheme, values, is_boundary, times)]


def rows_of_part(w: xr.DataArray, names: AxisNames) -> list[Row]:
    """Return the bands that are left after a selection, at the times that they carry."""
    arrays = xr.broadcast(w, w[names.band], w[names.time], w["is_boundary"])
    values, bands, times, flags = (array.values.ravel() for array in arrays)
    rows = []
    for name in dict.fromkeys(bands):
        own = bands == name
        rows.append(Row(name, times[own], values[own], _regions(times[own], flags[own])))
    return rows
