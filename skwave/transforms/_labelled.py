"""Coefficients as DataArrays that remember how they were made, and the way back."""

from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from skwave._base.analysis import Analysis, Output, single_output
from skwave._base.labelling import FORMAT_VERSION, as_attribute
from skwave._base.level_labels import (
    band_limits,
    scale_coordinate,
    stored_wavelet,
    suffixes,
    wavelet_setting,
)
from skwave._base.runner import run_single
from skwave._input.batch import Batch
from skwave._input.reader import read
from skwave._input.time_axis import TimeAxis
from skwave._input.values import as_floats
from skwave._types import Array
from skwave._version import __version__
from skwave._wavelets.depth import per_axis
from skwave._wavelets.schemes import Dwt, Modwt, ModwtMra, Scheme
from skwave.transforms._settings import make_scheme

_INVERSES = {"dwt": "idwt", "modwt": "imodwt", "dwpt": "idwpt", "mra": '.sum("band")'}


def _forward(schemes: list[Scheme], x: Array) -> Array:
    if len(schemes) == 1:
        return schemes[0].forward(x)
    down, across = schemes
    n, height, width = x.shape
    rows = across.forward(x.reshape(-1, width)).reshape(n, height, *across.shape)
    out = np.empty((n, down.shape[0], across.shape[0], down.shape[1], across.shape[1]), x.dtype)
    for band in range(across.shape[0]):
        columns = down.forward(rows[:, :, band].transpose(0, 2, 1).reshape(-1, height))
        out[:, :, band] = columns.reshape(n, -1, *down.shape).transpose(0, 2, 3, 1)
    return out


def _inverse(schemes: list[Scheme], coefficients: Array) -> Array:
    def undo(scheme: Scheme, values: Array) -> Array:
        others = values.shape[: values.ndim - len(scheme.shape)]
        return scheme.inverse(values.reshape(-1, *scheme.shape)).reshape(*others, scheme.n)

    if len(schemes) == 1:
        return undo(schemes[0], coefficients)
    # (band y, band x, y, x) -> (band y, y, band x, x) -> (x, band y, y) -> (y, x)
    rows = undo(schemes[1], coefficients.swapaxes(-3, -2))
    return undo(schemes[0], np.moveaxis(rows, -1, -3)).swapaxes(-2, -1)


def _dims(scheme: Scheme, time: str, suffix: str) -> tuple[str, ...]:
    if isinstance(scheme, Dwt):
        return ("coefficient",)
    return f"band{suffix}", time if scheme.shape[1] == scheme.n else f"coefficient{suffix}"


def _coords(scheme: Scheme, axis: TimeAxis, suffix: str) -> dict[str, xr.Variable]:
    dims = _dims(scheme, axis.name, suffix)
    names, levels, scales, low, high, _ = map(np.array, zip(*scheme.bands, strict=True))
    which: Any = slice(None)
    if isinstance(scheme, Dwt):
        which, times, flags, _ = scheme.coefficients
    else:
        assert isinstance(scheme, Modwt)
        times, flags = scheme.times(), scheme.is_boundary()
    coords = {
        f"band{suffix}": xr.Variable(dims[0], names[which]),
        f"level{suffix}": xr.Variable(dims[0], levels[which]),
        f"scale{suffix}": scale_coordinate(axis, dims[0], scales[which]),
        **band_limits(axis, dims[0], low[which], high[which], suffix),
        axis.name: xr.Variable(dims[-1], axis.labels[times], dict(axis.attrs)),
        f"is_boundary{suffix}": xr.Variable(dims, flags),
    }
    if isinstance(scheme, Dwt):  # its own times skip some of the series' labels
        repeated = np.resize(axis.labels, times.size)
        coords[f"series_{axis.name}"] = xr.Variable(dims, repeated, dict(axis.attrs))
    return coords


def _settings(schemes: list[Scheme], batch: Batch) -> dict[str, Any]:
    first = schemes[0]
    settings = {
        "transform": first.name,
        **wavelet_setting(first.wavelet),
        "n_levels": [scheme.n_levels for scheme in schemes] if batch.is_field else first.n_levels,
        "boundary": first.boundary,
        "align": first.align,
        **({"basis": np.ravel(first.basis)} if first.basis else {}),
        "dim": [axis.name for axis in batch.axes],
        "axis": batch.layout.core,
        "length": [axis.size for axis in batch.axes],
        "skwave_version": __version__,
        "format_version": FORMAT_VERSION,
    }
    return {name: as_attribute(value) for name, value in settings.items()}


