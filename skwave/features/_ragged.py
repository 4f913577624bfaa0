"""Make one array of a list of cases that differ in length."""

import math
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from skwave._input.containers import Dim
from skwave._input.lists import holds_labelled_series
from skwave._input.reader import read
from skwave._input.values import as_floats
from skwave._support.limits import check_fits_in_memory
from skwave._types import Array
from skwave.features._images.listed import stacked_images


def _is_sequence(item: Any) -> bool:
    return isinstance(item, list | tuple) or getattr(item, "ndim", 0) > 0


def lists_cases(X: Any) -> bool:
    """Tell whether X is a list of cases, or an array or table that holds them as objects."""
    if isinstance(X, pd.DataFrame):
        return X.size > 0 and lists_cases(X.iloc[:, 0])
    if isinstance(X, np.ndarray | pd.Series):
        is_list = X.ndim == 1 and X.dtype == object
    else:
        is_list = isinstance(X, list | tuple)
    return is_list and len(X) > 0 and _is_sequence(next(iter(X)))


def listed_cases(X: Any) -> list[Any]:
    """Return the cases. A table with a series in each cell, as sktime's, has one in each row."""
    if not isinstance(X, pd.DataFrame):
        return list(X)
    return [
        pd.DataFrame({name: pd.Series(np.asarray(cell)) for name, cell in row.items()})
        for _, row in X.iterrows()
    ]


def are_complete(cases: list[Any]) -> bool:
    """Tell whether no case has a missing value. Labels might hide gaps, so they count as such."""
    if any(isinstance(case, pd.Series | pd.DataFrame | xr.DataArray) for case in cases):
        return False
    return not any(np.isnan(as_floats(case)).any() for case in cases)


def stacked(X: Any, dim: Dim) -> Any:
    """Return a list of cases as something that the reader takes, with NaN after short cases."""
    cases = list(X)
    are_labelled = all(isinstance(case, xr.DataArray) for case in cases)
    if are_labelled and isinstance(dim, tuple | list) and all(map(_is_name, dim)):
        return stacked_images(cases, dim)
    if holds_labelled_series(cases, dim):
        return cases
    if all(isinstance(case, pd.DataFrame | xr.DataArray) for case in cases) and _is_name(dim):
        return _from_tables(cases, dim)
    arrays = [
        np.asarray(as_floats(case, f"Case {number} of X")) for number, case in enumerate(cases)
    ]
    return _padded(arrays, _free_axes(dim, arrays[0].ndim))


def _is_name(dim: Dim) -> bool:
    return dim is None or isinstance(dim, str)


def _free_axes(dim: Dim, ndim: int) -> set[int]:
    """Return the axes of a case along which the cases may differ. `dim` counts the list too."""
    dims = dim if isinstance(dim, tuple | list) else (-1 if dim is None else dim,)
    if not all(isinstance(one, Integral) for one in dims):
        return set(range(ndim))  # the reader will refuse the names
    return {int(one) % (ndim + 1) - 1 for one in dims}


def _padded(arrays: list[Array], free: set[int]) -> Array:
    first = arrays[0]
    for number, array in enumerate(arrays):
        fixed = (axis for axis in range(first.ndim) if axis not in free)
        if array.ndim != first.ndim or any(array.shape[k] != first.shape[k] for k in fixed):
            raise ValueError(
                f"Case {number} of X has the shape {array.shape}, and case 0 {first.shape}. Cases "
                "may differ in length, but not in their channels. Say with dim where time runs."
            )
    shape = (len(arrays), *np.max([array.shape for array in arrays], axis=0).tolist())
    remedy = "Pass the long cases apart from the short ones."
    check_fits_in_memory(math.prod(shape), "X, with all cases as long as the longest,", remedy)
    padded = np.full(shape, np.nan)
    for target, array in zip(padded, arrays, strict=True):
        target[tuple(map(slice, array.shape))] = array
    return padded


def _from_tables(cases: list[Any], dim: Dim) -> Any:
    """Stack labelled cases, each read on its own times. Time runs down a DataFrame."""
    tables = []
    for case in cases:
        down = "index" if isinstance(case, pd.DataFrame) else None
        batch = read(case, down if dim is None else dim).loaded()
        labels = batch.coords.get(batch.dims[0]) if len(batch.dims) == 1 else None
        tables.append(pd.DataFrame(batch.rows(), None if labels is None else labels.values))
    channels = tables[0].index
    for number, table in enumerate(tables):
        if set(table.index) != set(channels):
            raise ValueError(
                f"Case {number} of X has the channels {list(table.index)}, and case 0 "
                f"{list(channels)}. Give all cases the same channels."
            )
    ordered = [table if table.index.equals(channels) else table.loc[channels] for table in tables]
    values = _padded([table.to_numpy() for table in ordered], free={1})
    time = "time" if dim is None else dim
    return xr.DataArray(values, {"channel": channels.to_numpy()}, ("case", "channel", time))
