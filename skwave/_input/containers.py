"""Unpack each kind of container, and decide where time runs in it."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from numbers import Integral
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd
import xarray as xr
from scipy import sparse

from skwave._input.time_labels import TIME_NAMES, holds_dates
from skwave._input.values import as_floats
from skwave._support.warning import warn

Dim: TypeAlias = Hashable | tuple[Hashable, Hashable] | None
Kind: TypeAlias = Literal["array", "pandas", "xarray"]


@dataclass(frozen=True)
class Unpacked:
    """Floats in the container's own shape, with whatever labels it had."""

    kind: Kind
    values: Any
    dims: tuple[str, ...]
    core: tuple[int, ...]  # the axis of time, or the two axes of a field
    labels: Mapping[str, pd.Index] = field(default_factory=dict)  # of the core axes
    coords: Mapping[str, xr.Variable] = field(default_factory=dict)
    name: Hashable = None
    attrs: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Layout:
    """Where time ran at `fit`, so that `transform` reads its input in the same way."""

    kind: Kind
    ndim: int
    names: tuple[str, ...]
    core: tuple[int, ...]

    def dim_for(self, X: Any, given: Dim) -> Dim:
        """Return the `dim` that repeats this layout on X, or None for the usual rules."""
        dims = getattr(X, "dims", ())
        if isinstance(given, Integral) or (
            isinstance(given, str) and given in getattr(X, "columns", ())
        ):
            return given
        if self.kind == "xarray" and all(name in dims for name in self.names):
            return self.names if len(self.names) == 2 else self.names[0]
        ndim = len(X.shape) if hasattr(X, "shape") else None
        from_end = tuple(axis - self.ndim for axis in self.core)
        if len(from_end) == 2:
            return from_end
        return None if self.ndim == 1 or ndim == 1 or dims else from_end[0]


def unpack(X: Any, dim: Dim, supervised: bool) -> Unpacked:
    """Unpack X. With a target, the rows of a DataFrame are series whatever its index."""
    wanted = tuple(dim) if isinstance(dim, tuple | list) else () if dim is None else (dim,)
    if isinstance(dim, tuple | list) and (len(wanted) != 2 or wanted[0] == wanted[1]):
        raise ValueError(f"dim must be one dimension, or two different ones; got {dim!r}.")
    if sparse.issparse(X):
        raise TypeError("X is a sparse matrix, which is not supported. Pass X.toarray().")
    if type(X).__module__.startswith("polars"):
        X = _from_polars(X)
    if isinstance(X, xr.Dataset):
        X = _only_variable(X)
    if isinstance(X, xr.DataArray):
        return _unpack_data_array(X, wanted)
    if isinstance(X, pd.DataFrame):
        return _unpack_frame(X, wanted, supervised)
    if isinstance(X, pd.Series):
        _resolve(("index" if wanted == ("index",) else _index_name(X.index),), wanted)
        return _along(X.index, _column(X, "X"), X.name, X.attrs)
    return _unpack_array(as_floats(X), wanted)


def _resolve(names: tuple[Hashable, ...], wanted: tuple[Hashable, ...]) -> tuple[int, ...]:
    axes = []
    for dim in wanted:
        if dim in names:
            axes.append(names.index(dim))
        elif isinstance(dim, Integral) and -len(names) <= int(dim) < len(names):
            axes.append(int(dim) % len(names))
        else:
            raise ValueError(
                f"dim={dim!r} is not in X. Use one of {list(names)}, or an axis number below "
                f"{len(names)}."
            )
    if len(set(axes)) < len(axes):
        raise ValueError(f"dim={wanted!r} names one axis twice. A field needs two different axes.")
    return tuple(axes)


