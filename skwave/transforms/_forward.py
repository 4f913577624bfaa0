"""Transform any container into a DataArray that remembers how it was made."""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any, NamedTuple, cast

import numpy as np
import xarray as xr

from skwave._base.analysis import Analysis, Dimension, Needs, Output, Work, single_output
from skwave._base.labelling import VERSIONS, as_attribute
from skwave._base.level_labels import depth_settings
from skwave._base.runner import Caller, run_values
from skwave._base.shortcut import is_small_array
from skwave._input.batch import Batch
from skwave._input.containers import Dim
from skwave._input.reader import read
from skwave._input.screening import screen
from skwave._types import Array
from skwave._wavelets.depth import per_axis
from skwave._wavelets.schemes import Dwt, Modwt, ModwtMra, Scheme
from skwave.transforms._coordinates import RESERVED, AxisNames, name_axes, sizes_of
from skwave.transforms._settings import make_scheme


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


def _label(values: Any, named: list[AxisNames], batch: Batch) -> xr.DataArray:
    coords: dict[Any, xr.Variable] = {}
    indexes: dict[Any, xr.Index] = {}
    for names, axis in zip(named, batch.axes, strict=True):
        own_coords, own_indexes = names.coords(axis)
        coords |= own_coords
        indexes |= own_indexes
    sizes = sizes_of(named)
    batch = batch.avoiding({*coords, *sizes})
    plain = xr.Coordinates({name: one for name, one in coords.items() if name not in indexes})
    given = xr.Coordinates(batch.coords)
    labels = xr.Coordinates(
        {**given.variables, **coords, **plain.variables},
        {**given.xindexes, **indexes, **plain.xindexes},
    )
    attrs = _attrs([names.scheme for names in named], batch)
    bare = xr.DataArray(values, None, (*batch.dims, *sizes), batch.name or None, attrs)
    return bare.assign_coords(labels)  # the constructor would copy them


class _Transformed(NamedTuple):
    scheme: Scheme  # of the last axis
    coefficients: xr.DataArray


def _transform(
    kind: type[Scheme], x: Any, dim: Dim, sampling_interval: Any, n_levels: Any, **options: Any
) -> _Transformed:
    takes_fields = kind is Modwt or issubclass(kind, ModwtMra)
    batch = read(x, dim, sampling_interval, fields=takes_fields).trimmed()
    if not batch.is_field and batch.axis.name in RESERVED:
        batch = batch.avoiding({batch.axis.name}, time_too=True)
    schemes = [
        make_scheme(kind, axis.size, n_levels=depth, **options)
        for axis, depth in zip(batch.axes, per_axis(n_levels, len(batch.axes)), strict=True)
    ]
    named = name_axes(schemes, [axis.name for axis in batch.axes])
    function: Callable[[Array], Array] = schemes[0].forward
    if batch.is_field:
        down, across = cast(list[Modwt], schemes)
        function = partial(down.forward_fields, across)
    dims = tuple(Dimension(name, size) for name, size in sizes_of(named).items())
    analysis = Analysis(
        single_output(function),
        {"values": Output("coefficients", dims, kind="data")},
        Needs(gaps="refuse"),
        work=Work.STREAMED,
    )
    values = run_values(analysis, batch, Caller(kind.name))
    return _Transformed(schemes[-1], _label(values, named, batch))


@lru_cache(maxsize=16, typed=True)
def _of_zeros(
    kind: type[Scheme], shape: tuple[int, ...], n_levels: int | None, **options: Any
) -> _Transformed:
    return _transform(kind, np.zeros(shape), None, None, n_levels, **options)


def _like(template: _Transformed, x: Array) -> xr.DataArray:
    """Transform x, and copy the labels of another array of its shape: making them takes longer."""
    scheme, labelled = template
    values = scheme.forward(x.reshape(-1, scheme.n)).reshape(labelled.shape)
    array = labelled.copy(deep=False, data=values)
    for name, coordinate in array.coords.variables.items():
        if name not in labelled.xindexes:
            coordinate.data = coordinate.data.copy()
    return array


def transform(
    kind: type[Scheme], x: Any, dim: Dim, sampling_interval: Any, n_levels: Any, **options: Any
) -> xr.DataArray:
    """Read x, transform it and label the coefficients."""
    if kind in (Dwt, Modwt) and dim is None and sampling_interval is None and is_small_array(x):
        settings = (n_levels, *options.values())
        can_be_remembered = all(isinstance(one, str | int | None) for one in settings)
        if can_be_remembered and x.size > 1 and not screen(x):
            return _like(_of_zeros(kind, x.shape, n_levels, **options), x)
    return _transform(kind, x, dim, sampling_interval, n_levels, **options).coefficients
