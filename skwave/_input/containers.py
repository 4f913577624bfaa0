"""Unpack each kind of container, and decide where time runs in it."""

from collections.abc import Hashable
from dataclasses import dataclass
from numbers import Integral
from typing import Any, TypeAlias

import pandas as pd
import xarray as xr
from scipy import sparse

from skwave._input.frames import unpack_frame, unpack_series
from skwave._input.spellings import TIME_NAMES, holds_dates
from skwave._input.unpacked import Kind, Unpacked, resolve, unpack_array
from skwave._input.values import as_floats

Dim: TypeAlias = Hashable | tuple[Hashable, Hashable] | None


@dataclass(frozen=True)
class Layout:
    """Where time ran at `fit`, so that `transform` reads its input in the same way."""

    kind: Kind
    ndim: int
    names: tuple[str, ...]
    core: tuple[int, ...]

    def dim_for(self, X: Any, given: Dim) -> Dim:
        """Return the `dim` that repeats this layout on X, or None for the usual rules."""
        names_a_column = isinstance(given, str) and given in getattr(X, "columns", ())
        if isinstance(given, Integral) or names_a_column:
            return given
        dims = getattr(X, "dims", ())
        if self.kind == "xarray" and all(name in dims for name in self.names):
            return self.names if len(self.names) == 2 else self.names[0]
        from_end = tuple(axis - self.ndim for axis in self.core)
        if len(from_end) == 2:
            return from_end
        is_one_series = hasattr(X, "shape") and len(X.shape) == 1
        if self.ndim == 1 or is_one_series or dims:
            return None
        return from_end[0]


def _wanted(dim: Dim) -> tuple[Hashable, ...]:
    """Return the dimensions that `dim` names: none, one or two."""
    if dim is None:
        return ()
    if not isinstance(dim, tuple | list):
        return (dim,)
    if len(dim) != 2 or dim[0] == dim[1]:
        raise ValueError(f"dim must be one dimension, or two different ones; got {dim!r}.")
    return tuple(dim)


def unpack(X: Any, dim: Dim, supervised: bool) -> Unpacked:
    """Unpack X. With a target, the rows of a DataFrame are series whatever its index."""
    wanted = _wanted(dim)
    if sparse.issparse(X):
        raise TypeError("X is a sparse matrix, which is not supported. Pass X.toarray().")
    if type(X).__module__.startswith("polars"):
        X = _from_polars(X)
    if isinstance(X, xr.Dataset):
        X = _only_variable(X)
    if isinstance(X, xr.DataArray):
        return _unpack_data_array(X, wanted)
    if isinstance(X, pd.DataFrame):
        return unpack_frame(X, wanted, supervised)
    if isinstance(X, pd.Series):
        return unpack_series(X, wanted)
    return unpack_array(as_floats(X), wanted)


def _only_variable(dataset: xr.Dataset) -> xr.DataArray:
    names = list(dataset.data_vars)
    if len(names) != 1:
        raise TypeError(
            f"X is a Dataset with the variables {names}. Pass one of them, as X[name], or all "
            "of them as X.to_dataarray()."
        )
    return dataset[names[0]]


def _labels_along(X: xr.DataArray, dim: Hashable) -> pd.Index | None:
    if dim in X.indexes:
        return X.indexes[dim]
    along = [pd.Index(coord.values) for coord in X.coords.values() if coord.dims == (dim,)]
    dates = [labels for labels in along if holds_dates(labels)]
    return dates[0] if len(dates) == 1 else None


def _is_time(X: xr.DataArray, dim: Hashable) -> bool:
    labels = _labels_along(X, dim)
    attrs = X.coords[dim].attrs if dim in X.coords else {}
    marked = attrs.get("axis") == "T" or attrs.get("standard_name") == "time"
    return marked or str(dim).lower() in TIME_NAMES or (labels is not None and holds_dates(labels))


def _unpack_data_array(X: xr.DataArray, wanted: tuple[Hashable, ...]) -> Unpacked:
    if not wanted:
        wanted = X.dims if X.ndim == 1 else tuple(dim for dim in X.dims if _is_time(X, dim))
        if len(wanted) != 1:
            raise ValueError(
                f"X has the dimensions {list(X.dims)}, and it is not clear which is time. Name "
                "one with dim, or two for a field."
            )
    core = resolve(X.dims, wanted)
    labels = {str(X.dims[axis]): _labels_along(X, X.dims[axis]) for axis in core}
    return Unpacked(
        "xarray",
        as_floats(X.data),
        tuple(map(str, X.dims)),
        core,
        {name: index for name, index in labels.items() if index is not None},
        {
            str(name): coord.variable.to_base_variable()
            for name, coord in X.coords.items()
            if not isinstance(X.indexes.get(name), pd.MultiIndex) or name not in X.dims
        },
        X.name,
        X.attrs,
    )


def _from_polars(X: Any) -> pd.Series | pd.DataFrame:
    def column(series: Any) -> pd.Series:
        zoned = getattr(series.dtype, "time_zone", None)
        return pd.Series(series.to_list() if zoned else series.to_numpy(), name=series.name or None)

    if not hasattr(X, "columns"):
        return column(X)
    X = X.collect() if hasattr(X, "collect") else X
    return pd.DataFrame({name: column(X[name]) for name in X.columns})