def _unpack_array(values: Any, wanted: tuple[Hashable, ...]) -> Unpacked:
    if values.ndim == 0:
        raise ValueError(
            f"X must be a series or an array of series; got the single value {values}."
        )
    if not wanted and values.shape[1:] == (1,):
        values = values[:, 0]
    names = ("y", "x") if len(wanted) == 2 else ("time",)
    if not all(isinstance(dim, Integral) for dim in wanted):
        dim = wanted if len(wanted) == 2 else wanted[0]
        raise ValueError(f"dim={dim!r} is a name, but X has no named dimensions. Use axis numbers.")
    others = values.ndim - len(names)
    dims = ["series" if others == 1 else f"dim_{axis}" for axis in range(values.ndim)]
    core = _resolve(tuple(dims), wanted or (-1,))
    for axis, name in zip(core, names, strict=True):
        dims[axis] = name
    return Unpacked("array", values, tuple(dims), core)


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
    core = _resolve(X.dims, wanted)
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


def _index_name(index: pd.Index, default: str = "time") -> str:
    return default if index.name is None else str(index.name)


def _column(column: pd.Series, what: str) -> Any:
    if isinstance(column.dtype, np.dtype) or column.dtype.kind not in "fiub":
        return as_floats(column.to_numpy(), what)
    single = str(column.dtype).lower() in ("float32", "float[pyarrow]")
    return column.to_numpy(dtype=np.float32 if single else np.float64, na_value=np.nan)


def _table(X: pd.DataFrame) -> Any:
    if all(isinstance(dtype, np.dtype) and dtype.kind in "fiub" for dtype in set(X.dtypes)):
        return as_floats(X.to_numpy())
    return np.column_stack([_column(column, f"Column {name!r} of X") for name, column in X.items()])


def _along(index: pd.Index, values: Any, name: Hashable, attrs: Mapping[Any, Any]) -> Unpacked:
    time = _index_name(index)
    return Unpacked("pandas", values, (time,), (0,), {time: index}, {}, name, attrs)


def _names_of_series(index: pd.Index, dim: str) -> dict[str, xr.Variable]:
    """Label series in a type that netCDF can store."""
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    labels = index.to_flat_index().to_numpy()
    if labels.dtype == object:
        labels = np.array([str(label) for label in labels])
    return {dim: xr.Variable(dim, labels)}


def _time_column(X: pd.DataFrame) -> Hashable:
    """Return the name of the only column of dates or years, if there is one."""
    names = [
        name
        for (name, dtype) in X.dtypes.items()
        if str(name).strip().lower() in TIME_NAMES - {"t"}
        or (dtype.kind not in "fiub" and holds_dates(pd.Index(X[name])))
    ]
    if len(names) > 1:
        raise ValueError(
            f"X has several time columns, {names}. Make one of them the index and drop the others."
        )
    return names[0] if names else None


def _unpack_frame(X: pd.DataFrame, wanted: tuple[Hashable, ...], supervised: bool) -> Unpacked:
    if len(wanted) == 2:
        return _unpack_array(_table(X), _resolve(("index", "columns"), wanted))
    timed = holds_dates(X.index) or str(X.index.name).lower() in TIME_NAMES
    down = None
    if wanted and isinstance(wanted[0], str) and wanted[0] in X.columns:
        X, timed, down = X.set_index(wanted[0]), True, True
    elif wanted:
        down = wanted[0] == X.index.name or _resolve(("index", "columns"), wanted) == (0,)
    if not timed and (down or (down is None and not supervised)):
        column = _time_column(X)
        if column is not None:
            X, timed = X.set_index(column), True
    if down is None:
        down = X.shape[1] == 1 or (timed and not supervised)
        named = any(isinstance(name, str) for name in X.columns)
        if not down and not supervised and named and X.shape[0] > X.shape[1]:
            warn(
                f"Each of the {X.shape[0]:,} rows of X is taken as a series of {X.shape[1]} "
                'values. If the columns are the series, pass dim="index".'
            )
    if down and X.shape[1] == 1:
        return _along(X.index, _table(X)[:, 0], X.columns[0], X.attrs)
    times, names = (X.index, X.columns) if down else (X.columns, X.index)
    time, series = _index_name(times), _index_name(names, "series")
    labelled = down or times.dtype.kind in "iuf" or holds_dates(times)
    return Unpacked(
        "pandas" if down else "array",
        _table(X),
        (time, series) if down else (series, time),
        (0,) if down else (1,),
        {time: times} if labelled else {},
        _names_of_series(names, series),
        attrs=X.attrs,
    )
