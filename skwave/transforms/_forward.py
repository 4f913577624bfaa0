"""Transform any container into a DataArray that remembers how it was made."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from skwave._base.analysis import Analysis, Dimension, Needs, Output, Work, single_output
from skwave._base.labelling import VERSIONS, as_attribute
from skwave._base.level_labels import depth_settings
from skwave._base.runner import Caller, run_values
from skwave._input.batch import Batch
from skwave._input.containers import Dim
from skwave._input.reader import read
from skwave._types import Array
from skwave._wavelets.depth import per_axis
from skwave._wavelets.schemes import Dwt, Modwt, ModwtMra, Scheme
from skwave.transforms._coordinates import RESERVED, name_axes, sizes_of
from skwave.transforms._settings import make_scheme


def _transform_fields(down: Scheme, across: Scheme, x: Array) -> Array:
    """Transform the rows and then the columns, into (field, band y, band x, y, x)."""
    n, height, width = x.shape
    rows = across.forward(x.reshape(-1, width)).reshape(n, height, *across.shape)
    out = np.empty((n, down.shape[0], across.shape[0], down.shape[1], across.shape[1]), x.dtype)
    for band in range(across.shape[0]):
        columns = down.forward(rows[:, :, band].transpose(0, 2, 1).reshape(-1, height))
        out[:, :, band] = columns.reshape(n, -1, *down.shape).transpose(0, 2, 3, 1)
    return out


def _attrs(schemes: list[Scheme], batch: Batch) -> dict[str, Any]:
    """Return what the data were, and all that the inverse needs."""
    first, depths = schemes[0], tuple(scheme.n_levels for scheme in schemes)
    settings: dict[str, Any] = {}
    if batch.long_name:
        settings["long_name"] = batch.long_name
    settings |= {
        **batch.units_attr(1),
        "transform": first.name,
        **depth_settings(first.wavelet, depths if batch.is_field else depths[0]),
        "boundary": first.boundary,
        "align": first.align,
    }
    if first.basis:
        settings["basis"] = np.ravel(first.basis)
    settings |= {
        "dim": [axis.name for axis in batch.axes],
        "axis": batch.layout.core,
        "length": [axis.size for axis in batch.axes],
        **VERSIONS,
    }
    return {name: as_attribute(value) for name, value in settings.items()}


def transform(
    kind: type[Scheme], x: Any, dim: Dim, sampling_interval: Any, n_levels: Any, **options: Any
) -> xr.DataArray:
    """Read x, transform it and label the coefficients."""
    takes_fields = kind is Modwt or issubclass(kind, ModwtMra)
    batch = read(x, dim, sampling_interval, fields=takes_fields).trimmed()
    if not batch.is_field and batch.axis.name in RESERVED:
        batch = batch.avoiding({batch.axis.name}, time_too=True)
    schemes = [
        make_scheme(kind, axis.size, n_levels=depth, **options)
        for axis, depth in zip(batch.axes, per_axis(n_levels, len(batch.axes)), strict=True)
    ]
    named = name_axes(schemes, [axis.name for axis in batch.axes])
    sizes = sizes_of(named)
    function: Callable[[Array], Array] = schemes[0].forward
    if batch.is_field:
        function = partial(_transform_fields, schemes[0], schemes[1])
    dims = tuple(Dimension(name, size) for name, size in sizes.items())
    analysis = Analysis(
        single_output(function),
        {"values": Output("coefficients", dims, kind="data")},
        Needs(gaps="refuse"),
        work=Work.STREAMED,
    )
    values = run_values(analysis, batch, Caller(kind.name))

    coords: dict[str, xr.Variable] = {}
    for names, axis in zip(named, batch.axes, strict=True):
        coords |= names.coords(axis)
    batch = batch.avoiding({*coords, *sizes})
    array = xr.DataArray(
        values,
        {**batch.coords, **coords},
        (*batch.dims, *sizes),
        batch.name or None,
        _attrs(schemes, batch),
    )
    return array.set_xindex("band") if issubclass(kind, Dwt) else array