def transform(
    kind: type[Scheme], x: Any, dim: Any, sampling_interval: Any, n_levels: Any, **options: Any
) -> xr.DataArray:
    """Read x, transform it and label the coefficients."""
    separable = kind is Modwt or issubclass(kind, ModwtMra)
    batch = read(x, dim, sampling_interval, fields=separable).trimmed()
    schemes = [
        make_scheme(kind, axis.size, n_levels=depth, **options)
        for axis, depth in zip(batch.axes, per_axis(n_levels, len(batch.axes)), strict=True)
    ]
    per_scheme = list(zip(schemes, batch.axes, suffixes(batch.axes), strict=True))
    named = [_dims(scheme, axis.name, suffix) for scheme, axis, suffix in per_scheme]
    dims = tuple(dim for group in zip(*named, strict=True) for dim in group)
    sizes = {
        dim: size
        for scheme, own in zip(schemes, named, strict=True)
        for dim, size in zip(own, scheme.shape, strict=True)
    }
    analysis = Analysis(
        partial(single_output, partial(_forward, schemes)),
        {"values": Output("coefficients", dims)},
        gaps="refuse",
        row_by_row=True,
        keeps_dtype=True,
    )
    values = run_single(analysis, batch, kind.name, sizes)
    coords = {name: coord for part in per_scheme for name, coord in _coords(*part).items()}
    batch = batch.avoiding({*coords, *dims})
    attrs = {"long_name": batch.long_name} if batch.long_name else {}
    attrs |= batch.units_attr(1) | _settings(schemes, batch)
    array = xr.DataArray(
        values, {**batch.coords, **coords}, batch.dims + dims, batch.name or None, attrs
    )
    return array.set_xindex("band") if issubclass(kind, Dwt) else array


def _remembered(kind: type[Scheme], coefficients: Any) -> list[Scheme]:
    attrs = getattr(coefficients, "attrs", {})
    made_by = attrs.get("transform")
    if not isinstance(coefficients, xr.DataArray) or made_by is None:
        raise TypeError(
            f"coefficients must be the DataArray from {kind.name}, with its attrs; got "
            f"{type(coefficients).__name__} without them. Put changed values back with "
            "original.copy(data=values)."
        )
    if made_by != kind.name:
        remedy = f"Use {_INVERSES[made_by]}." if made_by in _INVERSES else "It has no inverse here."
        raise ValueError(f"coefficients come from {made_by}, not from {kind.name}. {remedy}")
    wavelet = stored_wavelet(attrs)
    pairs = np.reshape(attrs.get("basis", []), (-1, 2)).tolist()
    basis = tuple(map(tuple, pairs)) or None
    sizes = zip(np.atleast_1d(attrs["n_levels"]), np.atleast_1d(attrs["length"]), strict=True)
    return [
        kind(wavelet, int(depth), int(n), attrs["boundary"], bool(attrs["align"]), basis)
        for depth, n in sizes
    ]


def invert(kind: type[Scheme], coefficients: xr.DataArray) -> xr.DataArray:
    """Rebuild the series from what `transform` returned."""
    schemes = _remembered(kind, coefficients)
    attrs = coefficients.attrs
    times = attrs["dim"].split(", ") if len(schemes) == 2 else [attrs["dim"]]
    named, labels = [], {}
    for scheme, time in zip(schemes, times, strict=True):
        suffix = f"_{time}" if len(schemes) == 2 else ""
        named.append(_dims(scheme, time, suffix))
        bands = np.array([band.name for band in scheme.bands])
        if isinstance(scheme, Dwt):
            bands = bands[scheme.coefficients.band]
        shape = tuple(coefficients.sizes.get(dim, 0) for dim in named[-1])
        if shape != scheme.shape or not np.array_equal(coefficients[f"band{suffix}"], bands):
            raise ValueError(
                f"coefficients has shape {shape} along {named[-1]}, but {kind.name} made "
                f"{scheme.shape}, in a fixed order. Set unwanted coefficients to zero instead of "
                "dropping or sorting them."
            )
        source = coefficients[f"series_{time}" if isinstance(scheme, Dwt) else time]
        labels[time] = xr.Variable(time, source.values[: scheme.n], source.attrs)
    dims = [dim for group in zip(*named, strict=True) for dim in group]
    along = [name for name, coord in coefficients.coords.items() if set(coord.dims) & set(dims)]
    bare = coefficients.drop_vars(along)
    bare = bare.copy(data=as_floats(bare.data, "coefficients"))
    series = xr.apply_ufunc(
        partial(_inverse, schemes),
        bare,
        input_core_dims=[dims],
        output_core_dims=[times],
        exclude_dims=set(dims),
        dask="parallelized",
        output_dtypes=[bare.dtype],
        dask_gufunc_kwargs={
            "output_sizes": {time: labels[time].size for time in times},
            "allow_rechunk": True,
        },
    ).assign_coords(labels)
    series.attrs = {key: attrs[key] for key in ("long_name", "units") if key in attrs}
    order = [dim for dim in series.dims if dim not in times]
    for axis, time in sorted(zip(np.atleast_1d(attrs["axis"]).tolist(), times, strict=True)):
        order.insert(axis, time)
    return series.transpose(*order)
